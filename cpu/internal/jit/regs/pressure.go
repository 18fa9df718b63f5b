package regs

import (
	"math"
	"math/bits"
	"slices"

	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
)

// A long stretch without a branch, such as a round of a cipher, uses more
// registers than the host has. There the assignment changes along the way. It
// would cost too much to change it back behind a shorter one.
const longStretch = 32

const integerRegs = isa.RegSet(1<<isa.F0 - 2)

// Stretches gives for each op the index at which its stretch ends, or 0 if that is short.
func Stretches(ops []block.Op) []int {
	ends := make([]int, len(ops))
	for first, i := 0, 0; i < len(ops); i++ {
		if !goesStraight(ops[i].Kind) || i == len(ops)-1 {
			for ; first <= i; first++ {
				ends[first] = i
			}
		}
	}
	for first := 0; first < len(ops); {
		next := ends[first] + 1
		if next-first <= longStretch {
			clear(ends[first:next])
		}
		first = next
	}
	return ends
}

func goesStraight(k block.Kind) bool {
	return k == block.Plain || k == block.Constant || k >= block.KeyAddress && k <= block.Lookup
}

func touched(op *block.Op) isa.RegSet { return (op.Inst.Sources | op.Inst.Writes()) & integerRegs }

// Relief gives a register of a stretch's first op that is not held, and a place for it, if the
// stretch needs it sooner, and more than once, than the one that is there.
func (a *Assignment) Relief(stretch []block.Op) (r isa.Reg, place int, ok bool) {
	op := &stretch[0]
	for set := touched(op); set != 0; set &= set - 1 {
		if r = isa.Reg(bits.TrailingZeros64(uint64(set))); slices.Contains(a[:], r) {
			continue
		}
		victim, neededAt := a.leastNeeded(stretch)
		saved := 0
		for i := range stretch[:min(neededAt, len(stretch))] {
			if touched(&stretch[i])&r.Set() != 0 {
				saved++
			}
		}
		if read := op.Inst.Sources&r.Set() != 0; saved >= 3 || saved == 2 && !read {
			return r, victim, true
		}
	}
	return 0, 0, false
}

// leastNeeded gives the host register whose guest register the stretch needs last, and when.
func (a *Assignment) leastNeeded(stretch []block.Op) (victim, neededAt int) {
	for i, r := range a {
		at := math.MaxInt
		for n := range stretch {
			if touched(&stretch[n])&r.Set() != 0 {
				at = n
				break
			}
		}
		if r < isa.F0 && at > neededAt {
			victim, neededAt = i, at
		}
	}
	return victim, neededAt
}
