package periph

import (
	"math"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
)

// Timer registers; those of the high half are 4 further on.
const (
	timerConfig  = 0x00
	timerCount   = 0x08
	timerCompare = 0x10
	timerStart   = 0x18
	timerReset   = 0x20
)

// Bits of a timer's CFG.
const (
	timerOn = 1 << iota
	timerClear
	timerInterrupt
	timerByEvent
	timerWrap
	timerOneShot
	timerPrescale
	timerReference
	timerWide = 1 << 31
)

// timer is two 32-bit counters, or one of 64 bits that the low half runs.
type timer struct {
	half [2]counter
}

// counter counts pulses of the core or the reference clock, through a prescaler.
// Pulses are numbered since reset.
type counter struct {
	config, count, compare uint32
	// The fields hold in cycle at, by which pulse number seen had come.
	at   bus.Cycle
	seen uint64
	// phase is the pulses since the last increment.
	phase uint64
	// next is what happens to the count at the end of cycle at.
	next countStep
	// fires is the first later cycle in which the counter may set its line.
	fires bus.Cycle
}

type countStep uint8

const (
	countOn countStep = iota
	clearCount
	// countAtOnce comes of the prescaler having met its old limit, as 0 meets 0 after reset.
	countAtOnce
	// actOnMatch is GVSoC's, for a match that the instruction of that cycle comes before.
	actOnMatch
)

func (t *timer) reset() { t.half[0].fires, t.half[1].fires = bus.Never, bus.Never }

func (t *timer) wide() bool { return t.half[0].config&timerWide != 0 }

// values gives the count and compare value of a half, and the largest that they can be.
func (t *timer) values(i int) (count, compare, top uint64) {
	low, high := &t.half[i], &t.half[1]
	if !t.wide() {
		return uint64(low.count), uint64(low.compare), math.MaxUint32
	}
	return uint64(high.count)<<32 | uint64(low.count), uint64(high.compare)<<32 | uint64(low.compare), math.MaxUint64
}

func (t *timer) setCount(i int, count uint64) {
	t.half[i].count = uint32(count)
	if t.wide() {
		t.half[1].count = uint32(count >> 32)
	}
}

// increments is how many take a count to the compare value: a full turn if it is there.
func increments(count, compare, top uint64) uint64 {
	return min((compare-count-1)&top, uint64(bus.Never)) + 1
}

func (b *Board) runTimer() {
	b.runCounter(0)
	b.runCounter(1)
}

// runCounter brings one half to the present.
func (b *Board) runCounter(i int) {
	c := &b.timer.half[i]
	if i == 1 && b.timer.wide() {
		if c.next == clearCount {
			c.count = 0
		}
		c.at, c.next, c.fires = b.now, countOn, bus.Never
		return
	}
	var matched bool
	if b.rules.levelMatch {
		matched = b.countToLevel(i)
	} else {
		matched = b.countToInstant(i)
	}
	if matched && c.config&timerInterrupt != 0 {
		b.lines.raise(lineTimerLow + platform.Line(i))
	}
	if c.fires <= b.now {
		b.scheduleCounter(i)
	}
}

func (b *Board) scheduleCounter(i int) {
	c := &b.timer.half[i]
	count, compare, top := b.timer.values(i)
	switch {
	case c.next != countOn:
		c.fires = c.at + 1
	case c.config&timerInterrupt == 0 || i == 1 && b.timer.wide():
		c.fires = bus.Never
	case b.rules.levelMatch && count == compare:
		c.fires = c.at + 1
	default:
		s := b.sourceOf(c)
		match := b.cycleOfPulse(s, c.pulseOfIncrement(s, increments(count, compare, top)))
		if c.fires = match; b.rules.levelMatch || !s.reference {
			c.fires = later(max(match, c.at+1), 1)
		}
	}
}

// holdCoreClockCounters makes the counters of core cycles miss the next few.
func (b *Board) holdCoreClockCounters(cycles bus.Cycle) {
	b.runTimer()
	for i := range b.timer.half {
		if c := &b.timer.half[i]; !b.sourceOf(c).reference {
			c.seen += uint64(cycles)
			b.scheduleCounter(i)
		}
	}
}

func (b *Board) readTimer(offset uint32) uint32 {
	i := int(offset / 4 % 2)
	if b.timer.wide() {
		b.runTimer()
	} else {
		b.runCounter(i)
	}
	c := &b.timer.half[i]
	switch offset &^ 4 {
	case timerConfig:
		return c.config & b.rules.timerReadback
	case timerCount:
		return c.count
	case timerCompare:
		return c.compare
	}
	return 0
}

func (b *Board) writeTimer(offset, word uint32) {
	b.catchUp()
	b.runTimer()
	i := int(offset / 4 % 2)
	c := &b.timer.half[i]
	switch offset &^ 4 {
	case timerConfig:
		b.configureCounter(i, word)
	case timerCount:
		c.count = word
	case timerCompare:
		c.compare = word
	case timerStart:
		c.config |= timerOn
	case timerReset:
		b.clearCounter(i)
	default:
		return
	}
	b.restartTimer()
	b.scheduleEvents()
}

func (b *Board) clearCounter(i int) {
	b.timer.half[i].count, b.timer.half[i].phase = 0, 0
	if b.timer.wide() && !b.rules.levelMatch {
		b.timer.setCount(0, 0)
	}
}

func (b *Board) configureCounter(i int, word uint32) {
	c := &b.timer.half[i]
	old := c.config
	c.config = word &^ timerClear
	if b.rules.levelMatch {
		const prescaling = timerOn | timerPrescale
		if count, compare, _ := b.timer.values(i); count == compare && old&timerOn == 0 && word&timerOneShot != 0 {
			c.config &^= timerOn // a standing match stops a one-shot before it starts
		}
		if word&timerClear != 0 {
			c.next = clearCount
		} else if c.config&prescaling == prescaling && c.phase == uint64(old>>8&0xFF) {
			c.next = countAtOnce
		}
	} else {
		c.config &^= timerByEvent
		if word&timerClear != 0 {
			b.clearCounter(i)
		}
	}
	if c.phase >= b.sourceOf(c).divisor {
		c.phase = 0
	}
}

// restartTimer follows any change to the registers, made with both halves in the present.
func (b *Board) restartTimer() {
	for i := range b.timer.half {
		c := &b.timer.half[i]
		count, compare, _ := b.timer.values(i)
		if c.next == actOnMatch {
			c.next = countOn
		}
		if !b.rules.levelMatch && c.config&timerOn != 0 && count == compare && (i == 0 || !b.timer.wide()) {
			b.timer.matchInstant(i)
			if c.config&timerInterrupt != 0 {
				b.lines.raise(lineTimerLow + platform.Line(i))
			}
		}
		c.seen = b.pulsesBy(b.sourceOf(c), b.now)
		b.scheduleCounter(i)
	}
}

// startsOn reports whether an event enables a half.
func (b *Board) startsOn(i int, e event) bool {
	return b.timer.half[i].config&timerByEvent != 0 && b.events.timerSelect[i] == e
}

func (b *Board) startTimerBy(e event) {
	for i := range b.timer.half {
		if b.startsOn(i, e) {
			b.runTimer()
			b.timer.half[i].config |= timerOn
			b.restartTimer()
		}
	}
}
