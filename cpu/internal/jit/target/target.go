// Package target is the contract between the translator and the code generator for one kind of host.
package target

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/regs"
)

// Offset is a position in the generated code. No entry is 0.
type Offset uint32

// Gate stands for the code that loads one assignment of registers.
type Gate uint32

// Emitter writes and runs host code. What it emits follows what it has emitted last, and can run after Commit.
type Emitter interface {
	// Start begins a piece of code that is to be jumped to.
	Start() Offset
	// Translate emits a block, to be entered with its registers as held. It begins by making sure
	// of the block's Longest; a careful version makes sure of each op's Due instead.
	Translate(b *block.Block, held regs.Assignment, style Style) (entry Offset)
	// Leave emits the rest of a Branch or a Guess. For a fixed block it counts the entry at slot and goes on; for a keyed one it is all.
	Leave(x *Exit, slot block.Slot)
	// Expect emits, in front of that, the jalr of a Guess for one target, with a new Guess for any other.
	// Search emits one that finds its edge in the table.
	Expect(x *Exit, to bus.Addr)
	Search(x *Exit)
	// Follow emits what an Unexpected exit needs to go on with any entry.
	Follow(x *Exit)
	// Reassign moves registers between the host's and their homes.
	Reassign(from, to regs.Assignment)
	// Admit sets the row, and holds back the lead, for a point of a keyed block. Charged says that an entry has done the latter.
	Admit(p *block.Point, charged bool)
	Jump(to Offset)

	// Exit gives the exit that has a number.
	Exit(number uint32) *Exit
	// Aim points the jump of an exit at an offset.
	Aim(x *Exit, to Offset) error
	// Predict makes a keyed exit jump straight to some code for the entries that lead there.
	Predict(p Prediction, code Offset) error
	Commit() error
	// Gate gives the way from Go into code that has an assignment.
	Gate(held regs.Assignment) Gate
	// Run enters code with the registers, the budget and the events of the arena, and leaves them there again.
	// It goes on by itself behind a Lookup, and behind a Device that is Done.
	Run(at Offset, through Gate) Stop

	// Full reports whether there is no room for another block. Reset makes room by forgetting all.
	Full() bool
	Reset()
	Close()
}

// Style says which version of a block to translate.
type Style struct {
	Careful bool
	// Depth is 0 for a block's first translation; a copy has one more than the one that it is made for.
	Depth uint8
	// Guesses counts the targets of a jalr that have been tried.
	// FirstGuess is the number of the exit at which that began.
	Guesses    uint8
	FirstGuess uint32
	// Common is the assignment with which all versions of the block follow an entry of the table, since they share its code.
	Common regs.Assignment
}

// Stop says where generated code has returned: by an exit, or with Bailed, in front of an op.
type Stop struct {
	// Number is that of the exit, or the ID of the block that has bailed.
	Number       uint32
	Op           uint16
	Bailed, Late bool
	// Answer is that of a Device exit.
	Answer block.Answer
}

// Kind says what an exit has left undone.
type Kind uint8

// The kinds.
const (
	// Branch is a side exit that has counted nothing.
	Branch Kind = iota
	// End ends a fixed block, and has counted its entry.
	End
	// Unexpected has found an entry of a keyed block that does not lead where it predicts, and Unlinked one that is not linked.
	Unexpected
	Unlinked
	// Lookup has done so in the middle of the block, and is to be run again from Home.
	Lookup
	// Device is for an op of that kind, behind which the block goes on at Home.
	Device
	// NoEdge has found no linked edge for a jalr, and has not carried it out.
	NoEdge
	// Guess stands in front of a jalr of a fixed block, whose first few targets get a comparison each.
	Guess
	// Short stands in front of a block, for which the budget is too small.
	Short
)

// Exit is a way by which generated code returns until it is linked.
type Exit struct {
	Block *block.Block
	// Held and Owed are as they are at the jump. The code that returns pays the debts, but for a Lookup.
	Held regs.Assignment
	Owed regs.Debts
	// Jump is the end of the jump that Aim changes, and Home where it leads at first.
	Jump, Home Offset
	Op         uint16
	Kind       Kind
	Style      Style
	Prediction Prediction
}

// Prediction is where a keyed exit has the code that it expects: at the end of a comparison and of a jump.
type Prediction struct{ Comparison, Jump Offset }
