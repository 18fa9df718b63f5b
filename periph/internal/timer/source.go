package timer

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/port"
)

// source is what a counter counts.
type source struct {
	reference bool
	delay     bus.Cycle // from a reference edge to the count
	divisor   uint64
}

func (t *Timer) sourceOf(config uint32) source {
	s := source{reference: config&Reference != 0, delay: t.Clock.EdgeDelay, divisor: 1}
	switch limit := uint64(config >> 8 & 0xFF); {
	case config&Prescale == 0 || limit == 0:
	case s.reference:
		s.divisor = limit
	default:
		s.divisor = limit + 1
	}
	return s
}

func (t *Timer) pulsesBy(s source, c bus.Cycle) uint64 {
	if s.reference {
		return t.Clock.RisingEdges(port.Earlier(c, s.delay))
	}
	return uint64(c)
}

func (t *Timer) cycleOfPulse(s source, pulse uint64) bus.Cycle {
	if s.reference && pulse < uint64(bus.Never) {
		return port.Later(t.Clock.RisingEdge(pulse), s.delay)
	}
	return bus.Cycle(pulse)
}

// pulseOfIncrement is the pulse that brings the nth increment from now.
func (c *counter) pulseOfIncrement(s source, n uint64) uint64 {
	if c.config&On == 0 {
		return uint64(bus.Never)
	}
	return port.MulAdd(n-1, s.divisor, c.seen+s.divisor-c.phase)
}

// takePulses moves a counter's clock on, and gives the increments meanwhile.
func (t *Timer) takePulses(c *counter, s source, to bus.Cycle) uint64 {
	c.at = to
	if c.config&On == 0 {
		return 0
	}
	by := max(t.pulsesBy(s, to), c.seen)
	pulses := by - c.seen
	c.seen = by
	if s.divisor == 1 {
		return pulses
	}
	pulses += c.phase
	c.phase = pulses % s.divisor
	return pulses / s.divisor
}
