package fpu

// rank orders the numbers as integers, with -0 just below +0.
func rank(a uint32) int32 {
	if isNegative(a) {
		return ^int32(magnitude(a))
	}
	return int32(a)
}

func equal(a, b uint32) bool { return a == b || isZero(a|b) }

func truth(condition bool) uint32 {
	if condition {
		return 1
	}
	return 0
}

// Eq gives 1 if a = b, and otherwise 0.
func (Unit) Eq(a, b uint32) (uint32, Flags) {
	return truth(equal(a, b) && !isNaN(a)), signalled(a, b)
}

// Lt gives 1 if a < b, and otherwise 0.
func (Unit) Lt(a, b uint32) (uint32, Flags) {
	if isNaN(a) || isNaN(b) {
		return 0, Invalid
	}
	return truth(rank(a) < rank(b) && !equal(a, b)), 0
}

// Le gives 1 if a <= b, and otherwise 0.
func (Unit) Le(a, b uint32) (uint32, Flags) {
	if isNaN(a) || isNaN(b) {
		return 0, Invalid
	}
	return truth(rank(a) < rank(b) || equal(a, b)), 0
}

// Min gives the lesser of a and b, ignoring a NaN.
func (Unit) Min(a, b uint32) (uint32, Flags) { return choose(a, b, rank(a) < rank(b)) }

// Max gives the greater of a and b, ignoring a NaN.
func (Unit) Max(a, b uint32) (uint32, Flags) { return choose(a, b, rank(a) > rank(b)) }

func choose(a, b uint32, preferA bool) (uint32, Flags) {
	switch flags := signalled(a, b); {
	case isNaN(a) && isNaN(b):
		return canonicalNaN, flags
	case isNaN(b) || preferA && !isNaN(a):
		return a, flags
	default:
		return b, flags
	}
}

// Class gives the result of fclass.s: one of ten bits, from negative infinity
// up to positive infinity and then the signalling and the quiet NaN.
func Class(a uint32) uint32 {
	fromZero := 0
	switch {
	case isSignalling(a):
		return 1 << 8
	case isNaN(a):
		return 1 << 9
	case isInfinite(a):
		fromZero = 3
	case magnitude(a) >= hiddenBit:
		fromZero = 2
	case !isZero(a):
		fromZero = 1
	}
	if isNegative(a) {
		return 1 << (3 - fromZero)
	}
	return 1 << (4 + fromZero)
}
