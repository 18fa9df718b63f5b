package amd64

import (
	"math"

	"github.com/pulpemu/pulpemu/cpu/internal/alu"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/fpu"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/amd64/x86"
)

// float emits an F instruction. The host computes what it computes alike, rounding to nearest.
// Inexact is collected from the host later, and the other flags where a result is not ordinary.
// The rest bails, and never after the host has raised an inexact that the guest would not.
func (t *translator) float() {
	in := t.in
	mode := t.roundingMode()
	switch {
	case in.Op == isa.FMove:
		if in.Rd != isa.Zero {
			t.move(in.Rd, in.Rs1)
		}
	case in.Op >= isa.FSignCopy && in.Op <= isa.FSignXor:
		t.injectSign()
	case in.Op >= isa.FMin && in.Op <= isa.FLe:
		t.compareFloats()
	case in.Op == isa.FToInt || in.Op == isa.FToUint:
		t.toInteger(mode)
	case in.Op == isa.FClass:
		t.classify()
	case mode != fpu.NearestEven || in.Op == isa.FToFloat:
		t.bailIf(x86.Always)
	case in.Op == isa.FFromInt || in.Op == isa.FFromUint:
		t.fromInteger()
	case in.Op == isa.FDiv && t.fpu.RI5CY:
		t.truncatingDivide()
	case in.Op == isa.FSqrt && t.fpu.RI5CY:
		t.truncatingRoot()
	default:
		t.floatArithmetic()
	}
}

// roundingMode gives the instruction's mode, having made sure of frm if it is that.
func (t *translator) roundingMode() fpu.Mode {
	if !t.in.Is(isa.Rounded) {
		return fpu.NearestEven
	}
	t.floats = true
	if t.in.Aux != isa.DynamicRounding {
		return fpu.Mode(t.in.Aux)
	}
	if !t.nearest { // no block writes frm
		t.Imm(x86.Cmp, slot(csrfile.SlotFRM), uint32(fpu.NearestEven))
		t.bailIf(x86.NotEqual)
		t.nearest = true
	}
	return fpu.NearestEven
}

// floatOperand gives a guest register as an operand of a scalar instruction, by way of v if need be.
func (t *translator) floatOperand(r isa.Reg, v x86.Reg) x86.Operand {
	if _, inHost := t.at[r].Reg(); !inHost {
		return t.at[r]
	}
	t.VEX(x86.Movd, v, 0, t.at[r])
	return v.Operand()
}

func (t *translator) setFloat(v x86.Reg) {
	if t.in.Rd != isa.Zero {
		t.VEX(x86.MovdTo, v, 0, t.at[t.in.Rd])
	}
}

func (t *translator) injectSign() {
	in := t.in
	t.Load(x86.AX, t.at[in.Rs2])
	if in.Op == isa.FSignNegate {
		t.Unary(x86.Not, ax)
	}
	if in.Op != isa.FSignXor {
		t.Op(x86.Xor.From(), x86.AX, t.at[in.Rs1])
	}
	t.Imm(x86.And, ax, alu.SignBit)
	t.Op(x86.Xor.From(), x86.AX, t.at[in.Rs1])
	t.set(in.Rd, x86.AX)
}

func (t *translator) compareFloats() {
	in := t.in
	t.VEX(x86.Movd, v1, 0, t.at[in.Rs1])
	t.VEX(x86.Movd, v2, 0, t.at[in.Rs2])
	t.Op(x86.Xor.From(), x86.AX, ax)
	t.VEX(x86.Ucomiss, v1, 0, v2.Operand())
	if in.Op >= isa.FEq {
		var done x86.Offset
		t.floats = true
		t.aside(x86.Unordered, &t.cold, func(x86.Offset) {
			if in.Op == isa.FEq {
				t.VEX(x86.FloatControl, x86.StoreControl, 0, field(hostFloatAt))
				t.raiseIf(hostInvalid, fpu.Invalid)
			} else {
				t.Imm(x86.Or, slot(csrfile.SlotFFlags), uint32(fpu.Invalid))
			}
			t.Jump(x86.Always, done)
		})
		t.Op([...]x86.Condition{x86.Equal, x86.Below, x86.BelowOrEqual}[in.Op-isa.FEq].Set(), 0, ax)
		done = t.Here()
		t.set(in.Rd, x86.AX)
		return
	}
	t.bailIf(x86.Unordered)
	// Of two zeros the host gives the second; taking both orders puts -0 below +0.
	pick, merge := x86.Minss, x86.Por
	if in.Op == isa.FMax {
		pick, merge = x86.Maxss, x86.Pand
	}
	t.VEX(pick, v3, v2, v1.Operand())
	t.packed(pick, v2.Operand())
	t.packed(merge, v3.Operand())
	t.setFloat(v1)
}

