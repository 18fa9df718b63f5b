// Package block plans runs of instructions ahead of time. A plan follows the
// path that the firmware has mostly taken. What a way through it counts is found
// by running the timing model over it once, and is then kept in a table. Both
// engines execute plans; whatever a plan cannot foresee, it leaves to the
// single-stepping interpreter.
//
// A fixed block is planned for one State and makes sure, or bails, that its
// accesses go where they were seen to go, so each of its exits counts the same
// every time. A keyed block serves every State. It gathers the few bits of
// addresses and operands on which its timing depends into a key, and looks up
// the events and the next State under that.
package block

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
	"github.com/pulpemu/pulpemu/csr"
)

// ID counts blocks from 0 since the last flush.
type ID uint32

// OpBits is how many bits the index of an op has at most.
const OpBits = 10

// Block is the plan for running from PC.
type Block struct {
	ID  ID
	PC  bus.Addr
	Ops []Op
	// Start is the one point for which a fixed block is planned, and nil in a keyed one.
	Start *Point
	// Loops says that its path leads back to PC.
	Loops bool
	// Idle says that it leaves its very first instruction to the interpreter.
	Idle bool
	// Longest is the budget with which every op is in time.
	Longest int32
	// Moments are the events from its start up to the cycles at which its ops look at the counters or the clock.
	Moments []arena.Events
	// Ranges are the sets of addresses to which its accesses may go.
	Ranges [][]Range

	// joins says that it only leads from the middle of another block to the start of one.
	joins bool
	// alwaysKeyed says that no State would let it be fixed.
	alwaysKeyed bool
	// trustsFence says that it has a store which tests no guard.
	trustsFence bool
	mode        Mode
	// width is the size of a row for its start.
	width  Slot
	points []*Point
	spans  []span
}

// Keyed reports whether the block serves every State.
func (b *Block) Keyed() bool { return b.Start == nil }

// Kind says what an Op does.
type Kind uint8

// The kinds that stand for an instruction. Any op may instead bail, having changed nothing.
const (
	// Plain only executes the instruction.
	Plain Kind = iota
	// Constant writes Value to rd: lui, auipc, and sums and jumps whose outcome is known.
	Constant
	// ExitIfTaken and ExitIfNotTaken are branches.
	ExitIfTaken
	ExitIfNotTaken
	// Return is a jalr that goes on if it leads to Target, and is Indirect otherwise.
	Return
	// Indirect is a jalr that leaves by the edge to its target, or bails if there is none.
	Indirect
	// TrapReturn is an mret that stays in machine mode, and goes on as Indirect does. It bails while a line is high.
	TrapReturn
	// Trap is an ecall that leads to Target. It bails unless mtvec is Value, and within another trap.
	Trap
	// Fence only refetches what follows it.
	Fence
	// Divide spends any cycles beyond timing.SteadyDivide, and bails if it is quicker than that.
	Divide
	// TimedFloat is an fdiv or fsqrt that bails unless it has its Latency.
	TimedFloat
	// Device is an access to a word that takes as long as the one at Access.Addr, and which Config.Device makes.
	// Value is when it is granted.
	Device
	// Counter accesses Value, a csrfile.Target, at its Moment.
	Counter
)

// The kinds that stand for none. Those that look at registers have in Inst which.
const (
	// LoopTest leaves unless loop Loop has Value passes or more left.
	LoopTest Kind = Counter + 1 + iota
	// LoopGuard bails unless loop Loop ends at Value and starts at Target.
	LoopGuard
	// NoLoopGuard bails if loop Loop ends at Value.
	NoLoopGuard
	// CountPass takes one from the count of loop Loop.
	CountPass
	// KeyAddress adds to the key the bits of an address that are set in Value: 3, 12 or 15.
	KeyAddress
	// KeyRegion adds 0 for an address in the first private bank, 1 for one in the second, and 2 for any other.
	KeyRegion
	// KeyLatency adds the latency of a divide less timing.ShortestDivide, or for a float whether it is special.
	KeyLatency
	// Lookup counts what the key stands for, and starts a new one.
	Lookup
	// EndCycle tells the counters that a cycle ends at its Moment. Value has those that are held, since
	// the Moment before, and Settles says that a write to PCER or PCMR may be on its way.
	EndCycle
	// CheckStack bails unless rs1 + Imm lies in the stack window.
	CheckStack
	// NoteMasking tells arena.Masking of mstatus at its Moment.
	NoteMasking
	// Leave ends the block, and Bail leaves the instruction at PC to the interpreter.
	Leave
	Bail
)

// Op is one step of a plan.
type Op struct {
	Inst isa.Inst
	PC   bus.Addr
	// Next and Target are as in timing.Op.
	Next, Target timing.Place
	Value        uint32
	// Storage is the register of a CSR access.
	Storage csrfile.Storage
	Access  Access
	// Exit is where the entries for its way out begin in a row.
	Exit Slot
	// Due is the least budget with which it may run, counted from the block's start or the last Lookup.
	// It is -1 for an op that needs none.
	Due    int16
	Moment uint16
	Kind   Kind
	Loop   uint8
	// KeyAt is the place in the key of the bits that it adds, or with keyed, of its latency.
	KeyAt uint8
	// Latency is that of a divide, or how much later than L2 a device answers.
	Latency uint8
	Settles bool
	// Tells says that it ends its block and calls Frame.Tell: a trap instruction always, a store if it goes to a HookedWord.
	Tells bool

	keyed, loopBack, longAfterLoop bool
	// fewer is what a LoopTest has found when it leaves.
	fewer    [2]uint8
	revision uint8
}

