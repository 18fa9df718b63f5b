// Package alu computes the results of instructions from their operands. It is
// the one statement of what each computes: the engines either call it or are
// tested against it.
package alu

import (
	"math"
	"math/bits"

	"github.com/pulpemu/pulpemu/cpu/internal/isa"
)

// Eval gives the result of an integer instruction whose rs1, rs2 and rs3 hold
// a, b and c. For auipc, a is the pc.
func Eval(in *isa.Inst, a, b, c uint32) uint32 {
	if in.Is(isa.Immediate) {
		b = in.Imm
	}
	switch in.Op {
	case isa.Add, isa.Lui, isa.Auipc:
		return a + b
	case isa.Sub:
		return a - b
	case isa.Sll:
		return a << (b & 31)
	case isa.Slt:
		return Bit(int32(a) < int32(b))
	case isa.Sltu:
		return Bit(a < b)
	case isa.Xor:
		return a ^ b
	case isa.Srl:
		return a >> (b & 31)
	case isa.Sra:
		return uint32(int32(a) >> (b & 31))
	case isa.Or:
		return a | b
	case isa.And:
		return a & b
	case isa.Mul:
		return a * b
	case isa.Mulh:
		return uint32(int64(int32(a)) * int64(int32(b)) >> 32)
	case isa.Mulhsu:
		return uint32(int64(int32(a)) * int64(b) >> 32)
	case isa.Mulhu:
		return uint32(uint64(a) * uint64(b) >> 32)
	case isa.Div, isa.Divu, isa.Rem, isa.Remu:
		return divide(in.Op, a, b)
	}
	if in.Op >= isa.VAdd {
		return vector(in, a, b, c)
	}
	return scalar(in, a, b, c)
}

// Bit gives 1 for true and 0 for false.
func Bit(condition bool) uint32 {
	if condition {
		return 1
	}
	return 0
}

// Taken reports whether a branch whose rs1 and rs2 hold a and b is taken.
func Taken(in *isa.Inst, a, b uint32) bool {
	if in.Is(isa.Immediate) {
		b = uint32(int8(in.Aux))
	}
	switch in.Op {
	case isa.Beq:
		return a == b
	case isa.Bne:
		return a != b
	case isa.Blt:
		return int32(a) < int32(b)
	case isa.Bge:
		return int32(a) >= int32(b)
	case isa.Bltu:
		return a < b
	default:
		return a >= b
	}
}

// Extend widens the low in.Size bytes of v, with the sign if the instruction is Signed.
func Extend(in *isa.Inst, v uint32) uint32 {
	return lowBits(v, 8*uint32(in.Size), in.Is(isa.Signed))
}

func lowBits(v, width uint32, signed bool) uint32 {
	return shiftRight(v<<(32-width), 32-width, signed)
}

func shiftRight(v, n uint32, signed bool) uint32 {
	if signed {
		return uint32(int32(v) >> n)
	}
	return v >> n
}

// divide relies on Go, like RISC-V, letting the most negative number over -1 wrap.
func divide(op isa.Op, a, b uint32) uint32 {
	switch {
	case b == 0 && (op == isa.Div || op == isa.Divu):
		return math.MaxUint32
	case b == 0:
		return a
	case op == isa.Div:
		return uint32(int32(a) / int32(b))
	case op == isa.Divu:
		return a / b
	case op == isa.Rem:
		return uint32(int32(a) % int32(b))
	default:
		return a % b
	}
}

func scalar(in *isa.Inst, a, b, c uint32) uint32 {
	signed := in.Is(isa.Signed)
	switch in.Op {
	case isa.Abs:
		return uint32(max(int32(a), -int32(a)))
	case isa.Sle:
		return Bit(int32(a) <= int32(b))
	case isa.Sleu:
		return Bit(a <= b)
	case isa.Min:
		return uint32(min(int32(a), int32(b)))
	case isa.Minu:
		return min(a, b)
	case isa.Max:
		return uint32(max(int32(a), int32(b)))
	case isa.Maxu:
		return max(a, b)
	case isa.Ror:
		return bits.RotateLeft32(a, -int(b&31))
	case isa.FindFirst:
		return uint32(bits.TrailingZeros32(a))
	case isa.FindLast:
		return min(uint32(bits.Len32(a))-1, 32)
	case isa.LeadingBits:
		return uint32(bits.LeadingZeros32(a^uint32(int32(a)>>31))-1) * Bit(a != 0)
	case isa.CountOnes:
		return uint32(bits.OnesCount32(a))
	case isa.Extend:
		return Extend(in, a)
	case isa.Clip:
		if int32(a) <= int32(^b) {
			return ^b
		}
		return uint32(min(int32(a), int32(b)))
	case isa.Clipu:
		return uint32(min(int32(a), int32(b))) * Bit(int32(a) > 0)
	case isa.Mac:
		return c + a*b
	case isa.Msu:
		return c - a*b
	case isa.Extract:
		return lowBits(shiftRight(a, b&31, signed), b>>5&31+1, signed)
	case isa.Insert:
		return c&^FieldMask(b) | a<<(b&31)&FieldMask(b)
	case isa.BitClear:
		return a &^ FieldMask(b)
	case isa.BitSet:
		return a | FieldMask(b)
	case isa.BitReverse:
		return reverseGroups(a<<(b&31), GroupSize(b))
	case isa.MulShift:
		if in.Is(isa.High) {
			a, b = a>>16, b>>16
		}
		return normalise(in, lowBits(a, 16, signed)*lowBits(b, 16, signed)+c, uint32(in.Aux))
	case isa.AddShift:
		return normalise(in, a+b, uint32(in.Aux))
	case isa.SubShift:
		return normalise(in, a-b, uint32(in.Aux))
	case isa.AddShiftReg:
		return normalise(in, c+a, b&31)
	default:
		return normalise(in, c-a, b&31)
	}
}

// FieldMask gives the bits of the field whose length less one is in bits 9:5
// of b and whose position is in bits 4:0.
func FieldMask(b uint32) uint32 { return (2<<(b>>5&31) - 1) << (b & 31) }

// GroupSize gives the width of the groups that p.bitrev reverses.
func GroupSize(b uint32) uint32 { return b>>5&3%3 + 1 }

func reverseGroups(v, size uint32) (reversed uint32) {
	for at := uint32(0); at+size <= 32; at += size {
		reversed |= v << at >> (32 - size) << at
	}
	return reversed
}

func normalise(in *isa.Inst, v, n uint32) uint32 {
	if in.Is(isa.Round) {
		v += 1 << n >> 1
	}
	return shiftRight(v, n, in.Is(isa.Signed))
}
