package fpu

import "math"

// ToInt converts a to an int32, saturating.
func (u Unit) ToInt(a uint32, m Mode) (uint32, Flags) {
	if u.RI5CY {
		// The core takes -2^31 for out of range, which gives the same value.
		return toInteger(a, m, math.MaxInt32, math.MaxInt32, signBit)
	}
	return toInteger(a, m, math.MaxInt32, -math.MinInt32, signBit)
}

// ToUint converts a to a uint32, saturating.
func (Unit) ToUint(a uint32, m Mode) (uint32, Flags) {
	return toInteger(a, m, math.MaxUint32, 0, 0)
}

// toInteger accepts results from -negativeReach to highest, and gives lowest or
// highest for the others.
func toInteger(a uint32, m Mode, highest, negativeReach, lowest uint32) (uint32, Flags) {
	const point = 30
	whole, flags := uint64(math.MaxUint64), Flags(0)
	if isZero(a) {
		return 0, 0
	}
	if significand, exponent := unpack(a); exponent < bias+32 {
		fixed := shiftRightSticky(significand<<extraBits, unitBit-point-(exponent-bias))
		whole, flags = roundOff(fixed, point, a&signBit, m), flagIf(fixed&(1<<point-1) != 0, Inexact)
	}
	switch negative := isNegative(a) && !isNaN(a); {
	case negative && whole > uint64(negativeReach):
		return lowest, Invalid
	case negative:
		return -uint32(whole), flags
	case whole > uint64(highest):
		return highest, Invalid
	}
	return uint32(whole), flags
}

// FromInt converts the int32 a.
func (u Unit) FromInt(a uint32, m Mode) (uint32, Flags) {
	if isNegative(a) {
		return u.round(signBit, uint64(-a), bias+unitBit, m)
	}
	return u.FromUint(a, m)
}

// FromUint converts the uint32 a.
func (u Unit) FromUint(a uint32, m Mode) (uint32, Flags) {
	if a == 0 {
		return 0, 0
	}
	return u.round(0, uint64(a), bias+unitBit, m)
}
