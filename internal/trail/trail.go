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
	// Follow is called with the machine's totals as they are after the last mark.
	Follow(marks []Mark)
}
