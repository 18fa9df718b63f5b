// Package events is the event generator, with the FIFO through which SoC events
// reach the core: the chip's Arbiter, and GVSoC's Direct one.
package events

import (
	"slices"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/port"
)

// The registers.
const (
	Raise      = 0x00
	Masks      = 0x04
	Overflow   = 0x64
	SelectHigh = 0x84
	SelectLow  = 0x88
)

type event = port.EventNumber

// Ports connect a generator.
type Ports struct {
	Clock *port.Clock
	Alarm port.Alarm
	// Queued is the FIFO's line, and Lost that of an overflow.
	Queued, Lost port.Line
	// Software is the first of eight events, and Reference that of a rising reference edge.
	Software, Reference port.EventNumber
}

// generator is what both kinds have.
type generator struct {
	Ports
	// masks are eight words each for the core, the cluster and the uDMA.
	masks [24]uint32

	fifo   [8]event
	queued int
}

func newGenerator(ports Ports) generator {
	g := generator{Ports: ports}
	for i := range g.masks {
		g.masks[i] = ^uint32(0)
	}
	return g
}

func (g *generator) masked(e event) bool { return g.masks[e/32]>>(e%32)&1 != 0 }

func (g *generator) push(e event) {
	g.fifo[g.queued] = e
	if g.queued++; g.queued == 1 {
		g.showHead()
	}
}

// pop leaves the line up if more events follow.
func (g *generator) pop() event {
	e := g.fifo[0]
	copy(g.fifo[:], g.fifo[1:])
	g.queued--
	g.showHead()
	return e
}

func (g *generator) showHead() {
	if g.queued > 0 {
		g.Queued.Raise()
	}
	g.Queued.FollowReference(g.queued > 0 && g.fifo[0] == g.Reference)
}

func (g *generator) Read(offset uint32) (uint32, error) {
	switch {
	case offset == Raise:
		return 0, nil
	case offset < Overflow:
		return g.masks[(offset-Masks)/4], nil
	}
	return 0, port.ErrNoRegister
}

func (*generator) Steady(uint32) bus.Cycle { return 0 }

func (g *generator) write(offset, word uint32, raise func(event)) error {
	switch {
	case offset == Raise:
		for i := range event(8) {
			if word>>i&1 != 0 {
				raise(g.Software + i)
			}
		}
	case offset < Overflow:
		g.masks[(offset-Masks)/4] = word
	default:
		return port.ErrNoRegister
	}
	return nil
}

func (g *generator) Explain() []string {
	if g.Queued.Enabled() && slices.Min(g.masks[:8]) == ^uint32(0) {
		return []string{"every event is masked in the event generator"}
	}
	return nil
}
