// Package regs decides which guest registers generated code keeps in the host's, whatever the host is.
package regs

import (
	"math/bits"
	"slices"

	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
)

// The counts of the two hardware loops, and the row of a keyed block, can live in host registers too, under these numbers.
const (
	LoopCount = isa.NoReg + 1
	Row       = LoopCount + 2
	Count     = Row + 1
)

// Assignment says which guest register each of the host's spare registers holds. In a keyed block the last has Row.
type Assignment [11]isa.Reg

// Usual has the registers that compilers pick first: a5 down to a0, s0, sp, s1, a6 and a7.
func Usual() Assignment { return Assignment{15, 14, 13, 12, 11, 10, 8, 2, 9, 16, 17} }

// Suit gives the assignment for a block that is entered with a: the same, but
// for the swaps that save more than it costs to make them and to undo them.
func (a Assignment) Suit(b *block.Block) Assignment {
	const swapCost, always = 7, 1 << 20
	use, standard := uses(b), Usual()
	if b.Keyed() {
		a[len(a)-1], use[Row] = Row, always
	}
	for {
		wanted := isa.Zero
		for r := isa.RA; r < Count; r++ {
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
func uses(b *block.Block) (use [Count]int) {
	const loopPasses = 4
	weight := 1
	if b.Loops {
		weight = loopPasses
	}
	for i := range b.Ops {
		op := &b.Ops[i]
		if op.Kind == block.CountPass {
			use[LoopCount+isa.Reg(op.Loop)] += 3 * weight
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
