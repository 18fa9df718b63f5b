package spi

import "github.com/pulpemu/pulpemu/periph/internal/master"

type tick = master.Tick

// edges are those of a steady clock.
type edges struct{ first, period tick }

// upTo counts those no later than a tick.
func (e edges) upTo(t tick) tick {
	if t < e.first {
		return 0
	}
	return (t-e.first)/e.period + 1
}

// clock is the master's own, which runs whether or not it is let out to the parts.
type clock struct {
	edges
	// The edges of the divider before hold up to oldUntil.
	old      edges
	oldUntil tick
}

// after gives the n-th edge after a tick.
func (k *clock) after(t, n tick) tick {
	if t >= master.Never {
		return master.Never
	}
	if t < k.oldUntil {
		passed, all := k.old.upTo(t), k.old.upTo(k.oldUntil)
		if passed+n <= all {
			return k.old.first + (passed+n-1)*k.old.period
		}
		n -= all - passed
	}
	return k.first + (k.upTo(t)+n-1)*k.period
}

// seeing gives the n-th edge that sees a change made as a tick starts. A divided clock comes just after it.
func (k *clock) seeing(t, n tick) tick {
	if t <= k.oldUntil && k.old.period > 1 || t > k.oldUntil && t < master.Never && k.period > 1 {
		t--
	}
	return k.after(t, n)
}

// divide has the generator asked for a divider at an edge. It stops the clock while it changes over.
func (k *clock) divide(at, divider tick) {
	const stops, loads, resumes = 3, 4, 7
	if at >= k.oldUntil {
		k.old, k.oldUntil = k.edges, at+stops
	}
	k.edges = edges{at + loads + divider, max(2*divider, 1)}
	for k.first < at+resumes {
		k.first += k.period
	}
}
