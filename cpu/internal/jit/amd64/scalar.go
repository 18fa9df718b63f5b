package amd64

import (
	"github.com/pulpemu/pulpemu/cpu/internal/alu"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/amd64/x86"
)

// operands gives rs1, rs2 or the immediate, and rs3.
func (t *translator) operands() (a, b, c x86.Operand) {
	in := t.in
	if b = t.at[in.Rs2]; in.Is(isa.Immediate) {
		b = t.word(in.Imm)
	}
	return t.at[in.Rs1], b, t.at[in.Rs3]
}

func (t *translator) rightShift() x86.Shift {
	if t.in.Is(isa.Signed) {
		return x86.Sar
	}
	return x86.Shr
}

// scalar emits a scalar Xpulp instruction, by way of AX.
func (t *translator) scalar() {
	switch in := t.in; in.Op {
	case isa.Sle:
		t.setIf(x86.NotGreater)
		return
	case isa.Sleu:
		t.setIf(x86.BelowOrEqual)
		return
	case isa.Mac, isa.Msu:
		t.Load(x86.AX, t.at[in.Rs1])
		t.Op(x86.Imul, x86.AX, t.at[in.Rs2])
		t.Op(addOrSub(in.Op == isa.Msu).To(), x86.AX, t.at[in.Rd])
		return
	case isa.Extract:
		t.extract()
	case isa.Insert, isa.BitClear, isa.BitSet:
		t.changeField()
	case isa.BitReverse:
		t.reverse()
	case isa.MulShift, isa.AddShift, isa.SubShift:
		t.sumAndShift()
	default:
		t.simpleScalar()
	}
	t.set(t.in.Rd, x86.AX)
}

func (t *translator) simpleScalar() {
	a, b, c := t.operands()
	switch in := t.in; in.Op {
	case isa.Abs:
		t.Load(x86.AX, a)
		t.Unary(x86.Neg, ax)
		t.Op(x86.Sign.Move(), x86.AX, a)
	case isa.Min, isa.Minu, isa.Max, isa.Maxu:
		t.pick(a, b, [...]x86.Condition{x86.Greater, x86.Above, x86.Less, x86.Below}[in.Op-isa.Min])
	case isa.Clip, isa.Clipu:
		t.pick(a, b, x86.Greater)
		if in.Op == isa.Clip {
			t.Load(x86.DX, b)
			t.Unary(x86.Not, dx)
		} else {
			t.Constant(dx, 0)
		}
		t.Op(x86.Cmp.From(), x86.DX, a)
		t.Op(x86.NotLess.Move(), x86.AX, dx)
	case isa.Ror:
		t.Load(x86.DX, b)
		t.VEX(x86.Shr.ByRegister(), x86.AX, x86.DX, a)
		t.Unary(x86.Neg, dx)
		t.VEX(x86.Shl.ByRegister(), x86.DX, x86.DX, a)
		t.Op(x86.Or.From(), x86.AX, dx)
	case isa.FindFirst:
		t.Op(x86.Tzcnt, x86.AX, a)
	case isa.FindLast:
		t.Constant(dx, 32)
		t.Op(x86.Bsr, x86.AX, a)
		t.Op(x86.Equal.Move(), x86.AX, dx)
	case isa.LeadingBits:
		t.Load(x86.AX, a)
		t.SignToDX()
		t.Op(x86.Xor.From(), x86.DX, ax)
		t.Op(x86.Lzcnt, x86.DX, dx)
		t.Imm(x86.Sub, dx, 1)
		t.Op(x86.Test, x86.AX, ax)
		t.Op(x86.NotEqual.Move(), x86.AX, dx)
	case isa.CountOnes:
		t.Op(x86.Popcnt, x86.AX, a)
	case isa.Extend:
		t.Op(t.widening(), x86.AX, a)
	default: // AddShiftReg and SubShiftReg
		t.Load(x86.DX, b)
		if t.Constant(ax, alu.Bit(in.Is(isa.Round))); in.Is(isa.Round) {
			t.VEX(x86.Shl.ByRegister(), x86.AX, x86.DX, ax)
			t.Shift(x86.Shr, ax, 1)
		}
		t.Op(x86.Add.From(), x86.AX, c)
		t.Op(addOrSub(in.Op == isa.SubShiftReg).From(), x86.AX, a)
		t.VEX(t.rightShift().ByRegister(), x86.AX, x86.DX, ax)
	}
}

func addOrSub(subtract bool) x86.Arithmetic {
	if subtract {
		return x86.Sub
	}
	return x86.Add
}

