package timer

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/port"
)

// NewInstant makes GVSoC's timer. Its match is an instant, and it loses no count in wrapping or stopping.
func NewInstant(ports Ports) *Timer {
	t := newTimer(ports, instant{}, On|Interrupt|Wrap|OneShot|Prescale|prescalerBits|Wide)
	t.entwined = true
	return t
}

type instant struct{}

func (k instant) configure(t *Timer, i int, word uint32) {
	t.half[i].config, t.half[i].source = word&^(Clear|ByEvent), t.sourceOf(word)
	if word&Clear != 0 {
		k.clear(t, i)
	}
}

func (instant) clear(t *Timer, i int) {
	t.half[i].count, t.half[i].phase = 0, 0
	if t.wide() {
		t.setCount(0, 0)
	}
}

func (instant) restart(t *Timer, i int) bool {
	c := &t.half[i]
	c.next = countOn
	count, compare, _ := t.values(i)
	matched := c.config&On != 0 && count == compare && (i == 0 || !t.wide())
	if matched {
		t.matchInstant(i)
	}
	return matched
}

func (instant) fires(t *Timer, i int) bus.Cycle {
	if c := &t.half[i]; !c.source.reference {
		return port.Later(max(t.nextMatch(i), c.at+1), 1)
	}
	return t.nextMatch(i)
}

func (instant) count(t *Timer, i int) (matched bool) {
	c := &t.half[i]
	if c.next == actOnMatch && c.at < t.Clock.Now {
		c.next, matched = countOn, true
		t.matchInstant(i)
	}
	s := c.source
	count, compare, top := t.values(i)
	fresh := !s.reference && c.seen < uint64(t.Clock.Now) // a pulse comes in this very cycle
	n, needed := t.takePulses(c, s, t.Clock.Now), increments(count, compare, top)
	if n < needed {
		t.setCount(i, count+n)
		return matched
	}

	// From the first match to the last, and then on from there.
	beyond := n - needed
	if c.config&OneShot == 0 && beyond > 0 {
		lap := increments(0, 0, top)
		if c.config&Wrap != 0 {
			lap = increments(0, compare, top)
		}
		matched, beyond = matched || beyond >= lap, beyond%lap
	}
	if beyond == 0 && fresh && c.phase == 0 {
		t.setCount(i, compare)
		c.next = actOnMatch
		return matched
	}
	t.matchInstant(i)
	if c.config&On != 0 {
		count, _, _ = t.values(i)
		t.setCount(i, count+beyond)
	}
	return true
}

func (t *Timer) matchInstant(i int) {
	c := &t.half[i]
	_, count, _ := t.values(i)
	if c.config&Wrap != 0 {
		count = 0
	}
	t.setCount(i, count)
	if c.config&OneShot != 0 {
		c.config &^= On
		c.phase = 0
	}
}
