package periph

import (
	"math"
	"math/bits"
	"time"

	"github.com/pulpemu/pulpemu/bus"
)

// tick counts periods of the peripheral clock since reset.
type tick uint64

const neverTick = tick(bus.Never)

// The FLLs, in the order of their registers.
const (
	coreFLL = iota
	peripheralFLL
	clusterFLL
	fllCount
)

// The registers of one FLL.
const (
	fllStatus = iota
	fllConf1
	fllConf2
	fllIntegrator
)

// Fields of an FLL's CONF1.
const (
	fllGated      = 1 << 30
	fllClosedLoop = 1 << 31
)

func fllFactor(conf1 uint32) uint32  { return conf1 & 0xFFFF }
func fllDivider(conf1 uint32) uint32 { return conf1 >> 26 & 15 }

// clocks relates the core, peripheral and reference clocks, as the FLLs now
// stand. Rising reference edges are numbered from 1. Cycles and ticks past the
// range of a run come out as bus.Never.
type clocks interface {
	// risingEdge is the cycle in which an edge comes.
	risingEdge(n uint64) bus.Cycle
	// risingEdges is how many have come in the cycles up to and including c.
	risingEdges(c bus.Cycle) uint64
	// edgeAfter is the first cycle after c with an edge, rising or falling.
	edgeAfter(c bus.Cycle) bus.Cycle
	// tickAt is the first tick that starts no earlier than a cycle.
	tickAt(c bus.Cycle) tick
	// cycleOf is the first cycle in which the core sees what happens in a tick.
	cycleOf(t tick) bus.Cycle
	timeAt(c bus.Cycle) time.Duration
	cycleAt(t time.Duration) bus.Cycle

	readFLL(offset uint32) uint32
	// writeFLL reports false for a register that cannot be written.
	writeFLL(offset, word uint32, now bus.Cycle) (bool, error)
}

func (b *Board) writeFLL(offset, word uint32) (bool, error) {
	b.catchUp()
	b.runTimer()
	ok, err := b.clocks.writeFLL(offset, word, b.now)
	b.retime()
	return ok, err
}

// nextEdge is the first later cycle in which a reference edge reaches the devices.
func (b *Board) nextEdge() bus.Cycle {
	return later(b.clocks.edgeAfter(earlier(b.now, b.rules.edgeDelay)), b.rules.edgeDelay)
}

func (b *Board) nextRisingEdge() bus.Cycle {
	n := b.clocks.risingEdges(earlier(b.now, b.rules.edgeDelay))
	return later(b.clocks.risingEdge(n+1), b.rules.edgeDelay)
}

func earlier(c, by bus.Cycle) bus.Cycle { return c - min(c, by) }
func later(c, by bus.Cycle) bus.Cycle   { return min(c+by, bus.Never) }

// mulAdd is a*b + c, or bus.Never if that is less.
func mulAdd(a, b, c uint64) uint64 {
	high, low := bits.Mul64(a, b)
	if high != 0 || low >= uint64(bus.Never) {
		return uint64(bus.Never)
	}
	return min(low+min(c, uint64(bus.Never)), uint64(bus.Never))
}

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
