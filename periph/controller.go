package periph

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
)

// The interrupt lines that devices drive.
const (
	lineTimerLow  platform.Line = 10
	lineTimerHigh platform.Line = 11
	lineReference platform.Line = 14
	lineGPIO      platform.Line = 15
	lineEvents    platform.Line = 26
	lineOverflow  platform.Line = 29
)

// Registers of the interrupt controller. The first three each have a set
// register 4 further on, and a clear register 8 further on.
const (
	controllerMask    = 0x00
	controllerPending = 0x0C
	controllerAck     = 0x18
	controllerFIFO    = 0x24
	setBits           = 4
	clearBits         = 8
)

// controller is the interrupt controller, with its FIFO of SoC events.
type controller struct {
	mask, pending, acknowledged uint32
	// edgeAt is when the reference clock next sets its line, if that is clear.
	edgeAt bus.Cycle

	fifo   [8]event
	queued int
	popped event

	// An access runs the devices up to its answer, and the core may then ask
	// about a cycle just before. So the last few requests are kept.
	shown  [8]shownRequest
	newest uint8
}

type shownRequest struct {
	from, since bus.Cycle
	active      uint32
}

func (c *controller) raise(line platform.Line)          { c.pending |= 1 << line }
func (c *controller) isPending(line platform.Line) bool { return c.pending>>line&1 != 0 }
func (c *controller) active() uint32                    { return c.pending & c.mask }

func (c *controller) past(age uint8) *shownRequest {
	return &c.shown[(c.newest-age)%uint8(len(c.shown))]
}

// note records what the core sees from this cycle on.
func (c *controller) note(now bus.Cycle) {
	last := c.past(0)
	if last.active == c.active() {
		return
	}
	c.newest++
	shown := c.past(0)
	shown.from, shown.since, shown.active = now, last.since, c.active()
	if last.active == 0 {
		shown.since = now
	}
}

// forgetPast keeps a line that has been taken from being shown again.
func (c *controller) forgetPast() { c.past(0).from = 0 }

// shownAt gives what the core sees in a cycle, and brings until forward to the next change.
func (c *controller) shownAt(at, until bus.Cycle) (*shownRequest, bus.Cycle) {
	shown := c.past(0)
	for age := uint8(1); shown.from > at && int(age) < len(c.shown); age++ {
		until, shown = shown.from, c.past(age)
	}
	return shown, until
}

func (b *Board) acknowledge(line platform.Line) {
	fromEvents := b.rules.arbitrated && (line == lineEvents || line == lineOverflow)
	if fromEvents {
		b.skipUnseenEdges()
	}
	b.lines.pending &^= 1 << line
	b.lines.acknowledged |= 1 << line
	if fromEvents {
		if line == lineEvents {
			b.popEvent()
		}
		b.scheduleEvents()
	}
}

func (b *Board) fifoFull() bool { return b.lines.queued == b.rules.fifoDepth }

func (b *Board) pushEvent(e event) {
	c := &b.lines
	if c.queued == 0 {
		c.raise(lineEvents)
	}
	c.fifo[c.queued] = e
	c.queued++
}

// popEvent leaves the line up if more events follow.
func (b *Board) popEvent() {
	c := &b.lines
	if c.queued == 0 {
		return
	}
	c.popped = c.fifo[0]
	copy(c.fifo[:], c.fifo[1:])
	if c.queued--; c.queued > 0 {
		c.raise(lineEvents)
	}
	b.events.serveIn(b.now + 1)
}

func (b *Board) readController(offset uint32) (uint32, bool) {
	c := &b.lines
	switch offset {
	case controllerMask:
		return c.mask, true
	case controllerPending:
		b.catchUpLines()
		return c.pending, true
	case controllerAck:
		return c.acknowledged, true
	case controllerFIFO:
		if b.rules.arbitrated {
			return uint32(c.popped), true
		}
		if c.queued > 0 {
			return uint32(c.fifo[0]), true
		}
	}
	return 0, offset >= controllerFIFO
}

func (b *Board) loadedController(offset uint32) {
	if offset == controllerFIFO && !b.rules.arbitrated {
		b.catchUp()
		b.popEvent()
		b.scheduleEvents()
		b.settle()
	}
}

func (b *Board) writeController(offset, word uint32) {
	if offset >= controllerFIFO {
		return
	}
	b.catchUp()
	c := &b.lines
	register := [...]*uint32{&c.mask, &c.pending, &c.acknowledged}[offset/12]
	switch offset % 12 {
	case setBits:
		*register |= word
	case clearBits:
		*register &^= word
	default:
		*register = word
	}
	named := word>>lineEvents&1 != 0
	if b.rules.arbitrated && (offset == controllerPending && !named || offset == controllerPending+clearBits && named) {
		b.popEvent()
	}
	b.scheduleEvents()
}
