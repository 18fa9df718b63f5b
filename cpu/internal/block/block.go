// Package block plans runs of instructions ahead of time. A plan follows the
// path that the firmware has mostly taken and knows, for each way out of it,
// the cycles and events up to there. Both engines execute plans; whatever a
// plan cannot foresee, it leaves to the single-stepping interpreter.
package block

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
)

// Block is the plan for entering at PC in a State. It has no Ops if its first
// instruction cannot be planned.
type Block struct {
	// ID counts blocks from 0 since the last flush.
	ID    int
	PC    bus.Addr
	State timing.State
	// Landing says that State is the one in which indirect jumps arrive.
	Landing bool
	// Loops says that its path leads back to PC.
	Loops bool
	Ops   []Op
	Exits []Exit
	// Longest is the most cycles that a pass through it takes.
	Longest int64

	// sibling is another block for PC, and spans is the code on which this one depends.
	sibling *Block
	spans   []span
}

// Entry is a way into a block: an op, and the exit that has what was counted in front of it. The zero value is its start.
type Entry struct{ Op, Bail uint16 }

// Kind says what an Op does besides, or in place of, its instruction.
type Kind uint8

// The kinds. Any op may instead take its Bail exit, having changed nothing.
const (
	// Plain only executes the instruction.
	Plain Kind = iota
	// Constant writes Value to rd: lui, auipc, and jumps whose target is known.
	// For addi and jalr that holds only if the block was entered at its start.
	Constant
	// ExitIfTaken and ExitIfNotTaken are branches.
	ExitIfTaken
	ExitIfNotTaken
	// Return is a jalr that takes the Side exit unless it goes to Target.
	Return
	// Indirect is a jalr that ends the block.
	Indirect
	// Divide spends any cycles beyond timing.SteadyDivide. If it is quicker than
	// that, it takes exit Side + latency - timing.ShortestDivide.
	Divide
	// TimedFloat is an fdiv or fsqrt whose planned latency is Value. With special operands it takes the Side exit.
	TimedFloat
	// ReadCounter reads the counter in Storage, unless its bit, Value, is set in csrfile.SlotRunning.
	ReadCounter
	// LoopGuard bails unless loop Loop ends at PC and starts at Value.
	LoopGuard
	// NoLoopGuard bails if loop Loop ends at PC.
	NoLoopGuard
	// LoopBack takes the Side exit, and counts down, if loop Loop has 2 or more passes left.
	LoopBack
	// LoopOn counts down and goes on in that case, and otherwise takes the Side exit.
	LoopOn
	// Leave takes the Side exit.
	Leave
)

// Op is one step of a plan.
type Op struct {
	Inst  isa.Inst
	PC    bus.Addr
	Value uint32
	// Target is where a jump goes.
	Target bus.Addr
	// Storage is the register of a CSR access.
	Storage csrfile.Storage
	// End is the most cycles from the block's start to the end of this op's instruction.
	End uint16
	// Bail and Side index Block.Exits. Bail is the exit in front of the instruction.
	Bail, Side uint16
	Kind       Kind
	Loop       uint8
}

// Link is the value that a jump writes to rd.
func (op *Op) Link() uint32 { return uint32(op.PC) + uint32(op.Inst.Len) }

// MayEnableInterrupts reports whether it is a CSR access that must bail while a line is high.
func (op *Op) MayEnableInterrupts() bool {
	return op.Storage.Slot == csrfile.SlotMStatus && op.Inst.Op != isa.CSRClear && op.Inst.WritesCSR()
}

// MovesLoopEnd reports whether it is a CSR access that must bail if it changes the register.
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

// Way says how a run goes on after an Exit.
type Way uint8

// The ways.
const (
	// Direct goes on with the block for the exit's PC and State.
	Direct Way = iota
	// Stepped leaves the instruction at PC to the interpreter.
	Stepped
	// Landed goes on at the jalr's target; see Cache.Landing for the State.
	Landed
	// Short is Stepped for lack of budget. Only an Outcome has it.
	Short
)

// Exit is a way out of a block, with what has been counted since its start.
type Exit struct {
	Events arena.Events
	State  timing.State
	Position
}

// Position is the next instruction, and how to go on with it.
type Position struct {
	PC  bus.Addr
	Way Way
}

// Outcome is where an engine stopped running blocks; the events are in the
// arena's frame. With four fields it travels in registers.
type Outcome struct {
	Position
	State *timing.State
	// Left is what remains of the budget.
	Left int64
	// Next is the block that follows, if it is known.
	Next *Block
}
