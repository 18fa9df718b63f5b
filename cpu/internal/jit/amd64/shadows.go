package amd64

import (
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/amd64/x86"
)

// A shadow is a copy of a guest register in a vector register, which spares SIMD
// instructions the move. Being only a copy, it needs nothing done at an exit.
type shadow struct {
	reg  isa.Reg
	form form
	// usedAt orders the shadows by their last use. It is 0 in a free one.
	usedAt uint16
}

// shadows stand for the vector registers from firstShadow on.
type shadows struct {
	slots [8]shadow
	clock uint16
}

const firstShadow x86.Reg = 4

// form is how a shadow holds its register. The lanes above that have no meaning.
type form uint8

const (
	asItIs form = iota
	// These two have each byte widened to a half.
	unsignedBytes
	signedBytes
)

func (f form) move() x86.Opcode { return [...]x86.Opcode{x86.Movd, x86.Pmovzxbw, x86.Pmovsxbw}[f] }

// formsOf gives the forms in which an instruction takes rs1 and rs2 from shadows, if it does.
func formsOf(in *isa.Inst) (a, b form, ok bool) {
	bytes := func(signed isa.Flags) form {
		if in.Is(signed) {
			return signedBytes
		}
		return unsignedBytes
	}
	if in.Op == isa.VDot && in.Size == 1 {
		return bytes(isa.Signed), bytes(isa.SignedB), true
	}
	_, ok = oneStep(in)
	return asItIs, asItIs, ok || in.Op == isa.VShuffle
}

func (s *shadows) find(r isa.Reg, f form) (x86.Reg, bool) {
	for i := range s.slots {
		if slot := &s.slots[i]; slot.usedAt != 0 && slot.reg == r && slot.form == f {
			s.clock++
			slot.usedAt = s.clock
			return firstShadow + x86.Reg(i), true
		}
	}
	return 0, false
}

// claim gives a vector register, which the caller fills.
func (s *shadows) claim(r isa.Reg, f form) x86.Reg {
	oldest := 0
	for i, slot := range s.slots {
		if slot.usedAt < s.slots[oldest].usedAt {
			oldest = i
		}
	}
	s.clock++
	s.slots[oldest] = shadow{r, f, s.clock}
	return firstShadow + x86.Reg(oldest)
}

// forget drops the shadows of registers that have been written.
func (s *shadows) forget(written isa.RegSet) {
	for i := range s.slots {
		if written&s.slots[i].reg.Set() != 0 {
			s.slots[i].usedAt = 0
		}
	}
}

// shadowOf gives a shadow of the register, making one if need be.
func (t *translator) shadowOf(r isa.Reg, f form) x86.Reg {
	v, found := t.shadows.find(r, f)
	if !found {
		v = t.shadows.claim(r, f)
		if t.VEX(x86.Movd, v, 0, t.at[r]); f != asItIs {
			t.unary(f.move(), v)
		}
	}
	return v
}

// shadowLoad also loads a word into a shadow, if the ops behind the load are going to want one.
// A widening load reads four bytes too many, for which RAM has room.
func (t *translator) shadowLoad(from x86.Operand, behind []block.Op) {
	const horizon = 16
	r := t.in.Rd
	for i := range behind[:min(len(behind), horizon)] {
		in := &behind[i].Inst
		if in.Op >= isa.VAdd && (in.Rs1 == r || in.Rs2 == r && !in.Is(isa.Scalar)) {
			a, b, ok := formsOf(in)
			if in.Rs1 != r {
				a = b
			}
			if ok {
				t.VEX(a.move(), t.shadows.claim(r, a), 0, from)
				return
			}
		}
		if in.Writes()&r.Set() != 0 {
			return
		}
	}
}