// pick gives b if a compares so with it, else a.
func (t *translator) pick(a, b x86.Operand, when x86.Condition) {
	t.Load(x86.AX, a)
	t.Op(x86.Cmp.From(), x86.AX, b)
	t.Op(when.Move(), x86.AX, b)
}

func (t *translator) extract() {
	in, right := t.in, t.rightShift()
	if in.Is(isa.Immediate) {
		length, position := in.Imm>>5+1, in.Imm&31
		above := 32 - min(length+position, 32)
		t.Load(x86.AX, t.at[in.Rs1])
		t.Shift(x86.Shl, ax, above)
		t.Shift(right, ax, above+position)
		return
	}
	t.Load(x86.DX, t.at[in.Rs2])
	t.VEX(right.ByRegister(), x86.AX, x86.DX, t.at[in.Rs1])
	t.Shift(x86.Shr, dx, 5)
	t.Unary(x86.Not, dx)
	t.VEX(x86.Shl.ByRegister(), x86.AX, x86.DX, ax)
	t.VEX(right.ByRegister(), x86.AX, x86.DX, ax)
}

func (t *translator) changeField() {
	in := t.in
	a, b, c := t.operands()
	if in.Is(isa.Immediate) {
		t.Constant(ax, alu.FieldMask(in.Imm))
	} else {
		t.Load(x86.DX, b)
		t.Shift(x86.Shr, dx, 5)
		t.Constant(ax, 2)
		t.VEX(x86.Shl.ByRegister(), x86.AX, x86.DX, ax)
		t.Imm(x86.Sub, ax, 1)
		t.Load(x86.DX, b)
		t.VEX(x86.Shl.ByRegister(), x86.AX, x86.DX, ax)
	}
	switch in.Op {
	case isa.BitClear:
		t.VEX(x86.Andn, x86.AX, x86.AX, a)
	case isa.BitSet:
		t.Op(x86.Or.From(), x86.AX, a)
	default:
		t.Load(x86.DX, b)
		t.VEX(x86.Shl.ByRegister(), x86.DX, x86.DX, a)
		t.Op(x86.Xor.From(), x86.DX, c)
		t.Op(x86.And.From(), x86.AX, dx)
		t.Op(x86.Xor.From(), x86.AX, c)
	}
}

func (t *translator) reverse() {
	size := alu.GroupSize(t.in.Imm)
	t.Load(x86.AX, t.at[t.in.Rs1])
	t.Shift(x86.Shl, ax, t.in.Imm&31)
	if size == 3 {
		t.Store(field(scratchAt), x86.AX)
		t.Constant(ax, 0)
		for at := uint32(0); at+size <= 32; at += size {
			t.rotate(x86.DX, field(scratchAt), 32-size-2*at)
			t.Imm(x86.And, dx, 7<<at)
			t.Op(x86.Or.From(), x86.AX, dx)
		}
		return
	}
	t.ByteSwap(x86.AX)
	for width, mask := uint32(4), uint32(0x0F0F0F0F); width >= size; width, mask = width/2, mask^mask<<(width/2) {
		t.rotate(x86.DX, ax, width)
		t.Imm(x86.And, dx, mask)
		t.Imm(x86.And, ax, mask)
		t.Shift(x86.Shl, ax, width)
		t.Op(x86.Or.From(), x86.AX, dx)
	}
}

// sumAndShift emits the multiplies and adds that shift by a constant.
func (t *translator) sumAndShift() {
	in := t.in
	a, b, c := t.operands()
	if in.Op == isa.MulShift {
		t.half(x86.AX, a)
		t.half(x86.DX, b)
		if t.Op(x86.Imul, x86.AX, dx); in.Rs3 != isa.Zero {
			t.Op(x86.Add.From(), x86.AX, c)
		}
	} else {
		t.Load(x86.AX, a)
		t.Op(addOrSub(in.Op == isa.SubShift).From(), x86.AX, b)
	}
	if in.Is(isa.Round) {
		t.Imm(x86.Add, ax, 1<<in.Aux>>1)
	}
	t.Shift(t.rightShift(), ax, uint32(in.Aux))
}

func (t *translator) half(to x86.Reg, from x86.Operand) {
	switch {
	case t.in.Is(isa.High):
		t.Load(to, from)
		t.Shift(t.rightShift(), to.Operand(), 16)
	case t.in.Is(isa.Signed):
		t.Op(x86.MovsxHalf, to, from)
	default:
		t.Op(x86.MovzxHalf, to, from)
	}
}