// Range is the addresses from Low up to High.
type Range struct{ Low, High bus.Addr }

// Access says how to make a load or store. One whose address lies a constant
// away from that of an earlier one lets that one check for it.
type Access struct {
	// Base is the address that stands for the start of RAM: bus.L2Base, or 0 for its alias.
	Base bus.Addr
	// Addr is the address, if that is Fixed. Otherwise it has the region and the low bits that are known, for timing.
	Addr bus.Addr
	// One that Checks bails unless its address has the bits of Want under Mask, and the bytes
	// from Low up to High, counted from there, lie in one of Block.Ranges[Ranges].
	Low, High  int16
	Mask, Want uint8
	Ranges     uint8
	// A store tests the guards of GuardSize bytes, from GuardFrom after its address.
	GuardFrom     int8
	GuardSize     uint8
	Fixed, Checks bool

	// The bits of Addr in keyMask are in the key, and the access goes to distance beyond that.
	keyMask, keyAt, distance uint8
	// regionAt is 1 + the place of its region in the key, or 0.
	regionAt uint8
}

// IsInstruction reports whether the op stands for one.
func (op *Op) IsInstruction() bool { return op.Kind <= Counter }

// Link is the value that a jump writes to rd.
func (op *Op) Link() uint32 { return uint32(op.PC) + uint32(op.Inst.Len) }

// JumpsAnywhere reports whether it may leave by an edge.
func (op *Op) JumpsAnywhere() bool { return op.Kind >= Return && op.Kind <= TrapReturn }

// Destination gives where such an op is about to go, but for the lowest bit. It reports false if it has to bail.
func (op *Op) Destination(a *arena.Arena) (bus.Addr, bool) {
	if op.Kind == TrapReturn {
		return bus.Addr(a.CSR.Slots[csrfile.SlotMEPC]), a.Raised == 0 && a.CSR.ReturnsToMachine()
	}
	return bus.Addr(a.Regs[op.Inst.Rs1] + op.Inst.Imm), true
}

// Depart does all else that such an op does.
func (op *Op) Depart(a *arena.Arena) {
	if op.Kind == TrapReturn {
		a.CSR.MachineReturn()
		a.Frame.Traps.Passed++
		if a.Frame.Traps.Open = 0; op.Tells {
			a.Frame.Tell(uint32(op.PC))
		}
	} else if op.Inst.Rd != isa.Zero {
		a.Regs[op.Inst.Rd] = op.Link()
	}
}

// MayEnableInterrupts reports whether it is a CSR access that must bail while a line is high.
func (op *Op) MayEnableInterrupts() bool {
	return op.Storage.Slot == csrfile.SlotMStatus && op.Inst.Op != isa.CSRClear && op.Inst.WritesCSR()
}

// HasFRM reports whether it is an access to fcsr, whose Storage is fflags. It bails if it would change frm.
func (op *Op) HasFRM() bool { return csr.Number(op.Inst.Imm) == csr.FCSR }

// MovesLoopEnd reports whether it is a CSR access that must bail if it writes an address in RAM that is not among arena.LoopEnds.
func (op *Op) MovesLoopEnd() bool {
	return op.Inst.WritesCSR() && (op.Storage.Slot == csrfile.SlotLoopEnd || op.Storage.Slot == csrfile.SlotLoopEnd.OfLoop(1))
}

// LoopWrites gives the start and the end that a loop set-up writes, or 0 where it leaves them.
func LoopWrites(in *isa.Inst, pc bus.Addr) (start, end bus.Addr) {
	switch {
	case in.Op == isa.LoopStart:
		return pc + bus.Addr(in.Imm), 0
	case in.Op == isa.LoopEnd:
		return 0, pc + bus.Addr(in.Imm)
	case in.Op == isa.LoopCount:
		return 0, 0
	case in.Is(isa.Immediate):
		return pc + 4, pc + bus.Addr(in.Aux)
	}
	return pc + 4, pc + bus.Addr(in.Imm)
}

// Answer is what has come of a Device op.
type Answer uint8

// The answers.
const (
	// Done goes on with the next op, and Unsettling stops in front of it.
	Done Answer = iota
	Unsettling
	// Declined bails.
	Declined
)

// Outcome is where an engine stopped running blocks; the events are in the arena's frame.
type Outcome struct {
	At *Point
	// Stepped says that the next instruction is for the interpreter.
	Stepped bool
	// From and Op are the block and the op that bailed, unless it was for lack of budget.
	Op   uint16
	From *Block
}

// Engine runs the blocks of one cache.
type Engine interface {
	// Run executes the block of a point and those that follow it. No instruction issues more
	// than budget cycles from now, or ends more than Overrun later. It stops in the
	// middle of a block only if the frame has a Deadline.
	Run(at *Point, budget int32) Outcome
	// Drop forgets one block, and Flush all.
	Drop(b *Block)
	Flush()
}

// Overrun is how many cycles beyond its Due an op may last, the access that it leaves in execute included.
const Overrun = 9
