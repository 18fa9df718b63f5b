package profile

import (
	"slices"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/trail"
)

// Most instructions come as paths. Taking one only counts a visit to it; its instructions are charged later, all at once.

// maxVisits bounds the memory that visits take before they are charged.
const maxVisits = 1 << 16

type paths struct {
	defined [][]trail.Instruction
	visits  map[visitKey]*visit
	// recent has the visits that Follow finds without the map.
	recent [1 << 13]*visit
}

type visitKey struct {
	frame *frame
	path  trail.PathID
}

// visit is a path under a frame.
type visit struct {
	visitKey
	times uint64
	// callee is the frame that its last instruction calls, if it does; link is where that returns to.
	callee     *frame
	link, next bus.Addr
	returns    bool
	steps      []trail.Instruction
	samples    []*sample
}

// Stacks implements trail.Follower.
func (*Profiler) Stacks() bool { return true }

// Define implements trail.Follower.
func (p *Profiler) Define(id trail.PathID, path []trail.Instruction) {
	defined := &p.paths.defined
	if more := int(id) + 1 - len(*defined); more > 0 {
		*defined = append(*defined, make([][]trail.Instruction, more)...)
	} else if old := (*defined)[id]; slices.Equal(old, path) {
		return
	} else if old != nil {
		p.paths.settle()
	}
	(*defined)[id] = path
}

// Forget implements trail.Follower.
func (p *Profiler) Forget() {
	p.paths.settle()
	p.paths.defined = nil
}

// Follow implements trail.Follower.
func (p *Profiler) Follow(marks []trail.Mark, counted *csr.Totals) {
	p.catchUp()
	stack, recent := p.stack, &p.paths.recent
	for _, mark := range marks {
		known := &recent[(stack.frame.hash+uint32(mark.Path))%uint32(len(recent))]
		v := *known
		if v == nil || v.frame != stack.frame || v.path != mark.Path {
			v = p.visit(visitKey{stack.frame, mark.Path})
			*known = v
		}
		v.times++
		if v.callee != nil {
			stack.call(v.callee, v.link, mark.SP)
		} else if v.returns && !stack.returnTo(v.next) {
			p.leap(v.steps[len(v.steps)-1].PC, v.next, mark.SP)
		}
	}
	for _, mark := range slices.Backward(marks) {
		if path := p.paths.defined[mark.Path]; len(path) != 0 {
			p.next = path[len(path)-1].Next
			break
		}
	}
	p.counted.events.Add(*counted)
	p.counted.elapsed += bus.Cycle(counted[csr.Cycles])
}

// catchUp charges the time of waking up to the next instruction.
func (p *Profiler) catchUp() {
	if p.machine.Now() != p.counted.elapsed {
		p.charge(p.next)
	}
}

// visit makes the samples of a new one at once, so that they stay in the order of first execution.
func (p *Profiler) visit(key visitKey) *visit {
	v := p.paths.visits[key]
	if v != nil {
		return v
	}
	if len(p.paths.visits) == maxVisits || p.paths.visits == nil {
		p.paths.settle()
	}
	v = &visit{visitKey: key, steps: p.paths.defined[key.path]}
	v.samples = make([]*sample, len(v.steps))
	for i := range v.steps {
		in := &v.steps[i]
		p.last = p.tree.sampleAfter(p.last, key.frame, in.PC)
		if v.samples[i], v.next, v.returns = p.last, in.Next, in.Return; in.Call {
			v.callee, v.link = p.tree.call(key.frame, in.PC), in.PC+bus.Addr(in.Length)
		}
	}
	p.paths.visits[key] = v
	return v
}

// settle charges all visits, and forgets them.
func (ps *paths) settle() {
	if ps.visits != nil && len(ps.visits) == 0 {
		return
	}
	for _, v := range ps.visits {
		for i, s := range v.samples {
			s.add(&v.steps[i], v.times)
		}
	}
	ps.visits = map[visitKey]*visit{}
	clear(ps.recent[:])
}

func (c *counts) add(in *trail.Instruction, times uint64) {
	c.elapsed += bus.Cycle(uint64(in.Events[csr.Cycles]) * times)
	for e, n := range in.Events {
		c.events[e] += uint64(n) * times
	}
}

// Repeat implements trail.Follower. The lap has just been stepped, and ends under the frame under which it began.
func (p *Profiler) Repeat(lap []trail.Instruction, times uint64) {
	for i := range lap {
		in := &lap[i]
		p.tree.sampleAt(place{p.stack.frame, in.PC}).add(in, times)
		if p.counted.add(in, times); in.Call {
			p.stack.call(p.tree.call(p.stack.frame, in.PC), in.PC+bus.Addr(in.Length), p.machine.Reg(stackPointer))
		} else if in.Return {
			p.stack.returnTo(in.Next)
		}
	}
}
