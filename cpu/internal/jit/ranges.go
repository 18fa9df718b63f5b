package jit

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
)

// value is what a block knows of a register: a constant away from the value
// that some op left behind. Origin 0 stands for zero.
type value struct {
	origin int
	offset int32
}

// access says which checks a load or store must make. One whose address lies a
// constant away from that of an earlier one lets that one check for it.
type access struct {
	value
	size int32
	// checks says that it tests alignment, and that the bytes from low up to high, counted from its address, are in RAM.
	checks    bool
	low, high int32
	// A store tests the guards of guardSize bytes, from guardFrom after its address.
	guardFrom int32
	guardSize uint8
}

// fixed reports whether the address is a constant.
func (a *access) fixed() bool { return a.origin == 0 }

// widestGroup bounds the span that one check covers, so that it seldom fails for an access that is not made.
const widestGroup = 2048

// analyse gives the access of each op, by index.
func analyse(b *block.Block, ramSize uint32) []access {
	var values [isa.NoReg + 1]value
	origins := 0
	unknown := func() value {
		origins++
		return value{origin: origins}
	}
	for r := isa.RA; r < isa.NoReg; r++ {
		values[r] = unknown()
	}
	accesses := make([]access, len(b.Ops))
	var leaders, stores []*access
	for i := range b.Ops {
		op := &b.Ops[i]
		in, result := &op.Inst, unknown()
		sum := values[in.Rs1]
		sum.offset += int32(in.Imm)
		switch {
		case op.Kind == block.Constant:
			result = value{offset: int32(op.Value)}
		case in.Op == isa.Add && in.Is(isa.Immediate):
			result = sum
		case in.Op == isa.Add && in.Rs1 == isa.Zero:
			result = values[in.Rs2]
		case in.Accesses():
			if in.Is(isa.Indexed) {
				sum = unknown()
			}
			a := &accesses[i]
			a.value, a.size = sum, int32(in.Size)
			if in.Is(isa.PostIncrement) {
				a.value, values[in.Rs1] = values[in.Rs1], sum
			}
			if at := uint32(a.offset) - uint32(bus.L2Base); a.fixed() && (at >= ramSize || at%uint32(a.size) != 0) {
				a.value = unknown()
			}
			if !a.fixed() && !a.join(leaders) {
				leaders = append(leaders, a)
			}
			if in.Class == isa.ClassStore && !a.shareGuard(stores) {
				stores = append(stores, a)
			}
		}
		values[in.Rd], values[isa.Zero] = result, value{}
	}
	return accesses
}

// join lets one of the leaders check for a. If none can, a checks for itself.
func (a *access) join(leaders []*access) bool {
	for _, leader := range leaders {
		distance := a.offset - leader.offset
		if leader.origin != a.origin || a.size > leader.size || distance%a.size != 0 || distance < -widestGroup || distance > widestGroup {
			continue
		}
		leader.low, leader.high = min(leader.low, distance&^(leader.size-1)), max(leader.high, distance+a.size)
		return true
	}
	a.checks, a.high = true, a.size
	return false
}

// shareGuard lets an earlier store test the guards for a: one to the same bytes, or to the word beside it.
func (a *access) shareGuard(stores []*access) bool {
	const word = 4
	for _, s := range stores {
		distance := a.offset - s.offset
		switch {
		case s.origin != a.origin:
		case distance >= s.guardFrom && distance <= s.guardFrom+int32(s.guardSize)-a.size:
			return true
		case s.guardSize == word && a.size == word && (distance == word || distance == -word):
			s.guardFrom, s.guardSize = min(distance, 0), 2*word
			return true
		}
	}
	a.guardSize = uint8(a.size)
	return false
}
