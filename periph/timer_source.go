package periph

import "github.com/pulpemu/pulpemu/bus"

// source is what a counter counts.
type source struct {
	reference bool
	delay     bus.Cycle // from a reference edge to the count
	divisor   uint64
}

func (b *Board) sourceOf(c *counter) source {
	s := source{reference: c.config&timerReference != 0, delay: b.rules.edgeDelay, divisor: 1}
	if c.config&timerPrescale == 0 {
		return s
	}
	limit := uint64(c.config >> 8 & 0xFF)
	switch {
	case limit == 0:
		// The chip's prescaler then stands at its limit, and passes every core cycle.
		s.reference = s.reference && !b.rules.levelMatch
	case s.reference:
		s.divisor, s.delay = limit, s.delay+b.rules.writeDelay
	default:
		s.divisor = limit + 1
	}
	return s
}

func (b *Board) pulsesBy(s source, c bus.Cycle) uint64 {
	if s.reference {
		return b.clocks.risingEdges(earlier(c, s.delay))
	}
	return uint64(c)
}

func (b *Board) cycleOfPulse(s source, pulse uint64) bus.Cycle {
	if s.reference && pulse < uint64(bus.Never) {
		return later(b.clocks.risingEdge(pulse), s.delay)
	}
	return bus.Cycle(pulse)
}

// pulseOfIncrement is the pulse that brings the nth increment from now.
func (c *counter) pulseOfIncrement(s source, n uint64) uint64 {
	if c.config&timerOn == 0 {
		return uint64(bus.Never)
	}
	return mulAdd(n-1, s.divisor, c.seen+s.divisor-c.phase)
}

// takePulses moves a counter's clock on, and gives the increments meanwhile.
func (b *Board) takePulses(c *counter, s source, to bus.Cycle) uint64 {
	c.at = to
	if c.config&timerOn == 0 {
		return 0
	}
	by := max(b.pulsesBy(s, to), c.seen)
	pulses := by - c.seen
	c.seen = by
	if s.divisor == 1 {
		return pulses
	}
	pulses += c.phase
	c.phase = pulses % s.divisor
	return pulses / s.divisor
}
