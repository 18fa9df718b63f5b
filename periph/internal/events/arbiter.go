package events

import (
	"math/bits"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/port"
)

const (
	fifoDepth = 4
	// mostWaiting is where the counter of each event saturates.
	mostWaiting = 3
	// latency runs from an event to its line, through counter, arbiter and FIFO.
	latency = 3
	// firstDirect is the first of two events that have a line of their own, masked or not.
	firstDirect = 7
	// dmaMasks is where the uDMA's begin among the masks.
	dmaMasks = 16
)

// Arbiter makes events wait their turn and for room in the FIFO, which pops when its line is lowered.
type Arbiter struct {
	generator
	overflowed [8]uint32
	popped     event
	// An event that is selected starts that half of the timer, if it is armed.
	selected [2]event
	armed    [2]bool
	timer    port.Startable

	waiting      [256]uint8
	anyWaiting   [4]uint64 // a bit for each event
	totalWaiting int
	// turn is where the round robin starts to look, in cycle serveAt.
	turn    event
	serveAt bus.Cycle
	// edgeAt is the next rising reference edge. It falls behind while edges change nothing.
	edgeAt bus.Cycle

	// direct are the lines of the events from firstDirect on, and directAt when they rise.
	direct   [2]port.Line
	directAt [2]bus.Cycle
	toDMA    func(port.EventNumber)
	retuned  func()
}

// NewArbiter makes one.
func NewArbiter(ports Ports, direct [2]port.Line) *Arbiter {
	return &Arbiter{
		generator: newGenerator(ports), serveAt: bus.Never, direct: direct, directAt: [2]bus.Cycle{bus.Never, bus.Never},
		toDMA: func(port.EventNumber) {}, retuned: func() {},
	}
}

// Forward has the events that the uDMA's masks let through sent to it.
func (g *Arbiter) Forward(toDMA func(port.EventNumber)) { g.toDMA = toDMA }

func (g *Arbiter) reachesDMA(e event) bool { return g.masks[dmaMasks+e/32]>>(e%32)&1 == 0 }

// Hears implements port.Audience.
func (g *Arbiter) Hears(e event) bool {
	return !g.masked(e) || g.reachesDMA(e) || g.starts(0, e) || g.starts(1, e)
}

// Tell implements port.Audience.
func (g *Arbiter) Tell(changed func()) { g.retuned = changed }

// Arm says whether a half of the timer waits for its event.
func (g *Arbiter) Arm(half int, timer port.Startable, armed bool) {
	g.CatchUp()
	arms := armed && !g.armed[half]
	g.armed[half], g.timer = armed, timer
	if g.schedule(); arms {
		g.retuned()
	}
}

func (g *Arbiter) starts(half int, e event) bool { return g.armed[half] && g.selected[half] == e }

// Raise sends an event.
func (g *Arbiter) Raise(e event) {
	g.CatchUp()
	for half := range g.armed {
		if g.starts(half, e) {
			g.timer.StartByEvent(half)
		}
	}
	if i := int(e - firstDirect); i < len(g.direct) {
		g.directAt[i] = g.Clock.Now + 1
	}
	if g.waiting[e] == mostWaiting {
		g.overflowed[e/32] |= 1 << (e % 32)
		g.Lost.Raise()
	} else {
		g.waiting[e]++
		g.anyWaiting[e/64] |= 1 << (e % 64)
		g.totalWaiting++
		g.serveIn(latency)
	}
	g.schedule()
}

// serveIn wakes the arbiter, if it is at rest and has work.
func (g *Arbiter) serveIn(cycles bus.Cycle) {
	if g.totalWaiting > 0 && g.serveAt == bus.Never {
		g.serveAt = g.Clock.Now + cycles
	}
}

