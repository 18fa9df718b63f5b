package pwm

// Bits of a timer's command register.
const (
	commandStart = 1 << iota
	commandStop
	commandUpdate
	commandClear
	commandArm
)

// Bits of a timer's CONFIG.
const (
	configReference = 1 << 11
	configSawtooth  = 1 << 12
)

// mode says in which cycles a timer's input gives a pulse.
type mode uint8

const (
	always mode = iota
	whileLow
	whileHigh
	onRise
	onFall
	onEdges
	fromRise
	fromFall
)

// action is what a channel does to its output at a match, and then, for some, to end the pulse.
type action uint8

const (
	set action = iota
	toggleThenClear
	setThenClear
	toggle
	unset
	toggleThenSet
	clearThenSet
	nothing
)

// firstOutput is the number that an input selects the first output by. The pins come before it.
const firstOutput = 32

// settings are the registers that a timer takes anew at every count.
type settings struct {
	input, prescale uint8
	mode            mode
	values          [channelsPerTimer]uint16
	actions         [channelsPerTimer]action
}

// timer is one of the four. A pulse from the input takes a cycle each to pass
// the prescaler, to move the counter and to reach the outputs.
type timer struct {
	written, taken settings
	// These are registers too. A command lasts one cycle.
	nextLow, nextHigh       uint16
	nextSawtooth, reference bool
	command                 uint8

	running                     bool
	lastInput, armed, triggered bool
	pulses                      uint8
	// counts says that the counter moves in this cycle, and counted that it has just moved.
	counts, counted bool

	counter, low, high            uint16
	sawtooth, down, updatePending bool
	// outputs has a bit for each channel, and so has matchedOnce for counting up and down.
	outputs, matchedOnce uint8
}

// step runs one cycle.
func (t *timer) step(input, referenceEdge bool) {
	command := t.command
	starts := command&commandStart != 0 && !t.running
	clears := starts || command&commandClear != 0
	compares, atEnd := t.running && t.counted, t.atEnd()
	samples := t.running && (referenceEdge || !t.reference)
	passes := t.passes(input)

	if clears {
		t.outputs, t.matchedOnce = 0, 0
	} else if compares {
		t.compare(atEnd)
	}

	if t.loads(starts || command&commandUpdate != 0, clears, atEnd) {
		t.counter, t.low, t.high, t.sawtooth, t.down = t.nextLow, t.nextLow, t.nextHigh, t.nextSawtooth, false
	} else if t.running && t.counts {
		t.count()
	}
	if t.running {
		t.counted = t.counts
	}

	t.counts = false
	if clears || !t.running {
		t.pulses = 0
	} else if samples && passes {
		t.counts = t.prescale(1) != 0
	}

	ends := compares && atEnd
	t.triggered = t.armed && passes || !t.armed && t.triggered && !ends
	t.armed = command&commandArm != 0 || t.armed && !ends
	if samples {
		t.lastInput = input
	}
	if starts || compares {
		t.taken = t.written
	}
	t.running = command&commandStart != 0 || t.running && command&commandStop == 0
	t.command = 0
}

func (t *timer) passes(input bool) bool {
	rises, falls := input && !t.lastInput, !input && t.lastInput
	switch t.taken.mode {
	case whileLow:
		return !input
	case whileHigh:
		return input
	case onRise:
		return rises
	case onFall:
		return falls
	case onEdges:
		return rises || falls
	case fromRise:
		return t.armed && (rises || t.triggered)
	case fromFall:
		return t.armed && (falls || t.triggered)
	}
	return true
}

// pulsesToCount is how many more pulses the next count takes.
func (t *timer) pulsesToCount() uint64 {
	if t.taken.prescale == 0 {
		return 1
	}
	return uint64(t.taken.prescale-t.pulses) + 1 // a prescaler that was lowered goes round through 255
}

// prescale takes pulses and gives the counts that they make.
func (t *timer) prescale(pulses uint64) (counts uint64) {
	first, period := t.pulsesToCount(), uint64(t.taken.prescale)+1
	switch {
	case period == 1:
		return pulses
	case pulses < first:
		t.pulses += uint8(pulses)
		return 0
	}
	t.pulses = uint8((pulses - first) % period)
	return 1 + (pulses-first)/period
}

