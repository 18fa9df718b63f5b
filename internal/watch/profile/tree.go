package profile

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/watch/tasks"
)

// The tree's size follows the program and not the length of the run, and these bound it.
const (
	maxNodes  = 1 << 17
	maxLabels = 256
)

// frame is a chain of call sites, from the entry of a task or a handler.
type frame struct {
	// caller is nil in a root, which has no site.
	caller *frame
	site   bus.Addr
	label  string
	// hash spreads the frames over the table of visits.
	hash uint32
}

// place is an instruction under a chain of calls.
type place struct {
	frame *frame
	pc    bus.Addr
}

type counts struct {
	elapsed bus.Cycle
	events  csr.Totals
}

// sample is all that has been charged to a place.
type sample struct {
	place
	// follower came next the last time, and mostly does again, which saves a look-up.
	follower *sample
	counts
}

type tree struct {
	roots   map[string]*frame
	callees map[place]*frame
	byPlace map[place]*sample
	// samples is in the order of first execution, so that equal runs give equal files.
	samples   []*sample
	room      int
	truncated bool
}

func newTree(room int) *tree {
	return &tree{roots: map[string]*frame{}, callees: map[place]*frame{}, byPlace: map[place]*sample{}, room: room}
}

func (t *tree) root(label string) *frame {
	if t.roots[label] == nil && len(t.roots) >= maxLabels {
		label = tasks.OtherTasks
	}
	if t.roots[label] == nil {
		t.roots[label] = &frame{label: label, hash: t.newHash()}
	}
	return t.roots[label]
}

func (t *tree) newHash() uint32 {
	const golden = 0x9E3779B1
	return uint32(len(t.roots)+len(t.callees)) * golden >> 12
}

func (t *tree) grow() bool {
	if t.room == 0 {
		t.truncated = true
		return false
	}
	t.room--
	return true
}

// call gives the frame of a call from a site. A site stands once in a chain:
// recursion would otherwise make a frame for every path through it.
func (t *tree) call(caller *frame, site bus.Addr) *frame {
	if callee := t.callees[place{caller, site}]; callee != nil {
		return callee
	}
	if !t.grow() {
		return t.roots[caller.label]
	}
	callee := &frame{caller, site, caller.label, t.newHash()}
	for f := caller; f.caller != nil; f = f.caller {
		if f.site == site {
			callee = caller
		}
	}
	t.callees[place{caller, site}] = callee
	return callee
}

func (t *tree) sampleAfter(previous *sample, f *frame, pc bus.Addr) *sample {
	if s := previous.follower; s == nil || s.place != (place{f, pc}) {
		previous.follower = t.sampleAt(place{f, pc})
	}
	return previous.follower
}

func (t *tree) sampleAt(at place) *sample {
	if s := t.byPlace[at]; s != nil {
		return s
	}
	if at.frame.caller != nil && !t.grow() {
		return t.sampleAt(place{t.roots[at.frame.label], at.pc})
	}
	s := &sample{place: at}
	t.byPlace[at], t.samples = s, append(t.samples, s)
	return s
}
