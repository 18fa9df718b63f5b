package fpu

import "math"

// Div gives a / b.
func (u Unit) Div(a, b uint32, m Mode) (uint32, Flags) {
	if !isOrdinary(a) || !isOrdinary(b) {
		return u.specialQuotient(a, b)
	}
	sign := (a ^ b) & signBit
	sa, ea := unpack(a)
	sb, eb := unpack(b)
	dividend := sa << dividerBits
	return u.roundDivided(sign, dividend/sb, dividend%sb != 0, ea-eb+bias, m)
}

func (u Unit) specialQuotient(a, b uint32) (uint32, Flags) {
	sign := (a ^ b) & signBit
	switch {
	case isNaN(a) || isNaN(b):
		return canonicalNaN, signalled(a, b)
	case isInfinite(a) && isInfinite(b):
		return canonicalNaN, Invalid
	case isZero(a) && isZero(b):
		return canonicalNaN, Invalid | flagIf(u.RI5CY, DivideByZero)
	case isInfinite(a):
		return sign | infinity, flagIf(u.RI5CY, Overflow)
	case isInfinite(b):
		return sign, flagIf(u.RI5CY, Overflow)
	case isZero(b):
		return sign | infinity, DivideByZero
	}
	return sign, 0
}

// Sqrt gives the square root of a.
func (u Unit) Sqrt(a uint32, m Mode) (uint32, Flags) {
	switch {
	case isNaN(a):
		return canonicalNaN, signalled(a, a)
	case isZero(a):
		return a, 0
	case isNegative(a):
		return canonicalNaN, Invalid
	case isInfinite(a):
		return a, flagIf(u.RI5CY, Overflow)
	}
	significand, exponent := unpack(a)
	// Halving the exponent needs it even once the bias is taken off.
	radicand := significand << (2*dividerBits - fractionBits + 1 - exponent&1)
	root := integerRoot(radicand)
	return u.roundDivided(0, root, root*root != radicand, (exponent+bias)>>1, m)
}

// integerRoot is exact for an x that a float64 holds exactly: the host's root is
// correctly rounded, and so at most rounded up to the next integer.
func integerRoot(x uint64) uint64 {
	root := uint64(int64(math.Sqrt(float64(int64(x)))))
	if root*root > x {
		root--
	}
	return root
}

// dividerBits is how many bits behind the point RI5CY's divider works out. With
// the remainder, they are also enough to round correctly.
const dividerBits = 26

func (u Unit) roundDivided(sign uint32, digits uint64, remainder bool, exponent int, m Mode) (uint32, Flags) {
	if u.RI5CY {
		return roundAsRI5CY(sign, digits, exponent, m)
	}
	significand := digits << (unitBit - dividerBits)
	if remainder {
		significand |= 1
	}
	return u.round(sign, significand, exponent, m)
}

// roundAsRI5CY is the last stage of the core's divide and root unit, which
// drops the remainder and numbers the rounding modes differently.
func roundAsRI5CY(sign uint32, digits uint64, exponent int, m Mode) (uint32, Flags) {
	const point, dropped = 2 * dividerBits, 2*dividerBits - fractionBits
	digits <<= point - dividerBits
	if digits>>point == 0 {
		digits <<= 1
		exponent--
	}
	if exponent >= maxExponent {
		return sign | infinity, Overflow
	}
	tiny := exponent < 1
	if tiny {
		digits >>= 1 - exponent
	}
	switch m {
	case Down:
		m = Up
	case Up:
		m = Down
	case NearestMax:
		m = TowardZero
	}
	rounded := uint32(roundOff(digits, dropped, sign, m))
	flags := flagIf(digits&(1<<dropped-1) != 0, Inexact)
	if tiny {
		// A carry out of a subnormal is lost, which leaves zero.
		return sign | rounded&^hiddenBit, flags | Underflow
	}
	return sign | (uint32(exponent-1)<<fractionBits + rounded), flags
}