// classify counts the bounds that a magnitude has reached, and from there goes up or down by the sign.
func (t *translator) classify() {
	const smallest, infinity, quiet = 1 << 23, 0xFF << 23, 1 << 22
	t.Load(x86.DX, t.at[t.in.Rs1])
	t.Imm(x86.And, dx, alu.SignBit-1)
	t.Constant(ax, 4)
	for _, bound := range [...]uint32{1, smallest, infinity, infinity + 1, infinity + quiet} {
		t.Imm(x86.Cmp, dx, bound)
		t.Imm(x86.Sbb, ax, math.MaxUint32)
	}
	t.Imm(x86.Cmp, t.at[t.in.Rs1], alu.SignBit|infinity)
	t.unless(x86.Greater, func() { t.Imm(x86.Xor, ax, 7) })
	t.Constant(dx, 1)
	t.VEX(x86.Shl.ByRegister(), x86.AX, x86.AX, dx)
	t.set(t.in.Rd, x86.AX)
}

func (t *translator) toInteger(mode fpu.Mode) {
	const truncate, suppressInexact = 3, 8
	in := t.in
	control := [...]byte{fpu.NearestEven: 0, fpu.Down: 1, fpu.Up: 2, fpu.TowardZero: truncate, fpu.NearestMax: truncate}[mode]
	if t.fpu.QuietConversions {
		control |= suppressInexact
	}
	// Only what is sure to fit goes on: below 2^31 in size, or for an unsigned result, from +0 to below 2^32.
	t.Load(x86.AX, t.at[in.Rs1])
	if in.Op == isa.FToInt {
		t.Imm(x86.And, ax, alu.SignBit-1)
		t.Imm(x86.Cmp, ax, (127+31)<<23)
	} else {
		t.Imm(x86.Cmp, ax, (127+32)<<23)
	}
	t.bailIf(x86.AboveOrEqual)
	t.VEX(x86.Movd, v1, 0, t.at[in.Rs1])
	t.VEX(x86.Roundss, v2, v1, v1.Operand())
	t.Bytes(control)
	if mode == fpu.NearestMax { // the host has no such mode, but twice the value, cut off, less the value, cut off, is that
		t.packed(x86.Addss, v1.Operand())
		t.packed(x86.Roundss, v1.Operand())
		t.Bytes(truncate | suppressInexact)
		t.VEX(x86.Subss, v2, v1, v2.Operand())
	}
	t.VEX(x86.Cvttss2si.Wide(), x86.AX, 0, v2.Operand())
	t.set(in.Rd, x86.AX)
}

func (t *translator) fromInteger() {
	const exact = 1 << 24
	if t.in.Op == isa.FFromInt {
		t.Op(x86.Movsxd, x86.AX, t.at[t.in.Rs1])
	} else {
		t.Op(x86.Mov, x86.AX, t.at[t.in.Rs1])
	}
	if t.fpu.QuietConversions {
		t.Op(x86.Lea.Wide(), x86.DX, x86.Mem(x86.AX, exact))
		t.WideImm(x86.Cmp, dx, 2*exact)
		t.bailIf(x86.Above)
	}
	t.integerToFloat(x86.Cvtsi2ss)
	t.setFloat(v1)
}

// integerToFloat converts all of AX into v1.
func (t *translator) integerToFloat(op x86.Opcode) {
	t.packed(x86.Pxor, v1.Operand())
	t.packed(op.Wide(), ax)
}

