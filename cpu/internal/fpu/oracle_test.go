package fpu

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

// The oracle takes results that involve no rounding from the host's float64,
// and rounds the others from math/big values that are exact or far too
// precise to matter.
const oraclePrecision = 700

type result struct {
	Value uint32
	Flags Flags
}

func resultOf(value uint32, flags Flags) result { return result{value, flags} }

func wide(a uint32) float64        { return float64(math.Float32frombits(a)) }
func precise(f float64) *big.Float { return new(big.Float).SetPrec(oraclePrecision).SetFloat64(f) }

// toMultiple rounds x to a multiple of 2^quantum.
func toMultiple(x *big.Float, quantum int, m Mode) *big.Float {
	scaled := new(big.Float).SetMantExp(x, -quantum)
	whole, _ := scaled.Int(nil)
	rest := precise(0).Sub(scaled, precise(0).SetInt(whole))
	half := precise(0).Abs(rest).Cmp(big.NewFloat(0.5))
	away := [...]bool{
		NearestEven: half > 0 || half == 0 && whole.Bit(0) == 1,
		TowardZero:  false,
		Down:        rest.Sign() < 0,
		Up:          rest.Sign() > 0,
		NearestMax:  half >= 0,
	}
	if away[m] {
		whole.Add(whole, big.NewInt(int64(x.Sign())))
	}
	return new(big.Float).SetMantExp(precise(0).SetInt(whole), quantum)
}

func rounded(x *big.Float, m Mode) result {
	quantum := x.MantExp(nil) - 24
	unbounded, _ := toMultiple(x, quantum, m).Float64()
	delivered := toMultiple(x, max(quantum, -149), m)
	value, _ := delivered.Float64()
	var flags Flags
	switch {
	case math.Abs(unbounded) > math.MaxFloat32:
		flags, value = Overflow|Inexact, math.Inf(1)
		if m == TowardZero || m == Up && x.Sign() < 0 || m == Down && x.Sign() > 0 {
			value = math.MaxFloat32
		}
	case delivered.Cmp(x) == 0:
	case math.Abs(unbounded) < 0x1p-126:
		flags = Underflow | Inexact
	default:
		flags = Inexact
	}
	return result{math.Float32bits(float32(math.Copysign(value, float64(x.Sign())))), flags}
}

// expected gives the result of an operation from its float64 outcome, and from
// exact where that outcome is a finite number other than zero.
func expected(host float64, exact func() *big.Float, m Mode, operands ...uint32) result {
	if !math.IsNaN(host) {
		if host == 0 || math.IsInf(host, 0) {
			return result{math.Float32bits(float32(host)), 0}
		}
		return rounded(exact(), m)
	}
	flags := Invalid
	for _, a := range operands {
		if math.IsNaN(wide(a)) && a&0x00400000 == 0 {
			return result{0x7FC00000, Invalid}
		} else if math.IsNaN(wide(a)) {
			flags = 0
		}
	}
	return result{0x7FC00000, flags}
}

func expectedSum(x, y float64, m Mode, operands ...uint32) result {
	host := x + y
	if m == Down {
		host = -(-x - y) // the same, but for the sign of a zero
	}
	return expected(host, func() *big.Float { return precise(0).Add(precise(x), precise(y)) }, m, operands...)
}

func expectedInteger(a uint32, m Mode, lowest, highest float64) result {
	x := wide(a)
	whole := [...]func(float64) float64{math.RoundToEven, math.Trunc, math.Floor, math.Ceil, math.Round}[m](x)
	switch {
	case math.IsNaN(x) || whole > highest:
		return result{uint32(int64(highest)), Invalid}
	case whole < lowest:
		return result{uint32(int64(lowest)), Invalid}
	}
	return result{uint32(int64(whole)), flagIf(whole != x, Inexact)}
}

