package events

import "github.com/pulpemu/pulpemu/bus"

// Direct lets an event into its FIFO of eight at once, or loses it. Reading pops.
type Direct struct{ generator }

// NewDirect makes one.
func NewDirect(ports Ports) *Direct { return &Direct{newGenerator(ports)} }

func (g *Direct) admits(e event) bool { return !g.masked(e) && g.queued < len(g.fifo) }

// Raise sends an event.
func (g *Direct) Raise(e event) {
	if g.admits(e) {
		g.push(e)
		g.schedule()
	}
}

func (g *Direct) schedule() {
	if g.admits(g.Reference) {
		g.Alarm.Set(g.Clock.NextRisingEdge())
	} else {
		g.Alarm.Set(bus.Never)
	}
}

// Run implements port.Runner.
func (g *Direct) Run() { g.Raise(g.Reference) }

// CatchUp implements port.Clocked.
func (*Direct) CatchUp() {}

// Retime implements port.Clocked.
func (g *Direct) Retime() { g.schedule() }

// Lowered implements irq.Queue.
func (*Direct) Lowered(uint32) {}

// ReadFIFO implements irq.Queue.
func (g *Direct) ReadFIFO() uint32 {
	if g.queued == 0 {
		return 0
	}
	defer g.schedule()
	return uint32(g.pop())
}

func (g *Direct) Write(offset, word uint32) error {
	defer g.schedule()
	return g.write(offset, word, g.Raise)
}
