package periph

import "math"

// countToLevel runs the chip's counter, which acts on a match in the cycle
// after it. It reports whether the count matched in any cycle before the present.
func (b *Board) countToLevel(i int) (matched bool) {
	c := &b.timer.half[i]
	s := b.sourceOf(c)
	count, compare, top := b.timer.values(i)
	wraps := c.config&timerWrap != 0
	for c.at < b.now {
		match := count == compare
		matched = matched || match
		stops := c.config&(timerOn|timerOneShot) == timerOn|timerOneShot
		switch {
		case c.next != countOn || match && (stops || wraps && compare != 0):
			count = b.countOneCycle(c, s, count, match) & top
		case match && wraps: // held at 0
			b.takePulses(c, s, b.now)
		case match:
			leaves := b.cycleOfPulse(s, c.pulseOfIncrement(s, 1))
			count = (count + b.takePulses(c, s, min(max(leaves, c.at+1), b.now))) & top
		default:
			pulse := c.pulseOfIncrement(s, increments(count, compare, top))
			at := max(b.cycleOfPulse(s, pulse), c.at+1)
			if at > b.now {
				count = (count + b.takePulses(c, s, b.now)) & top
				break
			}
			c.at, c.seen, c.phase, count = at, pulse, 0, compare
			if b.now-at > 1 && !stops && (!wraps || compare != 0) {
				matched = true
				b.skipLaps(c, s, compare, top)
			}
		}
	}
	b.timer.setCount(i, count)
	return matched
}

func (b *Board) countOneCycle(c *counter, s source, count uint64, match bool) uint64 {
	n := b.takePulses(c, s, c.at+1)
	switch c.next {
	case clearCount:
		count, c.phase = count&^math.MaxUint32, 0
	case countAtOnce:
		count, c.phase = count+1, 0
	default:
		count += n
	}
	c.next = countOn
	if match && c.config&timerWrap != 0 {
		count = 0
	}
	if match && c.config&timerOneShot != 0 {
		c.config &^= timerOn
	}
	return count
}

// skipLaps takes a counter from one match to the last that has come.
func (b *Board) skipLaps(c *counter, s source, compare, top uint64) {
	n := increments(0, 0, top)
	if c.config&timerWrap != 0 {
		n = compare
		if !s.reference && s.divisor == 1 {
			n++ // wrapping takes the place of an increment
		}
	}
	lap := mulAdd(n, s.divisor, 0)
	if laps := (b.pulsesBy(s, b.now) - c.seen) / lap; laps > 0 {
		c.seen += laps * lap
		c.at = max(b.cycleOfPulse(s, c.seen), c.at)
	}
}
