package periph

import (
	"math/bits"
	"slices"

	"github.com/pulpemu/pulpemu/bus"
)

// event is the number of a SoC event.
type event uint8

const (
	eventReceived event = 0
	eventSent     event = 1
)

// Registers of the event generator.
const (
	eventsRaise      = 0x00
	eventsMasks      = 0x04
	eventsOverflow   = 0x64
	eventsSelectHigh = 0x84
	eventsSelectLow  = 0x88
)

const (
	// mostWaiting is where the chip's counter of each event saturates.
	mostWaiting = 3
	// eventLatency runs from an event to its line, through counter, arbiter and FIFO.
	eventLatency = 3
)

// eventGenerator passes SoC events to the interrupt controller's FIFO.
type eventGenerator struct {
	// masks are eight words each for the core, the cluster and the uDMA.
	masks       [24]uint32
	overflowed  [8]uint32
	timerSelect [2]event

	waiting      [256]uint8
	anyWaiting   [4]uint64 // a bit for each event
	totalWaiting int
	// turn is where the round robin starts to look, in cycle serveAt.
	turn    event
	serveAt bus.Cycle
	// edgeAt is the next rising reference edge. It falls behind while edges change nothing.
	edgeAt bus.Cycle
	due    bus.Cycle
}

func (g *eventGenerator) reset() {
	for i := range g.masks {
		g.masks[i] = ^uint32(0)
	}
	g.serveAt = bus.Never
}

func (g *eventGenerator) masked(e event) bool { return g.masks[e/32]>>(e%32)&1 != 0 }

func (g *eventGenerator) allMasked() bool { return slices.Min(g.masks[:8]) == ^uint32(0) }

// nextInTurn is the first waiting event in the round robin. There must be one.
func (g *eventGenerator) nextInTurn() event {
	for e := g.turn; ; e = e&^63 + 64 {
		if rest := g.anyWaiting[e/64] >> (e % 64); rest != 0 {
			return e + event(bits.TrailingZeros64(rest))
		}
	}
}

// serveIn wakes the arbiter, if it is at rest and has work.
func (g *eventGenerator) serveIn(at bus.Cycle) {
	if g.totalWaiting > 0 && g.serveAt == bus.Never {
		g.serveAt = at
	}
}

func (b *Board) raiseEvent(e event) {
	g := &b.events
	b.skipUnseenEdges()
	b.startTimerBy(e)
	switch {
	case !b.rules.arbitrated:
		if !g.masked(e) && !b.fifoFull() {
			b.pushEvent(e)
		}
	case g.waiting[e] == mostWaiting:
		g.overflowed[e/32] |= 1 << (e % 32)
		b.lines.raise(lineOverflow)
	default:
		g.waiting[e]++
		g.anyWaiting[e/64] |= 1 << (e % 64)
		g.totalWaiting++
		g.serveIn(b.now + eventLatency)
	}
	b.scheduleEvents()
}

// edgesMatter reports whether the reference clock's event must be raised on time.
func (b *Board) edgesMatter() bool {
	g, e := &b.events, b.rules.referenceEvent
	switch {
	case !b.rules.arbitrated:
		return !g.masked(e) && !b.fifoFull()
	case b.startsOn(0, e) || b.startsOn(1, e):
		return true
	case g.totalWaiting == 0:
		return !g.masked(e)
	}
	return g.waiting[e] < mostWaiting || g.overflowed[e/32]>>(e%32)&1 == 0 || !b.lines.isPending(lineOverflow)
}

// skipUnseenEdges makes up for the edges that did not matter. Each was served
// and dropped, unless the arbiter was held up, and that moved the round robin.
func (b *Board) skipUnseenEdges() {
	g := &b.events
	if g.edgeAt > b.now {
		return
	}
	if g.totalWaiting == 0 {
		g.turn = b.rules.referenceEvent + 1
	}
	g.edgeAt = b.nextRisingEdge()
}

func (b *Board) scheduleEvents() {
	g := &b.events
	g.due = g.serveAt
	if b.edgesMatter() {
		g.due = min(g.due, g.edgeAt)
	}
}

func (b *Board) runEvents() {
	g := &b.events
	if g.edgeAt <= b.now && b.edgesMatter() {
		g.edgeAt = b.nextRisingEdge()
		b.raiseEvent(b.rules.referenceEvent)
	}
	if g.serveAt <= b.now {
		b.skipUnseenEdges()
		b.serveEvent()
	}
	b.scheduleEvents()
}

// serveEvent is one cycle of the arbiter. An event that finds the FIFO full holds up the rest.
func (b *Board) serveEvent() {
	g := &b.events
	g.serveAt = bus.Never
	e := g.nextInTurn()
	if !g.masked(e) {
		if b.fifoFull() {
			return
		}
		b.pushEvent(e)
	}
	if g.waiting[e]--; g.waiting[e] == 0 {
		g.anyWaiting[e/64] &^= 1 << (e % 64)
	}
	g.totalWaiting--
	g.turn = e + 1
	g.serveIn(b.now + 1)
}

func (b *Board) readEvents(offset uint32) (uint32, bool) {
	g := &b.events
	switch {
	case offset == eventsRaise:
		return 0, true
	case offset < eventsOverflow:
		return g.masks[(offset-eventsMasks)/4], true
	case !b.rules.arbitrated:
	case offset < eventsSelectHigh:
		return g.overflowed[(offset-eventsOverflow)/4], true
	case offset <= eventsSelectLow:
		return uint32(g.timerSelect[(eventsSelectLow-offset)/4]), true
	}
	return 0, false
}

func (b *Board) loadedEvents(offset uint32) {
	if offset >= eventsOverflow && offset < eventsSelectHigh {
		b.catchUp()
		b.events.overflowed[(offset-eventsOverflow)/4] = 0
		b.scheduleEvents()
		b.settle()
	}
}

func (b *Board) writeEvents(offset, word uint32) bool {
	g := &b.events
	b.catchUp()
	switch {
	case offset == eventsRaise:
		for i := range event(8) {
			if word>>i&1 != 0 {
				b.raiseEvent(b.rules.softwareEvent + i)
			}
		}
	case offset < eventsOverflow:
		g.masks[(offset-eventsMasks)/4] = word
		g.serveIn(b.now + 1)
	case b.rules.arbitrated && (offset == eventsSelectHigh || offset == eventsSelectLow):
		g.timerSelect[(eventsSelectLow-offset)/4] = event(word)
	default:
		return false
	}
	b.scheduleEvents()
	return true
}
