package pwm

import (
	"math/bits"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/port"
)

const (
	// referenceDelay runs from a rising reference edge to the pulse that it gives.
	referenceDelay = 2
	// settling is how many cycles a pulse leaves a trace in a timer.
	settling = 2
	// mostMoves bounds a look ahead. A timer by itself repeats long before.
	mostMoves = 4096
)

// walk takes a group of timers, and the events that they feed, through time.
// It steps the few cycles around a match or a turn, and jumps over those
// between. Once it meets a state again, it jumps over whole periods.
type walk struct {
	*circuit
	rates port.Rates
	group uint8
	now   bus.Cycle
	// fired has the events of the cycles gone through.
	fired uint8
}

// runTo goes to the start of a cycle.
func (w *walk) runTo(end bus.Cycle) {
	var seen landmark
	for w.now < end {
		w.move(end)
		if period := seen.revisit(w); period > 0 && seen.slow {
			edges := w.edgesBefore(w.now)
			w.now = max(w.now, w.edge(edges+(max(w.edgesBefore(end+1), edges+1)-edges-1)/period*period))
		} else if period > 0 {
			w.now += (end - w.now) / bus.Cycle(period) * bus.Cycle(period)
		}
	}
}

// find gives the first cycle with one of some events, or bus.Never. If that
// is too far to tell, it gives a cycle before which there is none.
func (w *walk) find(events uint8) bus.Cycle {
	var seen landmark
	for moves := 0; w.firing(w.group)&events == 0 && moves < mostMoves; moves++ {
		if w.move(bus.Never); w.now == bus.Never || seen.revisit(w) > 0 {
			return bus.Never
		}
	}
	return w.now
}

// move makes one step, or one jump in which no output changes.
func (w *walk) move(end bus.Cycle) {
	if until := min(w.plainUntil(), end); until > w.now+settling {
		outputs, to := w.outputs(), until-settling
		for t := range w.clocked {
			if _, counting := t.plainPulses(w.input(t, outputs)); counting && t.reference {
				t.takePlainPulses(w.edgesBefore(to) - w.edgesBefore(w.now))
			} else if counting {
				t.takePlainPulses(uint64(to - w.now))
			}
		}
		w.now = to
		for range settling - 1 {
			w.step()
		}
	}
	w.step()
}

func (w *walk) step() {
	outputs := w.outputs()
	w.fired |= w.firing(w.group)
	for i := range w.history {
		if w.watches(i, w.group) {
			w.history[i] = w.history[i]>>1 | uint8(outputs>>w.output(i)&1)<<1
		}
	}
	for t := range w.clocked {
		t.step(w.input(t, outputs), t.reference && w.atEdge())
	}
	w.now++
}

// plainUntil is the first cycle that may do more than move counters.
func (w *walk) plainUntil() bus.Cycle {
	outputs, until := w.outputs(), bus.Never
	for i, history := range w.history {
		if w.watches(i, w.group) && history != 0b11*uint8(outputs>>w.output(i)&1) {
			return w.now
		}
	}
	for t := range w.clocked {
		input := w.input(t, outputs)
		switch pulses, counting := t.plainPulses(input); {
		case counting && t.reference:
			until = min(until, w.edge(w.edgesBefore(w.now)+pulses))
		case counting:
			until = min(until, w.now+bus.Cycle(pulses))
		case !t.restsWith(input, false):
			return w.now
		case t.reference && !t.restsWith(input, true):
			until = min(until, w.edge(w.edgesBefore(w.now)))
		}
	}
	return until
}

// clocked gives those of the group's timers that have a clock.
func (w *walk) clocked(yield func(*timer) bool) {
	for left := w.group & w.clocks; left != 0; left &= left - 1 {
		if !yield(&w.timers[bits.TrailingZeros8(left)]) {
			return
		}
	}
}

// edgesBefore counts the reference clock's pulses in the cycles before one.
func (w *walk) edgesBefore(c bus.Cycle) uint64 {
	return w.rates.RisingEdges(port.Earlier(c, referenceDelay+1))
}

// edge is the cycle of the pulse that follows so many.
func (w *walk) edge(before uint64) bus.Cycle {
	return port.Later(w.rates.RisingEdge(before+1), referenceDelay)
}

func (w *walk) atEdge() bool { return w.edge(w.edgesBefore(w.now)) == w.now }

// landmark finds a walk's period by Brent's method. It counts cycles, or
// reference pulses if the timers are slow. A mix of the two has no period.
type landmark struct {
	circuit circuit
	slow    bool
	at      uint64
	visits  uint
}

// revisit gives the period if the walk is in a state that it has been in, and otherwise 0.
func (l *landmark) revisit(w *walk) (period uint64) {
	var slow, fast bool
	for t := range w.clocked {
		slow, fast = slow || t.running && t.reference, fast || t.running && !t.reference
	}
	at := uint64(w.now)
	if slow {
		if fast || !w.atEdge() {
			return 0
		}
		at = w.edgesBefore(w.now)
	}
	if l.visits > 0 && l.circuit == *w.circuit {
		return at - l.at
	}
	if l.visits++; l.visits&(l.visits-1) == 0 {
		l.circuit, l.slow, l.at = *w.circuit, slow, at
	}
	return 0
}
