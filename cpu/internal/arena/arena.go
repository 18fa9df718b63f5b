// Package arena lays out the state that the engines share in one piece of
// memory, so that generated code reaches all of it from one register.
package arena

import (
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/trail"
)

// MaxRAM is the largest L2 of any model.
const MaxRAM = 576 << 10

// Guard says why a store to a byte of RAM must go through the interpreter.
type Guard = uint8

// The guards.
const (
	// GuardCode marks bytes on which a block depends.
	GuardCode Guard = 1 << iota
	// GuardWatch marks bytes under a watchpoint, and GuardHook those of whose stores an observer is told.
	GuardWatch
	GuardHook

	// HookedWord is the guards of a word that has nothing but an observer.
	HookedWord = uint32(GuardHook) * 0x01010101
)

// Arena is a hart's registers and memory. It holds no pointers.
type Arena struct {
	// Regs is indexed by isa.Reg; its length spares the interpreter a bounds check.
	Regs  [256]uint32
	Frame Frame
	CSR   csrfile.File
	// Pipe stands still while blocks run: what they count is in the Frame.
	Pipe timing.Pipeline
	// Raised is not 0 while an interrupt line is high.
	Raised  uint32
	Stack   Window
	Masking Masking

	RAM [MaxRAM + 8]byte
	// The gap keeps a byte and its guard from aliasing in the host's store queue.
	_     [2040]byte
	Guard [MaxRAM + 8]Guard
	// LoopEnds has, for each halfword, whether a hardware loop has ended there at some time.
	LoopEnds [MaxRAM / 2]bool
	// Buckets are the heads of the chains in which blocks look up where an indirect jump leads.
	Buckets [NumBuckets]uint32
	// Trail has the paths that blocks have taken, if anybody follows them.
	Trail [4 * TrailBudget]trail.Mark
}

// NumBuckets is a power of two.
const NumBuckets = 1 << 16

// Frame carries values into and out of generated code.
type Frame struct {
	Events Events
	// Moment is Events as the counters are to see them.
	Moment Events
	// Code and Table are the addresses that offsets into each are relative to.
	Code, Table uintptr
	Scratch     uint64
	Budget      int32
	// Deadline is not 0 if the run has to come as close to the end of its budget as it can.
	Deadline uint32
	// Exit tells which exit was taken, and Row where in the table a block that has keys stands.
	Exit, Row uint32
	// Trailed is how many marks the Trail has.
	Trailed uint32
	// HostFloat is room for the host's floating-point control word.
	HostFloat, CleanFloat uint32
	Traps                 Traps
	// Fences counts those that blocks have run.
	Fences uint32
	// Told is 0, or the address of the store or the trap instruction that has called Tell.
	Told uint32
}

// NoBudget stays negative whatever a block adds to it.
const NoBudget = -1 << 30

// Tell makes the run stop in front of the next block, where an observer can be told of the op that ends this one.
func (f *Frame) Tell(addr uint32) { f.Told, f.Budget, f.Deadline = addr, NoBudget, 0 }

// Traps is what the core has to know of the ecalls and mrets that blocks have run.
type Traps struct {
	// Passed counts both. Open is not 0 from a trap up to the next mret.
	Passed, Open uint32
	// Call is the address of the last ecall, or 0, and Handler is where that has led.
	Call, Handler uint32
}

// Events counts sixteen events in 16-bit lanes, which one vector add updates.
// No lane overflows within MaxBudget cycles.
type Events [4]uint64

const (
	// MaxBudget is the most cycles that blocks are given before their events are collected.
	// They may overrun it by an instruction.
	MaxBudget = 65_000
	// TrailBudget takes its place while they leave a trail.
	TrailBudget = 1 << 13
)

// Lane gives the lane of an event, or false for one that never occurs in a block.
// Blocks hold no p.elw, so its lane is free for the bank conflicts.
func Lane(e csr.Event) (int, bool) {
	if e == csr.Contention {
		return int(csr.ElwWait), true
	}
	return int(e), e <= csr.CSRHazard && e != csr.ElwWait
}

// Pack gives the events of a stretch of a block.
func Pack(t *csr.Totals) Events {
	quad := func(a, b, c, d uint64) uint64 { return a | b<<16 | c<<32 | d<<48 }
	return Events{
		quad(t[0], t[1], t[2], t[3]), quad(t[4], t[5], t[6], t[7]),
		quad(t[8], t[9], t[10], t[csr.Contention]), quad(t[12], t[13], t[14], t[15]),
	}
}

// At gives one lane.
func (e *Events) At(lane int) uint16 { return uint16(e[lane/4] >> (lane % 4 * 16)) }

// Cycles gives the first lane.
func (e *Events) Cycles() int32 { return int32(uint16(e[0])) }

// Add adds other to e.
func (e *Events) Add(other *Events) {
	e[0] += other[0]
	e[1] += other[1]
	e[2] += other[2]
	e[3] += other[3]
}

// AddTo adds the lanes to the totals.
func (e *Events) AddTo(t *csr.Totals) {
	quad := func(lanes uint64, a, b, c, d *uint64) {
		*a += uint64(uint16(lanes))
		*b += uint64(uint32(lanes) >> 16)
		*c += uint64(uint16(lanes >> 32))
		*d += lanes >> 48
	}
	quad(e[0], &t[0], &t[1], &t[2], &t[3])
	quad(e[1], &t[4], &t[5], &t[6], &t[7])
	quad(e[2], &t[8], &t[9], &t[10], &t[csr.Contention])
	if e[3] != 0 {
		quad(e[3], &t[12], &t[13], &t[14], &t[15])
	}
}
