package jit

import (
	"math"
	"math/bits"

	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
)

// A long stretch without a branch, such as a round of a cipher, uses more
// registers than the host has. There the assignment changes along the way. It
// would cost too much to change it back behind a shorter one.
const longStretch = 32

const integerRegs = isa.RegSet(1<<isa.F0 - 2)

// stretches gives for each op the index at which its stretch ends, or 0 if that is short.
func stretches(ops []block.Op) []int {
	ends := make([]int, len(ops))
	for first, i := 0, 0; i < len(ops); i++ {
		if ops[i].Kind != block.Plain && ops[i].Kind != block.Constant || i == len(ops)-1 {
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

func touched(op *block.Op) isa.RegSet { return (op.Inst.Sources | op.Inst.Writes()) & integerRegs }

// relieve gives host registers to those of the first op that the rest of the
// stretch needs sooner, and more than once, than one that is held.
func (t *translator) relieve(stretch []block.Op) {
	op := &stretch[0]
	for set := touched(op); set != 0; set &= set - 1 {
		r := isa.Reg(bits.TrailingZeros64(uint64(set)))
		if _, held := t.at[r].Reg(); held {
			continue
		}
		victim, neededAt := t.leastNeeded(stretch)
		read := op.Inst.Sources&r.Set() != 0
		saved := 0
		for i := range stretch[:min(neededAt, len(stretch))] {
			if touched(&stretch[i])&r.Set() != 0 {
				saved++
			}
		}
		if saved < 2 || read && saved < 3 {
			continue
		}
		evicted, host := t.held[victim], hostRegisters[victim]
		if t.saved&evicted.Set() == 0 {
			t.Store(home(evicted), host)
		}
		// A register that is only written needs its old value just in case the op bails.
		if read || op.Inst.Class != isa.ClassALU {
			t.Load(host, home(r))
		}
		t.held[victim], t.at[evicted], t.at[r] = r, home(evicted), host.Operand()
		t.saved |= r.Set()
	}
}

// leastNeeded gives the host register whose guest register the stretch needs last, and when.
func (t *translator) leastNeeded(stretch []block.Op) (victim, neededAt int) {
	for i, r := range t.held {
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
