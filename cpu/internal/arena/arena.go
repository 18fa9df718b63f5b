// Package arena lays out the state that the engines share in one piece of
// memory, so that generated code reaches all of it from one register.
package arena

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/csr"
)

// MaxRAM is the largest L2 of any model.
const MaxRAM = 576 << 10

// Guard says why a store to a byte of RAM must go through the interpreter.
type Guard = uint8

// The guards.
const (
	// GuardCode marks bytes on which a block depends.
	GuardCode Guard = 1 << iota
	// GuardWatch marks bytes under a watchpoint or an observer.
	GuardWatch
)

// Arena is a hart's registers and memory. It holds no pointers.
type Arena struct {
	// Regs is indexed by isa.Reg; its length spares the interpreter a bounds check.
	Regs [256]uint32
	CSR  csrfile.File
	// Raised is not 0 while an interrupt line is high.
	Raised  uint32
	Frame   Frame
	Stack   Window
	Masking Masking

	RAM [MaxRAM + 8]byte
	// The gap keeps a byte and its guard from aliasing in the host's store queue.
	_     [2040]byte
	Guard [MaxRAM + 8]Guard
	// Landing has, for each halfword, where generated code goes on an indirect jump to it.
	Landing [MaxRAM / 2]uint32
}

// Frame carries values into and out of generated code.
type Frame struct {
	Events Events
	Budget int64
	// Code is the address that Landing is relative to.
	Code    uintptr
	Scratch uint64
	// Exit tells which exit was taken, and Target where an indirect jump goes.
	Exit   uint32
	Target bus.Addr
	// HostFloat is room for the host's floating-point control word.
	HostFloat, CleanFloat uint32
}

// Events counts the first sixteen events in 16-bit lanes, which one vector add
// updates. No lane overflows within MaxBudget cycles.
type Events [4]uint64

// MaxBudget is the most cycles that blocks run before their events are collected.
const MaxBudget = 1<<16 - 1

// Pack gives the events of a stretch of at most MaxBudget cycles.
func Pack(totals *csr.Totals) (events Events) {
	for e, n := range totals[:16] {
		events[e/4] |= n << (e % 4 * 16)
	}
	return events
}

// Cycles gives the first lane.
func (e *Events) Cycles() int64 { return int64(uint16(e[0])) }

// Add adds other to e.
func (e *Events) Add(other *Events) {
	e[0] += other[0]
	e[1] += other[1]
	e[2] += other[2]
	e[3] += other[3]
}

// Sub takes other, which e includes, from it.
func (e *Events) Sub(other *Events) {
	for i := range e {
		e[i] -= other[i]
	}
}

// AddTo adds all but the cycles, which lack the varying part of divides, to the totals.
func (e *Events) AddTo(totals *csr.Totals) {
	cycles := totals[csr.Cycles]
	for i, lanes := range e {
		totals[4*i] += lanes & 0xFFFF
		totals[4*i+1] += lanes >> 16 & 0xFFFF
		totals[4*i+2] += lanes >> 32 & 0xFFFF
		totals[4*i+3] += lanes >> 48
	}
	totals[csr.Cycles] = cycles
}
