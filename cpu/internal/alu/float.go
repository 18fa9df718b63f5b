package alu

import (
	"github.com/pulpemu/pulpemu/cpu/internal/fpu"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
)

// SignBit is the sign of a float.
const SignBit = 1 << 31

// Rounding gives the mode in which the instruction rounds while frm has this
// value, and whether that is a valid one.
func Rounding(in *isa.Inst, frm uint32) (fpu.Mode, bool) {
	if in.Is(isa.Rounded) && in.Aux == isa.DynamicRounding {
		return fpu.Mode(frm), frm <= uint32(fpu.NearestMax)
	}
	return fpu.Mode(in.Aux), true
}

// FPU is the floating-point unit of one model.
type FPU struct {
	fpu.Unit
	// QuietConversions keeps conversions to and from integers from raising NX, as in GVSoC's pulp chip.
	QuietConversions bool
}

// Eval gives the result and flags of an F instruction whose rs1, rs2 and rs3 hold a, b and c.
func (f FPU) Eval(op isa.Op, a, b, c uint32, mode fpu.Mode) (uint32, fpu.Flags) {
	result, flags := float(f.Unit, op, a, b, c, mode)
	if f.QuietConversions && op >= isa.FToInt && op <= isa.FFromUint {
		flags &^= fpu.Inexact
	}
	return result, flags
}

func float(unit fpu.Unit, op isa.Op, a, b, c uint32, mode fpu.Mode) (uint32, fpu.Flags) {
	switch op {
	case isa.FAdd:
		return unit.Add(a, b, mode)
	case isa.FSub:
		return unit.Sub(a, b, mode)
	case isa.FMul:
		return unit.Mul(a, b, mode)
	case isa.FDiv:
		return unit.Div(a, b, mode)
	case isa.FSqrt:
		return unit.Sqrt(a, mode)
	case isa.FMadd:
		return unit.MulAdd(a, b, c, mode)
	case isa.FMsub:
		return unit.MulAdd(a, b, c^SignBit, mode)
	case isa.FNmsub:
		return unit.MulAdd(a^SignBit, b, c, mode)
	case isa.FNmadd:
		return unit.MulAdd(a^SignBit, b, c^SignBit, mode)
	case isa.FSignCopy:
		return a&^SignBit | b&SignBit, 0
	case isa.FSignNegate:
		return a&^SignBit | ^b&SignBit, 0
	case isa.FSignXor:
		return a ^ b&SignBit, 0
	case isa.FMin:
		return unit.Min(a, b)
	case isa.FMax:
		return unit.Max(a, b)
	case isa.FEq:
		return unit.Eq(a, b)
	case isa.FLt:
		return unit.Lt(a, b)
	case isa.FLe:
		return unit.Le(a, b)
	case isa.FToInt:
		return unit.ToInt(a, mode)
	case isa.FToUint:
		return unit.ToUint(a, mode)
	case isa.FFromInt:
		return unit.FromInt(a, mode)
	case isa.FFromUint:
		return unit.FromUint(a, mode)
	case isa.FToFloat:
		return unit.Min(a, a)
	case isa.FClass:
		return fpu.Class(a), 0
	default:
		return a, 0
	}
}
