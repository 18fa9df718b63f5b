package timer

import (
	"math"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/port"
)

// NewLevel makes the chip's timer. Its match is a level, on which it acts in the cycle after.
func NewLevel(ports Ports) *Timer { return newTimer(ports, level{}, math.MaxUint32) }

type level struct{}

func (level) configure(t *Timer, i int, word uint32) {
	const prescaling = On | Prescale
	c := &t.half[i]
	old := c.config
	c.config, c.source = word&^Clear, t.sourceOf(word)
	switch {
	case word&Prescale == 0:
	case word&prescalerBits == 0: // the prescaler stands at its limit, and passes every core cycle
		c.source.reference = false
	default:
		c.source.delay++
	}
	if count, compare, _ := t.values(i); count == compare && old&On == 0 && word&OneShot != 0 {
		c.config &^= On // a standing match stops a one-shot before it starts
	}
	switch {
	case word&Clear != 0 && i == 1 && t.wide():
		c.count = 0
	case word&Clear != 0:
		c.next = clearCount
	case c.config&prescaling == prescaling && c.phase == uint64(old&prescalerBits>>8):
		c.next = countAtOnce
	}
	if (old^word)&ByEvent != 0 {
		t.Starter.Arm(i, t, word&ByEvent != 0)
	}
}

func (level) clear(t *Timer, i int) { t.half[i].count, t.half[i].phase = 0, 0 }

func (level) restart(*Timer, int) bool { return false }

func (level) fires(t *Timer, i int) bus.Cycle {
	c := &t.half[i]
	count, compare, top := t.values(i)
	if count == compare {
		return c.at + 1
	}
	c.match = c.pulseOfIncrement(c.source, increments(count, compare, top))
	at := t.cycleOfPulse(c.source, c.match)
	if c.config&(On|Wrap|OneShot) == On|Wrap && !t.wide() && compare != 0 && at > c.at {
		c.lap = c.pulsesPerLap(compare, top)
	}
	return port.Later(max(at, c.at+1), 1)
}

// tick is a short way of runHalf, for the cycle after the match of a counter that has a lap.
func (t *Timer) tick(i int) {
	c := &t.half[i]
	c.at, c.seen, c.count, c.phase, c.plainUntil = t.Clock.Now, c.match, 0, 0, 0
	if !c.source.reference { // this cycle has a pulse too
		c.seen, c.phase = c.match+1, min(c.source.divisor-1, 1)
	}
	c.match += c.lap
	c.fires = port.Later(t.cycleOfPulse(c.source, c.match), 1)
	t.Lines[i].Raise()
	t.Lines[i].Expect(c.fires)
}

func (level) count(t *Timer, i int) (matched bool) {
	c := &t.half[i]
	s := c.source
	count, compare, top := t.values(i)
	wraps := c.config&Wrap != 0
	for c.at < t.Clock.Now {
		match := count == compare
		matched = matched || match
		stops := c.config&(On|OneShot) == On|OneShot
		switch {
		case c.next != countOn && !matched:
			count = t.countOneCycle(c, s, count, match) & top
			t.setCount(i, count)
			t.Lines[i].Expect(level{}.fires(t, i)) // a line that is raised late is drawn at its deadline
		case c.next != countOn || match && (stops || wraps && compare != 0):
			count = t.countOneCycle(c, s, count, match) & top
		case match && wraps: // held at 0
			t.takePulses(c, s, t.Clock.Now)
		case match:
			leaves := t.cycleOfPulse(s, c.pulseOfIncrement(s, 1))
			count = (count + t.takePulses(c, s, min(max(leaves, c.at+1), t.Clock.Now))) & top
		default:
			pulse := c.pulseOfIncrement(s, increments(count, compare, top))
			at := max(t.cycleOfPulse(s, pulse), c.at+1)
			if at > t.Clock.Now {
				count = (count + t.takePulses(c, s, t.Clock.Now)) & top
				break
			}
			c.at, c.seen, c.phase, count = at, pulse, 0, compare
			if t.Clock.Now-at > 1 && !stops && (!wraps || compare != 0) {
				matched = true
				t.skipLaps(c, s, compare, top)
			}
		}
	}
	t.setCount(i, count)
	return matched
}

func (t *Timer) countOneCycle(c *counter, s source, count uint64, match bool) uint64 {
	n := t.takePulses(c, s, c.at+1)
	switch c.next {
	case clearCount:
		count, c.phase = count&^math.MaxUint32, 0
	case countAtOnce:
		count, c.phase = count+1, 0
	default:
		count += n
	}
	c.next = countOn
	if match && c.config&Wrap != 0 {
		count = 0
	}
	if match && c.config&OneShot != 0 {
		c.config &^= On
	}
	return count
}

// pulsesPerLap run from one match to the next.
func (c *counter) pulsesPerLap(compare, top uint64) uint64 {
	switch {
	case c.config&Wrap == 0:
		return port.MulAdd(increments(0, 0, top), c.source.divisor, 0)
	case !c.source.reference && c.source.divisor == 1:
		return port.MulAdd(compare, 1, 1) // wrapping takes the place of an increment
	}
	return port.MulAdd(compare, c.source.divisor, 0)
}

// skipLaps takes a counter from one match to the last that has come.
func (t *Timer) skipLaps(c *counter, s source, compare, top uint64) {
	lap := c.pulsesPerLap(compare, top)
	if laps := (t.pulsesBy(s, t.Clock.Now) - c.seen) / lap; laps > 0 {
		c.seen += laps * lap
		c.at = max(t.cycleOfPulse(s, c.seen), c.at)
	}
}