// atEnd looks for the end of a period. Going up and down, the chip expects it
// below the low end, where the counter does not normally get.
func (t *timer) atEnd() bool {
	if t.sawtooth {
		return t.counter == t.high
	}
	return t.down && int(t.counter) == int(t.low)-1
}

// loads says whether the range is taken in this cycle, and keeps an update that has to wait.
func (t *timer) loads(updates, clears, atEnd bool) bool {
	switch {
	case !updates && !t.updatePending:
		return clears
	case updates && !t.running:
		t.updatePending = false
		return true
	}
	t.updatePending = !atEnd
	return atEnd && t.counts
}

func (t *timer) turns() bool { return t.down && t.counter == t.low || !t.down && t.counter == t.high }

func (t *timer) count() {
	if t.turns() && t.sawtooth {
		t.counter = t.low
		return
	}
	t.down = t.down != t.turns()
	t.move(1)
}

func (t *timer) move(counts uint16) {
	if t.down {
		counts = -counts
	}
	t.counter += counts
}

func (t *timer) compare(atEnd bool) {
	for i, action := range t.taken.actions {
		bit := uint8(1) << i
		begins, ends := t.counter == t.taken.values[i], atEnd
		switch {
		case action == nothing:
			t.matchedOnce &^= bit
			continue
		case action == set || action == toggle || action == unset:
			ends = false
		case !t.sawtooth && begins:
			t.matchedOnce ^= bit
			begins, ends = t.matchedOnce&bit != 0, true
		case !t.sawtooth:
			continue
		}
		switch {
		case begins && (action == toggle || action == toggleThenClear || action == toggleThenSet):
			t.outputs ^= bit
		case begins && (action == set || action == setThenClear), !begins && ends && action > unset:
			t.outputs |= bit
		case begins || ends:
			t.outputs &^= bit
		}
	}
}

// plainCounts is how many counts will do nothing but move the counter one way.
func (t *timer) plainCounts() uint64 {
	if t.turns() {
		return 0
	}
	distance := func(to uint16) uint16 {
		if t.down {
			return t.counter - to - 1
		}
		return to - t.counter - 1
	}
	room := min(distance(t.low), distance(t.high))
	for _, value := range t.taken.values {
		room = min(room, distance(value))
	}
	return uint64(room)
}

// plainPulses is how many pulses in a row will change only the prescaler and the
// counter. It reports false unless a steady input has the timer counting plainly.
func (t *timer) plainPulses(input bool) (uint64, bool) {
	if !t.running || t.command != 0 || t.lastInput != input || !t.passes(input) || t.armed && !t.triggered ||
		t.taken != t.written || t.atEnd() && (t.counted || t.updatePending) {
		return 0, false
	}
	for i, value := range t.taken.values {
		if t.counted && t.counter == value || t.taken.actions[i] == nothing && t.matchedOnce>>i&1 != 0 {
			return 0, false
		}
	}
	counts := t.plainCounts()
	if t.counts {
		if counts == 0 {
			return 0, false
		}
		counts--
	}
	return t.pulsesToCount() - 1 + counts*(uint64(t.taken.prescale)+1), true
}

// takePlainPulses moves the counter at once, by these pulses and the count that is under way.
func (t *timer) takePlainPulses(pulses uint64) {
	if t.counts {
		t.move(1)
	}
	t.move(uint16(t.prescale(pulses)))
	t.counts, t.counted = false, false
}

// restsWith says that a cycle like this leaves the timer as it is.
func (t *timer) restsWith(input, referenceEdge bool) bool {
	next := *t
	next.step(input, referenceEdge)
	return next == *t
}

// inputs has a bit for the signal that the timer listens to, and for the one that it is about to.
func (t *timer) inputs() uint64 { return 1<<t.taken.input | 1<<t.written.input }

// follows gives the timers with an output among those.
func (t *timer) follows() (timers uint8) {
	for i := range timerCount {
		if t.inputs()>>(firstOutput+channelsPerTimer*i)&(1<<channelsPerTimer-1) != 0 {
			timers |= 1 << i
		}
	}
	return timers
}
