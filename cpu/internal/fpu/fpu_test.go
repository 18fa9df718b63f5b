package fpu

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

const (
	one, two, three = 0x3F800000, 0x40000000, 0x40400000
	half            = 0x3F000000
	almostOne       = 0x3F7FFFFF
	largest         = 0x7F7FFFFF
	smallestNormal  = 0x00800000
	minusTwoToThe31 = 0xCF000000
)

func TestRI5CYDepartures(t *testing.T) {
	for name, c := range map[string]struct {
		operation   func(Unit) (uint32, Flags)
		ieee, ri5cy result
	}{
		"zero product rounding down": {func(u Unit) (uint32, Flags) { return u.Mul(0, one, Down) },
			result{0, 0}, result{signBit, 0}},
		"lowest integer": {func(u Unit) (uint32, Flags) { return u.ToInt(minusTwoToThe31, NearestEven) },
			result{signBit, 0}, result{signBit, Invalid}},
		"product rounds up to a normal": {func(u Unit) (uint32, Flags) { return u.Mul(smallestNormal, almostOne, NearestEven) },
			result{smallestNormal, Underflow | Inexact}, result{smallestNormal, Inexact}},
		"a third": {func(u Unit) (uint32, Flags) { return u.Div(one, three, NearestEven) },
			result{0x3EAAAAAB, Inexact}, result{0x3EAAAAAA, Inexact}},
		"down rounds up": {func(u Unit) (uint32, Flags) { return u.Div(one, three, Down) },
			result{0x3EAAAAAA, Inexact}, result{0x3EAAAAAB, Inexact}},
		"quotient overflows": {func(u Unit) (uint32, Flags) { return u.Div(largest, half, TowardZero) },
			result{largest, Overflow | Inexact}, result{infinity, Overflow}},
		"exact subnormal quotient": {func(u Unit) (uint32, Flags) { return u.Div(smallestNormal, two, NearestEven) },
			result{0x00400000, 0}, result{0x00400000, Underflow}},
		"quotient rounds up to a normal": {func(u Unit) (uint32, Flags) { return u.Div(0x00FFFFFF, two, NearestEven) },
			result{smallestNormal, Underflow | Inexact}, result{0, Underflow | Inexact}},
		"zero by zero": {func(u Unit) (uint32, Flags) { return u.Div(0, 0, NearestEven) },
			result{canonicalNaN, Invalid}, result{canonicalNaN, Invalid | DivideByZero}},
		"by infinity": {func(u Unit) (uint32, Flags) { return u.Div(one, infinity, NearestEven) },
			result{0, 0}, result{0, Overflow}},
		"root of infinity": {func(u Unit) (uint32, Flags) { return u.Sqrt(infinity, NearestEven) },
			result{infinity, 0}, result{infinity, Overflow}},
	} {
		assert.Equal(t, c.ieee, resultOf(c.operation(Unit{})), name)
		assert.Equal(t, c.ri5cy, resultOf(c.operation(Unit{RI5CY: true})), name)
	}
}

func TestClass(t *testing.T) {
	for bit, a := range []uint32{
		0xFF800000, 0x80800000, 0x807FFFFF, 0x80000000, 0, 1, largest, 0x7F800000, 0xFF800001, 0x7FC00000,
	} {
		assert.Equal(t, uint32(1)<<bit, Class(a), "%08x", a)
	}
}

func BenchmarkMulAdd(b *testing.B) {
	a := uint32(one)
	for b.Loop() {
		a, _ = Unit{}.MulAdd(a, almostOne, half, NearestEven)
	}
}