// edgesMatter reports whether the reference clock's event must be raised on time.
func (g *Arbiter) edgesMatter() bool {
	e := g.Reference
	switch {
	case g.starts(0, e) || g.starts(1, e):
		return true
	case g.totalWaiting == 0:
		return g.Hears(e)
	}
	return g.waiting[e] < mostWaiting || g.overflowed[e/32]>>(e%32)&1 == 0 || !g.Lost.Pending()
}

// CatchUp makes up for the edges that did not matter. Each was served
// and dropped, unless the arbiter was held up, and that moved the round robin.
func (g *Arbiter) CatchUp() {
	if g.edgeAt > g.Clock.Now {
		return
	}
	if g.totalWaiting == 0 {
		g.turn = g.Reference + 1
	}
	g.edgeAt = g.Clock.NextRisingEdge()
}

// Retime implements port.Clocked.
func (g *Arbiter) Retime() {
	g.edgeAt = g.Clock.NextRisingEdge()
	g.schedule()
}

func (g *Arbiter) schedule() {
	due := min(g.serveAt, g.directAt[0], g.directAt[1])
	if g.edgesMatter() {
		due = min(due, g.edgeAt)
	}
	g.Alarm.Set(due)
}

// Run implements port.Runner.
func (g *Arbiter) Run() {
	for i, at := range g.directAt {
		if at <= g.Clock.Now {
			g.directAt[i] = bus.Never
			g.direct[i].Raise()
		}
	}
	if g.edgeAt <= g.Clock.Now && g.edgesMatter() {
		g.edgeAt = g.Clock.NextRisingEdge()
		g.Raise(g.Reference)
	}
	if g.serveAt <= g.Clock.Now {
		g.CatchUp()
		g.serve()
	}
	g.schedule()
}

// serve is one cycle of the arbiter. An event that finds the FIFO full holds up the rest.
func (g *Arbiter) serve() {
	g.serveAt = bus.Never
	e := g.nextInTurn()
	if !g.masked(e) {
		if g.queued == fifoDepth {
			return
		}
		g.push(e)
	}
	if g.reachesDMA(e) {
		g.toDMA(e)
	}
	if g.waiting[e]--; g.waiting[e] == 0 {
		g.anyWaiting[e/64] &^= 1 << (e % 64)
	}
	g.totalWaiting--
	g.turn = e + 1
	g.serveIn(1)
}

// nextInTurn is the first waiting event in the round robin. There must be one.
func (g *Arbiter) nextInTurn() event {
	for e := g.turn; ; e = e&^63 + 64 {
		if rest := g.anyWaiting[e/64] >> (e % 64); rest != 0 {
			return e + event(bits.TrailingZeros64(rest))
		}
	}
}

// ReadFIFO implements irq.Queue.
func (g *Arbiter) ReadFIFO() uint32 { return uint32(g.popped) }

// Lowered implements irq.Queue.
func (g *Arbiter) Lowered(lines uint32) {
	if !g.Queued.Among(lines) && !g.Lost.Among(lines) {
		return
	}
	g.CatchUp()
	if g.Queued.Among(lines) && g.queued > 0 {
		g.popped = g.pop()
		g.serveIn(1)
	}
	g.schedule()
}

func (g *Arbiter) Read(offset uint32) (uint32, error) {
	switch {
	case offset < Overflow || offset > SelectLow:
		return g.generator.Read(offset)
	case offset >= SelectHigh:
		return uint32(g.selected[(SelectLow-offset)/4]), nil
	}
	g.CatchUp()
	register := &g.overflowed[(offset-Overflow)/4]
	word := *register
	*register = 0
	g.schedule()
	return word, nil
}

func (g *Arbiter) Write(offset, word uint32) error {
	g.CatchUp()
	defer g.retuned()
	defer g.schedule()
	switch {
	case offset == SelectHigh || offset == SelectLow:
		g.selected[(SelectLow-offset)/4] = event(word)
		return nil
	case offset >= Masks && offset < Overflow:
		g.serveIn(1)
	}
	return g.write(offset, word, g.Raise)
}
