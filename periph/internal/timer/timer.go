// Package timer is the SoC's timer: two 32-bit counters, or one of 64 bits that the low half runs.
package timer

import (
	"math"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/port"
)

// The registers; those of the high half are 4 further on.
const (
	Config  = 0x00
	Count   = 0x08
	Compare = 0x10
	Start   = 0x18
	Reset   = 0x20
)

// Bits of CFG.
const (
	On = 1 << iota
	Clear
	Interrupt
	ByEvent
	Wrap
	OneShot
	Prescale
	Reference
	Wide = 1 << 31

	prescalerBits = 0xFF00
)

// Ports connect a Timer.
type Ports struct {
	Clock *port.Clock
	Lines [2]port.Line
	// Starter is told whether a half waits to be started by an event.
	Starter interface {
		Arm(half int, t port.Startable, armed bool)
	}
}

// Timer is the device.
type Timer struct {
	Ports
	kind     kind
	readable uint32 // of CFG
	// entwined says that a write to one half restarts the other too.
	entwined bool
	half     [2]counter
}

// kind is how a timer takes a match. Its methods work on one half.
type kind interface {
	// count brings the half to the present, and reports whether it matched meanwhile.
	count(t *Timer, i int) bool
	// fires is the first later cycle in which it may set its line.
	fires(t *Timer, i int) bus.Cycle
	configure(t *Timer, i int, word uint32)
	clear(t *Timer, i int)
	// restart follows a write, and reports whether that made a match.
	restart(t *Timer, i int) bool
}

