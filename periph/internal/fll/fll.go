// Package fll has the frequency-locked loops that make the clocks: Ideal ones, and
// GVSoC's Looped ones. Each is a device and the port.Rates of its board.
package fll

import (
	"math"
	"math/bits"
	"time"

	"github.com/pulpemu/pulpemu/bus"
)

// The FLLs, in the order of their registers.
const (
	core = iota
	peripheral
	cluster
	count
)

// The registers of one FLL, by word.
const (
	status = iota
	conf1
	conf2
	integrator
)

// Fields of CONF1.
const (
	Gated      = 1 << 30
	ClosedLoop = 1 << 31
)

func factor(conf1 uint32) uint32  { return conf1 & 0xFFFF }
func divider(conf1 uint32) uint32 { return conf1 >> 26 & 15 }

// Retime makes a change to the rates, and has the devices follow it.
type Retime func(change func())

// mulAddDiv is (a*b + c) / d with its remainder. The quotient stops at bus.Never.
func mulAddDiv(a, b, c, d uint64) (quotient, remainder uint64) {
	high, low := bits.Mul64(a, b)
	low, carry := bits.Add64(low, c, 0)
	if high += carry; high >= d {
		return uint64(bus.Never), 0
	}
	quotient, remainder = bits.Div64(high, low, d)
	return min(quotient, uint64(bus.Never)), remainder
}

// nanoseconds turns a saturated count into a Duration that is saturated too.
func nanoseconds(n uint64) time.Duration {
	if n >= uint64(bus.Never) {
		return math.MaxInt64
	}
	return time.Duration(n)
}
