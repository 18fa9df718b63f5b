package port

import (
	"math/bits"
	"time"

	"github.com/pulpemu/pulpemu/bus"
)

// Tick counts periods of the peripheral clock since reset.
type Tick uint64

// NeverTick is later than any tick of a run.
const NeverTick = Tick(bus.Never)

// Rates relates the core, peripheral and reference clocks, as the FLLs now
// stand. Rising reference edges are numbered from 1. Cycles and ticks past the
// range of a run come out as bus.Never.
type Rates interface {
	// RisingEdge is the cycle in which an edge comes.
	RisingEdge(n uint64) bus.Cycle
	// RisingEdges is how many have come in the cycles up to and including c.
	RisingEdges(c bus.Cycle) uint64
	// EdgeAfter is the first cycle after c with an edge, rising or falling.
	EdgeAfter(c bus.Cycle) bus.Cycle
	// TickAt is the first tick that starts no earlier than a cycle.
	TickAt(c bus.Cycle) Tick
	// CycleOf is the first cycle in which the core sees what happens in a tick.
	CycleOf(t Tick) bus.Cycle
	TimeAt(c bus.Cycle) time.Duration
	TimeOfTick(t Tick) time.Duration
	CycleAt(t time.Duration) bus.Cycle
}

// Clock tells the time. Devices only read it.
type Clock struct {
	// Now is the cycle that the devices have reached.
	Now bus.Cycle
	Rates
	// EdgeDelay is how long a reference edge takes to reach the devices.
	EdgeDelay bus.Cycle
}

// NextEdge is the first later cycle in which a reference edge reaches the devices.
func (k *Clock) NextEdge() bus.Cycle {
	return Later(k.EdgeAfter(Earlier(k.Now, k.EdgeDelay)), k.EdgeDelay)
}

// NextRisingEdge is NextEdge for rising ones.
func (k *Clock) NextRisingEdge() bus.Cycle {
	return Later(k.RisingEdge(k.RisingEdges(Earlier(k.Now, k.EdgeDelay))+1), k.EdgeDelay)
}

// Earlier subtracts, and stops at 0.
func Earlier(c, by bus.Cycle) bus.Cycle { return c - min(c, by) }

// Later adds, and stops at bus.Never.
func Later(c, by bus.Cycle) bus.Cycle { return min(c+by, bus.Never) }

// MulAdd is a*b + c, or bus.Never if that is less.
func MulAdd(a, b, c uint64) uint64 {
	high, low := bits.Mul64(a, b)
	if high != 0 || low >= uint64(bus.Never) {
		return uint64(bus.Never)
	}
	return min(low+min(c, uint64(bus.Never)), uint64(bus.Never))
}
