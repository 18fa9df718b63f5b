package fpu

import "math/bits"

// An unrounded result is a significand in 64 bits, with the binary point below
// bit unitBit, and a biased exponent. Its lowest bit also stands for any
// non-zero bits that did not fit.
const (
	unitBit   = 62
	extraBits = unitBit - fractionBits
)

// shiftRightSticky is x >> n with the lowest bit set if any lost bit was.
func shiftRightSticky(x uint64, n int) uint64 {
	n = min(n, 63)
	if x&(1<<(n&63)-1) != 0 {
		return x>>(n&63) | 1
	}
	return x >> (n & 63)
}

// roundOff drops the low n bits of the magnitude x, which is below 2^63.
func roundOff(x uint64, n int, sign uint32, m Mode) uint64 {
	n &= 63
	half := uint64(1) << n >> 1
	switch {
	case m == NearestEven:
		x += half - 1 + x>>n&1
	case m == NearestMax:
		x += half
	case m == Down && sign != 0, m == Up && sign == 0:
		x += 2*half - 1
	}
	return x >> n
}

// round gives the binary32 for a non-zero significand below 2^63.
func (u Unit) round(sign uint32, significand uint64, exponent int, m Mode) (uint32, Flags) {
	shift := bits.LeadingZeros64(significand) - 1
	significand <<= shift & 63
	exponent -= shift
	if exponent < 1 {
		return u.roundTiny(sign, significand, exponent, m)
	}
	// The hidden bit, and a carry out of the fraction, add to the exponent.
	result := uint64(exponent-1)<<fractionBits + roundOff(significand, extraBits, sign, m)
	if result >= uint64(infinity) {
		return overflowed(sign, m), Overflow | Inexact
	}
	return sign | uint32(result), flagIf(significand&(1<<extraBits-1) != 0, Inexact)
}

func overflowed(sign uint32, m Mode) uint32 {
	if m == TowardZero || m == Down && sign == 0 || m == Up && sign != 0 {
		return sign | (infinity - 1)
	}
	return sign | infinity
}

func (u Unit) roundTiny(sign uint32, significand uint64, exponent int, m Mode) (uint32, Flags) {
	subnormal := shiftRightSticky(significand, 1-exponent)
	result := uint32(roundOff(subnormal, extraBits, sign, m))
	if subnormal&(1<<extraBits-1) == 0 {
		return sign | result, 0
	}
	// IEEE 754 asks whether the result would be tiny with all 24 bits of
	// precision. RI5CY looks only at the result that it delivers.
	tiny := result < hiddenBit
	if !u.RI5CY {
		tiny = exponent < 0 || roundOff(significand, extraBits, sign, m) < 2*uint64(hiddenBit)
	}
	return sign | result, Inexact | flagIf(tiny, Underflow)
}
