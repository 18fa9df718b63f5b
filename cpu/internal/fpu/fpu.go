// Package fpu is binary32 arithmetic on bit patterns, with RISC-V's rounding
// modes and flags. It computes in integers, so that no result depends on the
// host's floating point or on what the compiler fuses.
package fpu

import "math/bits"

// Mode is a rounding mode, numbered as in the rm field and frm.
type Mode uint8

// The rounding modes.
const (
	NearestEven Mode = iota
	TowardZero
	Down
	Up
	NearestMax
)

// Flags is a set of exceptions, laid out as in fflags.
type Flags uint8

// The exceptions.
const (
	Inexact Flags = 1 << iota
	Underflow
	Overflow
	DivideByZero
	Invalid
)

// Unit is a floating-point unit. The zero value follows IEEE 754 as RISC-V
// specifies it.
type Unit struct {
	// RI5CY selects the departures from IEEE 754 that the core's RTL has.
	RI5CY bool
}

const (
	fractionBits = 23
	bias         = 127
	maxExponent  = 0xFF

	signBit      uint32 = 1 << 31
	hiddenBit    uint32 = 1 << fractionBits
	quietBit     uint32 = hiddenBit >> 1
	infinity     uint32 = maxExponent << fractionBits
	canonicalNaN uint32 = infinity | quietBit
)

func magnitude(a uint32) uint32  { return a &^ signBit }
func isZero(a uint32) bool       { return magnitude(a) == 0 }
func isFinite(a uint32) bool     { return magnitude(a) < infinity }
func isInfinite(a uint32) bool   { return magnitude(a) == infinity }
func isNaN(a uint32) bool        { return magnitude(a) > infinity }
func isNegative(a uint32) bool   { return a&signBit != 0 }
func isSignalling(a uint32) bool { return isNaN(a) && a&quietBit == 0 }

// isOrdinary reports whether a is finite and not zero.
func isOrdinary(a uint32) bool { return magnitude(a)-1 < infinity-1 }

func flagIf(condition bool, flags Flags) Flags {
	if condition {
		return flags
	}
	return 0
}

func signalled(a, b uint32) Flags { return flagIf(isSignalling(a) || isSignalling(b), Invalid) }

// unpack gives an ordinary number's 24-bit significand, with its top bit set,
// and its biased exponent, which for a subnormal is below 1.
func unpack(a uint32) (significand uint64, exponent int) {
	fraction, exponent := a&(hiddenBit-1), int(magnitude(a)>>fractionBits)
	if exponent != 0 {
		return uint64(fraction | hiddenBit), exponent
	}
	shift := fractionBits + 1 - bits.Len32(fraction)
	return uint64(fraction) << shift, 1 - shift
}
