package amd64

import (
	"github.com/pulpemu/pulpemu/cpu/internal/alu"
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/amd64/x86"
)

// RI5CY's divide unit drops its remainder and rounds what is left. Converting
// the same integer quotient or root rounds alike, inexact flag included.

const (
	mantissaBits = 23
	hiddenBit    = 1 << mantissaBits
)

// mantissa leaves the 24-bit mantissa of a normal float in a host register.
func (t *translator) mantissa(to x86.Reg, r isa.Reg) {
	t.Load(to, t.at[r])
	t.Imm(x86.And, to.Operand(), hiddenBit-1)
	t.Imm(x86.Or, to.Operand(), hiddenBit)
}

// scaleAndSet converts AX to a float and adds DX to its exponent and sign.
func (t *translator) scaleAndSet() {
	t.integerToFloat(x86.Cvtsi2ss)
	t.VEX(x86.MovdTo, v1, 0, ax)
	t.Op(x86.Add.From(), x86.AX, dx)
	t.set(t.in.Rd, x86.AX)
}

func (t *translator) truncatingDivide() {
	// Operands with exponents in this range have the planned latency and a normal quotient.
	const lowest, highest, extraBits = 66, 188, 26
	in := t.in
	testRange := func(r isa.Reg) {
		t.Load(x86.AX, t.at[r])
		t.Op(x86.Lea, x86.AX, x86.Indexed(x86.AX, x86.AX, 0, -lowest<<24))
		t.Imm(x86.Cmp, ax, (highest-lowest)<<24)
	}
	testRange(in.Rs2)
	t.bailIf(x86.AboveOrEqual)
	testRange(in.Rs1)
	var done x86.Offset
	t.aside(x86.AboveOrEqual, &t.cold, func(x86.Offset) { // a zero dividend is common
		t.TestImm(t.at[in.Rs1], alu.SignBit-1)
		if t.op.Kind == block.TimedFloat {
			t.bail(false)
		}
		t.bailIf(x86.NotEqual)
		t.Load(x86.AX, t.at[in.Rs2])
		t.Imm(x86.And, ax, alu.SignBit)
		t.Op(x86.Xor.From(), x86.AX, t.at[in.Rs1])
		t.set(in.Rd, x86.AX)
		t.Jump(x86.Always, done)
	})
	t.mantissa(x86.AX, in.Rs2)
	t.Op(x86.MovTo.Wide(), x86.AX, field(scratchAt))
	t.mantissa(x86.AX, in.Rs1)
	t.WideShift(x86.Shl, x86.AX, extraBits)
	t.Op(x86.Xor.From(), x86.DX, dx)
	t.WideUnary(x86.Div, field(scratchAt))
	// Subtracting sign and exponent together also gives the quotient's sign.
	t.Load(x86.DX, t.at[in.Rs2])
	t.Imm(x86.And, dx, ^uint32(hiddenBit-1))
	t.Op(x86.Sub.From(), x86.DX, t.at[in.Rs1])
	t.Unary(x86.Neg, dx)
	t.Imm(x86.And, dx, ^uint32(hiddenBit-1))
	t.Imm(x86.Sub, dx, extraBits<<mantissaBits)
	t.scaleAndSet()
	done = t.Here()
}

func (t *translator) truncatingRoot() {
	const infinity, evenShift = 0xFF << mantissaBits, 30
	operand := t.at[t.in.Rs1]
	t.Load(x86.AX, operand)
	t.Imm(x86.Sub, ax, hiddenBit)
	t.Imm(x86.Cmp, ax, infinity-hiddenBit)
	var done x86.Offset
	t.aside(x86.AboveOrEqual, &t.cold, func(x86.Offset) { // so is the root of zero
		t.TestImm(operand, alu.SignBit-1)
		if t.op.Kind == block.TimedFloat {
			t.bail(false)
		}
		t.bailIf(x86.NotEqual)
		t.set(t.in.Rd, t.inRegister(t.in.Rs1, x86.AX))
		t.Jump(x86.Always, done)
	})

	t.Load(x86.DX, operand)
	t.Shift(x86.Shr, dx, mantissaBits)
	t.Imm(x86.And, dx, 1)
	t.mantissa(x86.AX, t.in.Rs1)
	t.WideShift(x86.Shl, x86.AX, evenShift)
	t.VEX(x86.Shr.ByRegister().Wide(), x86.AX, x86.DX, ax)
	t.Op(x86.MovTo.Wide(), x86.AX, field(scratchAt))

	// The host's root must leave no flag, and may have been rounded up to a whole number.
	t.VEX(x86.FloatControl, x86.StoreControl, 0, field(hostFloatAt))
	t.integerToFloat(x86.Cvtsi2sd)
	t.packed(x86.Sqrtsd, v1.Operand())
	t.VEX(x86.Cvttsd2si, x86.AX, 0, v1.Operand())
	t.VEX(x86.FloatControl, x86.LoadControl, 0, field(hostFloatAt))
	t.Op(x86.Mov, x86.DX, ax)
	t.Op(x86.Imul.Wide(), x86.DX, dx)
	t.Op(x86.Cmp.To().Wide(), x86.DX, field(scratchAt))
	t.Imm(x86.Sbb, ax, 0)

	t.Load(x86.DX, operand)
	t.Imm(x86.Add, dx, hiddenBit)
	t.Shift(x86.Shr, dx, mantissaBits+1)
	t.Imm(x86.Sub, dx, (127+mantissaBits+evenShift)/2)
	t.Shift(x86.Shl, dx, mantissaBits)
	t.scaleAndSet()
	done = t.Here()
}
