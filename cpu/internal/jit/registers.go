package jit

import (
	"math/bits"
	"slices"

	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/x86"
)

// The counts of the two hardware loops can live in host registers too, under these numbers.
const (
	loopCount = isa.NoReg + 1
	numRegs   = loopCount + 2
)

// home is where a guest register is kept while no host register holds it. That of x0 holds 0.
func home(r isa.Reg) x86.Operand {
	if r >= loopCount {
		return slot(csrfile.SlotLoopCount.OfLoop(uint8(r - loopCount)))
	}
	return field(4*int32(r) - bias)
}

// hostRegisters hold guest registers.
var hostRegisters = [...]x86.Reg{x86.CX, x86.BX, x86.SI, x86.DI, x86.R8, x86.R9, x86.R10, x86.R11, x86.R12, x86.R13, x86.R14}

// assignment says which guest register each of hostRegisters holds.
type assignment [len(hostRegisters)]isa.Reg

// usual is the assignment at indirect jumps. It has the registers that
// compilers pick first: a5 down to a0, s0, sp, s1, a6 and a7.
func usual() assignment { return assignment{15, 14, 13, 12, 11, 10, 8, 2, 9, 16, 17} }

func (a assignment) locations() (at [numRegs]x86.Operand) {
	for r := range at {
		at[r] = home(isa.Reg(r))
	}
	for i, r := range a {
		at[r] = hostRegisters[i].Operand()
	}
	return at
}

func (a assignment) location(r isa.Reg) x86.Operand {
	if i := slices.Index(a[:], r); i >= 0 {
		return hostRegisters[i].Operand()
	}
	return home(r)
}

// changeTo emits the moves from one assignment to another. They leave the flags, AX and DX alone.
func (a assignment) changeTo(b assignment, code *x86.Assembler) {
	for i := range a {
		if a[i] != b[i] {
			code.Store(home(a[i]), hostRegisters[i])
		}
	}
	for i := range a {
		if a[i] != b[i] {
			code.Load(hostRegisters[i], home(b[i]))
		}
	}
}

// suit gives the assignment for a block that is entered with a: the same, but
// for the swaps that save more than it costs to make them and to undo them.
func (a assignment) suit(b *block.Block) assignment {
	const swapCost = 7
	use, standard := uses(b), usual()
	for {
		wanted := isa.Zero
		for r := isa.RA; r < numRegs; r++ {
			if use[r] > use[wanted] && !slices.Contains(a[:], r) {
				wanted = r
			}
		}
		// A register that goes back to its usual place saves a later swap.
		if i := slices.Index(standard[:], wanted); i >= 0 && use[wanted] > use[a[i]] && use[a[i]] < swapCost {
			a[i] = wanted
			continue
		}
		victim := len(a) - 1
		for i := victim; i >= 0; i-- {
			if use[a[i]] < use[a[victim]] || use[a[i]] == use[a[victim]] && a[i] != standard[i] {
				victim = i
			}
		}
		if use[wanted]-use[a[victim]] < swapCost {
			return a
		}
		a[victim] = wanted
	}
}

// uses estimates what it costs a block to have each integer register in memory.
func uses(b *block.Block) (use [numRegs]int) {
	const loopPasses = 4
	weight := 1
	if b.Loops {
		weight = loopPasses
	}
	for i := range b.Ops {
		op := &b.Ops[i]
		if op.Kind == block.LoopBack || op.Kind == block.LoopOn {
			use[loopCount+isa.Reg(op.Loop)] += 3 * weight
		}
		for set := op.Inst.Sources & integerRegs; set != 0; set &= set - 1 {
			use[bits.TrailingZeros64(uint64(set))] += weight
		}
		for set := op.Inst.Writes() & integerRegs; set != 0; set &= set - 1 {
			use[bits.TrailingZeros64(uint64(set))] += 2 * weight
		}
	}
	return use
}