func (t *translator) floatArithmetic() {
	in := t.in
	t.VEX(x86.Movd, v2, 0, t.at[in.Rs1])
	switch in.Op {
	case isa.FSqrt:
		t.VEX(x86.Sqrtss, v1, v2, v2.Operand())
	case isa.FAdd, isa.FSub, isa.FMul, isa.FDiv:
		t.VEX([...]x86.Opcode{x86.Addss, x86.Subss, x86.Mulss, x86.Divss}[in.Op-isa.FAdd], v1, v2, t.floatOperand(in.Rs2, v3))
	default:
		// RISC-V's negated forms negate the sum; the host's negate the product.
		fused := [...]x86.Opcode{x86.Fmadd231ss, x86.Fmsub231ss, x86.Fnmadd231ss, x86.Fnmsub231ss}
		t.VEX(x86.Movd, v1, 0, t.at[in.Rs3])
		t.VEX(fused[in.Op-isa.FMadd], v1, v2, t.floatOperand(in.Rs2, v3))
	}
	// Without its sign, an ordinary result lies above the smallest normal and below infinity.
	const smallest, infinity = 1 << 24, 0xFF << 24
	t.VEX(x86.MovdTo, v1, 0, ax)
	t.Op(x86.Lea, x86.DX, x86.Indexed(x86.AX, x86.AX, 0, -smallest-1))
	t.Imm(x86.Cmp, dx, infinity-smallest-1)
	t.aside(x86.AboveOrEqual, &t.hot, t.unusualResult)
	t.setFloat(v1)
}

// unusualResult goes on after a result, in AX and v1, that is not above the smallest normal and below infinity.
func (t *translator) unusualResult(resume x86.Offset) {
	const smallest, infinity, canonicalNaN = 1 << 23, 0xFF << 23, 0x7FC00000
	in := t.in
	t.Imm(x86.And, ax, alu.SignBit-1)
	t.Imm(x86.Cmp, ax, smallest)
	if in.Op == isa.FAdd || in.Op == isa.FSub {
		t.Jump(x86.BelowOrEqual, resume) // a tiny sum is exact
	} else {
		t.bailIf(x86.Equal) // whether that has underflowed depends on the model
		t.unless(x86.Above, func() { t.skipKnownUnderflow(resume) })
	}
	t.aside(x86.Always, &t.cold, func(x86.Offset) {
		t.Imm(x86.Cmp, ax, infinity)
		t.unless(x86.BelowOrEqual, func() {
			if in.Op >= isa.FMadd { // the host overlooks 0 times infinity if the addend is a NaN
				for _, factor := range [...]isa.Reg{in.Rs1, in.Rs2} {
					t.Load(x86.AX, t.at[factor])
					t.Imm(x86.And, ax, alu.SignBit-1)
					t.Imm(x86.Cmp, ax, infinity)
					t.bailIf(x86.Equal)
				}
			}
			t.VEX(x86.Movd, v1, 0, t.word(canonicalNaN))
		})
		t.VEX(x86.FloatControl, x86.StoreControl, 0, field(hostFloatAt))
		t.raiseIf(hostInvalid, fpu.Invalid)
		t.raiseIf(hostDivideByZero, fpu.DivideByZero)
		t.raiseIf(hostOverflow, fpu.Overflow)
		t.raiseIf(hostUnderflow, fpu.Underflow)
		t.Jump(x86.Always, resume)
	})
}

// skipKnownUnderflow goes on after a tiny result if that cannot change the flags, since asking the host for its own is slow.
func (t *translator) skipKnownUnderflow(resume x86.Offset) {
	in := t.in
	t.TestImm(slot(csrfile.SlotFFlags), uint32(fpu.Underflow))
	t.Jump(x86.NotEqual, resume)
	if in.Op >= isa.FMadd {
		const notTiny = 0x60 << 24 // from 2^-63 up, what a product leaves of the addend is 0 or normal
		t.TestImm(t.at[in.Rs3], notTiny)
		t.Jump(x86.NotEqual, resume)
	}
	for _, factor := range [...]isa.Reg{in.Rs1, in.Rs2} {
		t.TestImm(t.at[factor], alu.SignBit-1)
		t.Jump(x86.Equal, resume)
	}
}
