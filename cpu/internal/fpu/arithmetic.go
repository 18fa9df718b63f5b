package fpu

// term is an exact non-zero addend, in the form that round takes. Its top bit is
// at most two below unitBit, which leaves room for the carry of a sum.
type term struct {
	sign        uint32
	significand uint64
	exponent    int
}

func termOf(a uint32) term {
	significand, exponent := unpack(a)
	return term{a & signBit, significand << (extraBits - 2), exponent + 2}
}

func productOf(a, b uint32) term {
	sa, ea := unpack(a)
	sb, eb := unpack(b)
	return term{(a ^ b) & signBit, sa * sb << (unitBit - 2*fractionBits - 2), ea + eb - bias + 2}
}

// sum loses bits of the smaller term only when it is so much smaller that at
// most two leading bits cancel, so one sticky bit is enough.
func (u Unit) sum(x, y term, m Mode) (uint32, Flags) {
	if x.exponent < y.exponent {
		x, y = y, x
	}
	aligned := int64(shiftRightSticky(y.significand, x.exponent-y.exponent))
	if x.sign != y.sign {
		aligned = -aligned
	}
	total := int64(x.significand) + aligned
	if total == 0 {
		return cancelled(m), 0
	}
	if total < 0 {
		total, x.sign = -total, y.sign
	}
	return u.round(x.sign, uint64(total), x.exponent, m)
}

// cancelled is the zero that opposite terms add up to.
func cancelled(m Mode) uint32 {
	if m == Down {
		return signBit
	}
	return 0
}

// Add gives a + b.
func (u Unit) Add(a, b uint32, m Mode) (uint32, Flags) {
	switch {
	case isOrdinary(a) && isOrdinary(b):
		return u.sum(termOf(a), termOf(b), m)
	case isNaN(a) || isNaN(b):
		return canonicalNaN, signalled(a, b)
	case a^b == signBit && isInfinite(a):
		return canonicalNaN, Invalid
	case a^b == signBit:
		return cancelled(m), 0
	case isInfinite(a) || isZero(b):
		return a, 0
	}
	return b, 0
}

// Sub gives a - b.
func (u Unit) Sub(a, b uint32, m Mode) (uint32, Flags) { return u.Add(a, b^signBit, m) }

// Mul gives a * b.
func (u Unit) Mul(a, b uint32, m Mode) (uint32, Flags) {
	if isOrdinary(a) && isOrdinary(b) {
		p := productOf(a, b)
		return u.round(p.sign, p.significand, p.exponent, m)
	}
	product, flags := specialProduct(a, b)
	if u.RI5CY && product == 0 {
		// The core multiplies by computing a * b + -0.
		return cancelled(m), flags
	}
	return product, flags
}

// specialProduct is a * b where an operand is zero, infinite or NaN.
func specialProduct(a, b uint32) (uint32, Flags) {
	sign := (a ^ b) & signBit
	switch {
	case isNaN(a) || isNaN(b):
		return canonicalNaN, signalled(a, b)
	case isFinite(a) && isFinite(b):
		return sign, 0
	case isZero(a) || isZero(b):
		return canonicalNaN, Invalid
	}
	return sign | infinity, 0
}

// MulAdd gives a * b + c with one rounding.
func (u Unit) MulAdd(a, b, c uint32, m Mode) (uint32, Flags) {
	switch {
	case !isOrdinary(a) || !isOrdinary(b):
		product, productFlags := specialProduct(a, b)
		result, flags := u.Add(product, c, m)
		return result, flags | productFlags
	case isOrdinary(c):
		return u.sum(productOf(a, b), termOf(c), m)
	case isZero(c):
		return u.Mul(a, b, m)
	case isNaN(c):
		return canonicalNaN, signalled(c, c)
	}
	return c, 0
}
