package periph

// countToInstant runs GVSoC's counter, which loses no count in wrapping or
// stopping at a match. It reports whether there was one.
func (b *Board) countToInstant(i int) (matched bool) {
	c := &b.timer.half[i]
	if c.next == actOnMatch && c.at < b.now {
		c.next, matched = countOn, true
		b.timer.matchInstant(i)
	}
	s := b.sourceOf(c)
	count, compare, top := b.timer.values(i)
	fresh := !s.reference && c.seen < uint64(b.now) // a pulse comes in this very cycle
	n, needed := b.takePulses(c, s, b.now), increments(count, compare, top)
	if n < needed {
		b.timer.setCount(i, count+n)
		return matched
	}

	// From the first match to the last, and then on from there.
	beyond := n - needed
	if c.config&timerOneShot == 0 && beyond > 0 {
		lap := increments(0, 0, top)
		if c.config&timerWrap != 0 {
			lap = increments(0, compare, top)
		}
		matched, beyond = matched || beyond >= lap, beyond%lap
	}
	if beyond == 0 && fresh && c.phase == 0 {
		b.timer.setCount(i, compare)
		c.next = actOnMatch
		return matched
	}
	b.timer.matchInstant(i)
	if c.config&timerOn != 0 {
		count, _, _ = b.timer.values(i)
		b.timer.setCount(i, count+beyond)
	}
	return true
}

func (t *timer) matchInstant(i int) {
	c := &t.half[i]
	_, count, _ := t.values(i)
	if c.config&timerWrap != 0 {
		count = 0
	}
	t.setCount(i, count)
	if c.config&timerOneShot != 0 {
		c.config &^= timerOn
		c.phase = 0
	}
}
