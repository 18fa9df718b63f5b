package firmware_test

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/soc"
)

// calculation is one of the cases in testdata/arithmetic.c. Floats are their bits.
type calculation struct {
	Dividend, Divisor, Quotient, Remainder             uint64
	A, B, Sum, Difference, Product, Ratio, FromInteger uint32
	Relations                                          uint32
}

func canonicalBits(f float32) uint32 {
	if math.IsNaN(float64(f)) {
		return 0x7fc00000
	}
	return math.Float32bits(f)
}

func (c calculation) solved() calculation {
	a, b := math.Float32frombits(c.A), math.Float32frombits(c.B)
	c.Quotient, c.Remainder = c.Dividend/c.Divisor, c.Dividend%c.Divisor
	c.Sum, c.Difference, c.Product, c.Ratio = canonicalBits(a+b), canonicalBits(a-b), canonicalBits(a*b), canonicalBits(a/b)
	c.FromInteger = canonicalBits(float32(int32(c.Dividend)))
	for bit, holds := range []bool{a < b, a <= b, a == b, a != b, a >= b, a > b} {
		if holds {
			c.Relations |= 1 << bit
		}
	}
	return c
}

// awkwardFloat favours the ends of the range, close exponents, and fractions that tie or carry.
func awkwardFloat(random *rand.Rand) uint32 {
	exponents := []uint32{0, 1, 254, 255, 103, 126, 127, 128, random.Uint32N(256), 115 + random.Uint32N(25)}
	fractions := []uint32{0, 1, 1<<23 - 1, 1 << random.IntN(23), random.Uint32N(1 << 23), random.Uint32N(1 << 23)}
	return random.Uint32N(2)<<31 | exponents[random.IntN(len(exponents))]<<23 | fractions[random.IntN(len(fractions))]
}

func TestSupportRoutinesAgreeWithGo(t *testing.T) {
	t.Parallel()
	image := build(t, "arithmetic.c")
	random := rand.New(rand.NewPCG(1, 2))
	for range 2 {
		cases := make([]calculation, 4096)
		for i := range cases {
			cases[i] = calculation{
				Dividend: random.Uint64() >> random.IntN(64), Divisor: max(1, random.Uint64()>>random.IntN(64)),
				A: awkwardFloat(random), B: awkwardFloat(random),
			}
		}
		g := boot(t, image, soc.RTL)
		g.write("cases", cases)
		require.Zero(t, g.finish())
		results := make([]calculation, len(cases))
		_, err := binary.Decode(g.read("cases"), binary.LittleEndian, results)
		require.NoError(t, err)
		for i, c := range cases {
			require.Equal(t, c.solved(), results[i])
		}
	}
}
