// Package trail is how the core tells, at the speed of its blocks, which
// instructions it has run: it describes each path once, and then only names it.
package trail

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
)

// PathID names a path until another is defined in its place. The numbers are small enough to index a slice.
type PathID uint32

// Instruction is one on a path, with what it counts there.
type Instruction struct {
	// Next is the address of the instruction that follows it in time.
	PC, Next     bus.Addr
	Length       uint8
	Call, Return bool
	Events       [csr.NumEvents]uint16
}

// Count sets the Events to what has been counted between two totals.
func (in *Instruction) Count(before, after *csr.Totals) {
	for e := range in.Events {
		in.Events[e] = uint16(after[e] - before[e])
	}
}

// Mark says that a path has been taken.
type Mark struct {
	Path PathID
	// SP is the stack pointer at its end, for a Follower that wants Stacks.
	SP uint32
}

// Follower hears of the instructions that run in blocks. Those that are stepped come by another hook, in their turn.
type Follower interface {
	// Stacks asks for paths whose Events are whole, and in which only the last instruction is a call or a return.
	Stacks() bool
	// Define may keep the path, but not change it.
	Define(id PathID, path []Instruction)
	// Forget says that no path so far will be taken again.
	Forget()
	// Follow and Repeat are called before what their paths count is in the machine's totals.
	Follow(marks []Mark, counted *csr.Totals)
	// Repeat tells of a loop that has been skipped: it has gone round so many more times.
	Repeat(lap []Instruction, times uint64)
}

// Both gives a Follower for those of two that are not nil. The same two give an equal one.
func Both(a, b Follower) Follower {
	if a == nil {
		return b
	} else if b == nil {
		return a
	}
	return pair{a, b}
}

type pair struct{ a, b Follower }

func (p pair) Stacks() bool { return p.a.Stacks() || p.b.Stacks() }

func (p pair) Define(id PathID, path []Instruction) {
	p.a.Define(id, path)
	p.b.Define(id, path)
}

func (p pair) Forget() {
	p.a.Forget()
	p.b.Forget()
}

func (p pair) Follow(marks []Mark, counted *csr.Totals) {
	p.a.Follow(marks, counted)
	p.b.Follow(marks, counted)
}

func (p pair) Repeat(lap []Instruction, times uint64) {
	p.a.Repeat(lap, times)
	p.b.Repeat(lap, times)
}