// operand favours the values at which rounding goes wrong: the ends of the
// exponent range, runs of ones and zeros, and neighbours of another operand.
func operand(r *rand.Rand, near uint32) uint32 {
	sign := r.Uint32() << 31
	if r.IntN(6) == 0 {
		return sign ^ (near + r.Uint32N(5) - 2)
	}
	exponents := [...]uint32{
		0, 1, 254, 255, r.Uint32N(256), 126 + r.Uint32N(3), 120 + r.Uint32N(42), 60 + r.Uint32N(8),
		near>>23 + r.Uint32N(60) - 30,
	}
	fractions := [...]uint32{
		0, math.MaxUint32, r.Uint32(), r.Uint32(), r.Uint32() << r.IntN(23), ^(r.Uint32N(1<<23) >> r.IntN(23)), 1 << r.IntN(23),
	}
	return sign | exponents[r.IntN(len(exponents))]&0xFF<<23 | fractions[r.IntN(len(fractions))]&0x7FFFFF
}

func TestAgreesWithExactArithmetic(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var u Unit
	for range 40_000 {
		a := operand(r, r.Uint32())
		b := operand(r, a)
		x, y := wide(a), wide(b)
		product := float64(x * y) // exact; the conversion forbids fusing
		c := operand(r, math.Float32bits(float32(product)))
		m := Mode(r.IntN(5))
		check := func(operation string, want, got result) {
			if want != got {
				require.Equal(t, want, got, "%s of %08x %08x %08x in mode %d", operation, a, b, c, m)
			}
		}

		check("add", expectedSum(x, y, m, a, b), resultOf(u.Add(a, b, m)))
		check("sub", expectedSum(x, -y, m, a, b), resultOf(u.Sub(a, b, m)))
		mul := expected(product, func() *big.Float { return precise(product) }, m, a, b)
		check("mul", mul, resultOf(u.Mul(a, b, m)))
		mulAdd := expectedSum(product, wide(c), m, a, b, c)
		mulAdd.Flags |= mul.Flags & Invalid
		check("muladd", mulAdd, resultOf(u.MulAdd(a, b, c, m)))
		div := expected(x/y, func() *big.Float { return precise(0).Quo(precise(x), precise(y)) }, m, a, b)
		div.Flags |= flagIf(y == 0 && math.IsInf(x/y, 0) && !math.IsInf(x, 0), DivideByZero)
		check("div", div, resultOf(u.Div(a, b, m)))
		// A root that is not exact in binary32 lies further from every rounding boundary than a float64 errs.
		check("sqrt", expected(math.Sqrt(x), func() *big.Float { return precise(math.Sqrt(x)) }, m, a), resultOf(u.Sqrt(a, m)))

		check("toint", expectedInteger(a, m, math.MinInt32, math.MaxInt32), resultOf(u.ToInt(a, m)))
		check("touint", expectedInteger(a, m, 0, math.MaxUint32), resultOf(u.ToUint(a, m)))
		n := uint32(int32(a) >> r.IntN(32))
		signed, unsigned := float64(int32(n)), float64(n)
		check("fromint", expected(signed, func() *big.Float { return precise(signed) }, m), resultOf(u.FromInt(n, m)))
		check("fromuint", expected(unsigned, func() *big.Float { return precise(unsigned) }, m), resultOf(u.FromUint(n, m)))

		unordered := flagIf(math.IsNaN(x) || math.IsNaN(y), Invalid)
		signalling := unordered & expected(math.NaN(), nil, m, a, b).Flags
		check("eq", result{truth(x == y), signalling}, resultOf(u.Eq(a, b)))
		check("lt", result{truth(x < y), unordered}, resultOf(u.Lt(a, b)))
		check("le", result{truth(x <= y), unordered}, resultOf(u.Le(a, b)))
		if math.IsNaN(x) {
			x = y
		} else if math.IsNaN(y) {
			y = x
		}
		for name, pair := range map[string]struct {
			host float64
			got  result
		}{"min": {min(x, y), resultOf(u.Min(a, b))}, "max": {max(x, y), resultOf(u.Max(a, b))}} {
			check(name, result{expected(pair.host, func() *big.Float { return precise(pair.host) }, m).Value, signalling}, pair.got)
		}
	}
}
