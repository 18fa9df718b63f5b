package pwm

const (
	timerCount       = 4
	channelsPerTimer = 4
	eventCount       = 4
	allTimers        = 1<<timerCount - 1
)

// circuit is all that changes with time, as it stands at the start of a cycle.
type circuit struct {
	timers [timerCount]timer
	// history has, for each event, its output's level one cycle ago in bit 1 and two ago in bit 0.
	history [eventCount]uint8
	// events has the register that picks and enables them, and clocks the timers' enables.
	events uint32
	clocks uint8
	pins   uint32
}

func (c *circuit) outputs() (all uint16) {
	for i := range c.timers {
		all |= uint16(c.timers[i].outputs) << (channelsPerTimer * i)
	}
	return all
}

func (c *circuit) enabled(event int) bool { return c.events>>(16+event)&1 != 0 }
func (c *circuit) output(event int) uint8 { return uint8(c.events >> (4 * event) & 15) }

// firing gives the events of this cycle that come from some timers.
func (c *circuit) firing(timers uint8) (events uint8) {
	for i, history := range c.history {
		if history == 0b10 && c.watches(i, timers) {
			events |= 1 << i
		}
	}
	return events
}

func (c *circuit) watches(event int, timers uint8) bool {
	return c.enabled(event) && timers>>(c.output(event)/channelsPerTimer)&1 != 0
}

func (c *circuit) input(t *timer, outputs uint16) bool {
	return (uint64(outputs)<<firstOutput|uint64(c.pins))>>t.taken.input&1 != 0
}

// followedPins are those whose levels a timer counts, or is about to.
func (c *circuit) followedPins() (pins uint32) {
	for i := range c.timers {
		if t := &c.timers[i]; c.clocks>>i&1 != 0 && (t.taken.mode != always || t.written.mode != always) {
			pins |= uint32(t.inputs())
		}
	}
	return pins
}

// takeUnfollowed catches up with the other pins. A timer that counts every cycle still notes its input's level.
func (c *circuit) takeUnfollowed(levels uint32) {
	missed := (c.pins ^ levels) &^ c.followedPins()
	c.pins = levels
	for i := range c.timers {
		if t := &c.timers[i]; c.clocks>>i&1 != 0 && t.running && missed>>t.taken.input&1 != 0 {
			t.lastInput = levels>>t.taken.input&1 != 0
		}
	}
}

// group gives the timers that have to be run together with one, as they count each other's outputs.
func (c *circuit) group(first int) (timers uint8) {
	timers = 1 << first
	for range timerCount - 1 {
		for i := range c.timers {
			if linked := c.timers[i].follows() | 1<<i; linked&timers != 0 {
				timers |= linked
			}
		}
	}
	return timers
}