// counter counts pulses of the core or the reference clock, through a prescaler.
// Pulses are numbered since reset.
type counter struct {
	config, count, compare uint32
	source                 source
	// The fields hold in cycle at, by which pulse number seen had come.
	at   bus.Cycle
	seen uint64
	// phase is the pulses since the last increment.
	phase uint64
	// next is what happens to the count at the end of cycle at.
	next countStep
	// fires is the first later cycle in which the counter may set its line.
	fires bus.Cycle
	// A tick wraps at pulse match, and again every lap pulses. Other counters have a lap of 0.
	match, lap uint64
	// Before cycle plainUntil, the count is base + slope * cycle.
	plainUntil  bus.Cycle
	base, slope uint64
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

func newTimer(ports Ports, k kind, readable uint32) *Timer {
	t := &Timer{Ports: ports, kind: k, readable: readable}
	for i := range t.half {
		t.half[i] = counter{source: t.sourceOf(0), fires: bus.Never}
	}
	return t
}

func (t *Timer) wide() bool { return t.half[0].config&Wide != 0 }

// values gives the count and compare value of a half, and the largest that they can be.
func (t *Timer) values(i int) (count, compare, top uint64) {
	low, high := &t.half[i], &t.half[1]
	if !t.wide() {
		return uint64(low.count), uint64(low.compare), math.MaxUint32
	}
	return uint64(high.count)<<32 | uint64(low.count), uint64(high.compare)<<32 | uint64(low.compare), math.MaxUint64
}

func (t *Timer) setCount(i int, count uint64) {
	t.half[i].count = uint32(count)
	if t.wide() {
		t.half[1].count = uint32(count >> 32)
	}
}

// increments is how many take a count to the compare value: a full turn if it is there.
func increments(count, compare, top uint64) uint64 {
	return min((compare-count-1)&top, uint64(bus.Never)) + 1
}

// nextMatch is the cycle in which counting next reaches the compare value.
func (t *Timer) nextMatch(i int) bus.Cycle {
	c := &t.half[i]
	return t.cycleOfPulse(c.source, c.pulseOfIncrement(c.source, increments(t.values(i))))
}

// Run implements port.Runner.
func (t *Timer) Run() {
	for i := range t.half {
		if c := &t.half[i]; c.fires == t.Clock.Now && c.lap != 0 {
			t.tick(i)
		} else if c.fires <= t.Clock.Now {
			t.runHalf(i)
		}
	}
}

// CatchUp implements port.Clocked.
func (t *Timer) CatchUp() {
	t.runHalf(0)
	t.runHalf(1)
}

// Retime implements port.Clocked.
func (t *Timer) Retime() {
	t.schedule(0)
	t.schedule(1)
}

// runHalf brings one half to the present.
func (t *Timer) runHalf(i int) {
	c := &t.half[i]
	if i == 1 && t.wide() {
		c.at, c.next = t.Clock.Now, countOn
	} else if t.kind.count(t, i) && c.config&Interrupt != 0 {
		t.Lines[i].Raise()
	}
	if c.fires <= t.Clock.Now {
		t.schedule(i)
	}
}

func (t *Timer) schedule(i int) {
	c := &t.half[i]
	switch c.lap = 0; {
	case c.next != countOn:
		c.fires = c.at + 1
	case c.config&Interrupt == 0 || i == 1 && t.wide():
		c.fires = bus.Never
	default:
		c.fires = t.kind.fires(t, i)
	}
	c.plainUntil = 0
	t.Lines[i].Expect(c.fires)
}

// Hold makes the counters of core cycles miss the next few.
func (t *Timer) Hold(cycles bus.Cycle) {
	t.CatchUp()
	for i := range t.half {
		if c := &t.half[i]; !c.source.reference {
			c.seen += uint64(cycles)
			t.schedule(i)
		}
	}
}

// leader is the half that counts for the register at an offset.
func (t *Timer) leader(offset uint32) int {
	if t.wide() {
		return 0
	}
	return int(offset / 4 % 2)
}

func (t *Timer) Read(offset uint32) (uint32, error) {
	i, leader := int(offset/4%2), t.leader(offset)
	if c := &t.half[leader]; offset&^4 == Count && t.Clock.Now < c.plainUntil {
		return uint32((c.base + c.slope*uint64(t.Clock.Now)) >> (32 * uint(i-leader) % 64)), nil
	}
	if t.runHalf(leader); t.wide() {
		t.runHalf(1)
	}
	switch c := &t.half[i]; offset &^ 4 {
	case Config:
		return c.config & t.readable, nil
	case Count:
		t.foresee(leader)
		return c.count, nil
	case Compare:
		return c.compare, nil
	}
	return 0, nil
}

// foresee makes further reads of the count cheap, for as long as it only counts cycles or stands.
func (t *Timer) foresee(i int) {
	c, now := &t.half[i], uint64(t.Clock.Now)
	count, compare, _ := t.values(i)
	switch {
	case c.next != countOn || count == compare:
	case c.config&On != 0 && !c.source.reference && c.source.divisor == 1 && c.seen == now:
		c.base, c.slope, c.plainUntil = count-now, 1, t.nextMatch(i)
	default:
		c.base, c.slope, c.plainUntil = count, 0, t.cycleOfPulse(c.source, c.pulseOfIncrement(c.source, 1))
	}
}

// Steady is the next increment for COUNT, and for CFG the match that may stop a one-shot.
func (t *Timer) Steady(offset uint32) bus.Cycle {
	i := t.leader(offset)
	c := &t.half[i]
	count, compare, _ := t.values(i)
	switch {
	case c.next != countOn || count == compare && c.config&(Wrap|OneShot) != 0:
		return 0
	case offset&^4 == Count:
		return t.cycleOfPulse(c.source, c.pulseOfIncrement(c.source, 1))
	}
	return t.nextMatch(i)
}

func (t *Timer) Write(offset, word uint32) error {
	i := int(offset / 4 % 2)
	first, last := i, i
	if t.entwined || t.wide() || offset == Config {
		first, last = 0, 1
	}
	for i := first; i <= last; i++ {
		t.runHalf(i)
	}
	switch c := &t.half[i]; offset &^ 4 {
	case Config:
		if t.kind.configure(t, i, word); c.phase >= c.source.divisor {
			c.phase = 0
		}
		t.Lines[i].FollowReference(word&Reference != 0)
	case Count:
		c.count = word
	case Compare:
		c.compare = word
	case Start:
		c.config |= On
	case Reset:
		t.kind.clear(t, i)
	default:
		return nil
	}
	for i := first; i <= last; i++ {
		c := &t.half[i]
		if t.kind.restart(t, i) && c.config&Interrupt != 0 {
			t.Lines[i].Raise()
		}
		c.seen = t.pulsesBy(c.source, t.Clock.Now)
		t.schedule(i)
	}
	return nil
}

// StartByEvent enables a half.
func (t *Timer) StartByEvent(half int) { _ = t.Write(Start+4*uint32(half), 0) }
