// Package periph is the SoC around the core and L2: address map, clocks and devices.
//
// Nothing here runs cycle by cycle. Each device works out the next cycle in
// which the core could notice it, and catches up in closed form when it is
// accessed. The devices are packages beneath this one, and a model is a table of them.
package periph

import (
	"io"
	"time"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
	"github.com/pulpemu/pulpemu/periph/internal/port"
)

// Config connects a Board to L2 and to the host.
type Config struct {
	RAM *bus.RAM
	// Stdout takes what the stdout device prints. It may be nil.
	Stdout io.Writer
	// UART is the far end of the UART, or nil for none.
	UART Link
	// Warn takes one line about the instruction at pc. It may be nil.
	Warn func(pc bus.Addr, text string)
}

// Board is the platform.Platform of one Machine.
type Board struct {
	State
	model
	wiring
	atReset State
	ram     *bus.RAM

	slots  []slot
	window [windowSize / windowBlock]uint8
	// access is the one under way, or the last.
	access      platform.Access
	lineSources [32]string
	contested   bool
	retimed     func()

	attached attached
	output   output
	input    input
	warnings warnings
}

func newBoard(cfg Config, m model) *Board {
	b := &Board{model: m, ram: cfg.RAM}
	b.output = output{stdout: cfg.Stdout, link: cfg.UART}
	b.input = input{link: cfg.UART, endedAt: port.NeverTick, patience: pipePatience}
	b.input.scripted = cfg.UART != nil && cfg.UART.Scripted()
	b.warnings = warnings{tell: cfg.Warn, said: map[string]bool{}}
	b.hub.EdgeDelay = m.edgeDelay
	b.build()
	b.attached = attached{hub: &b.hub, alarm: (&port.Socket{Hub: &b.hub, Runner: &b.attached}).Alarm()}
	each(b, port.Clocked.Retime)
	b.hub.Settle()
	each(b, port.Sharer.Share)
	b.atReset = b.save()
	return b
}

// Poll implements platform.Platform.
func (b *Board) Poll(at bus.Cycle) (request platform.Request, err error) {
	err = b.Update(&request, at, false)
	return request, err
}

// Sleep implements platform.Platform.
func (b *Board) Sleep(at bus.Cycle) (request platform.Request, err error) {
	err = b.Update(&request, at, true)
	return request, err
}

// Update implements platform.Quick.
func (b *Board) Update(r *platform.Request, at bus.Cycle, asleep bool) error {
	b.input.asleep = asleep
	b.hub.Advance(at + b.pollLead)
	b.input.asleep = false
	shown, until := b.hub.ShownAt(at + b.pollLead)
	if until != bus.Never {
		until -= b.pollLead
	}
	r.Raised, r.Line, r.Since, r.LineSince = shown.Active != 0, shown.Line, shown.Since, shown.LineSince
	r.Until, r.Asks = until, b.udma.NextAsk()
	switch mask, pending := b.hub.Lines(); {
	case b.hub.Failure != nil:
		return b.hub.Failure
	case b.output.err != nil || !asleep:
		return b.output.err
	case r.Raised && r.Since > at && mask&pending&^b.hub.ReferenceLines() == 0:
		// An edge pre-empts the instruction of its cycle, but is too late to start one in it.
		r.Raised, r.Until = false, r.Since
	case !r.Raised && until == bus.Never:
		return b.deadlock("the core sleeps and nothing can wake it")
	}
	return nil
}

// Acknowledge implements platform.Platform.
func (b *Board) Acknowledge(line platform.Line, at bus.Cycle) {
	b.hub.Advance(at + b.writeDelay)
	b.irq.Acknowledge(line)
	b.hub.Taken(line)
}

// Idle is for a core that spins without an access. It gives the reason if no
// interrupt can ever come and no transfer is under way, and nil otherwise.
func (b *Board) Idle(now bus.Cycle) error {
	if shown, until := b.hub.ShownAt(now + b.pollLead); shown.Active != 0 || until != bus.Never {
		return nil
	}
	return b.deadlock("no interrupt can come")
}

// Drain lets the UART finish its transfers after the firmware has exited.
func (b *Board) Drain() {
	b.drained = true
	each(b, port.Drainer.Drain)
	b.hub.Settle()
}

func (b *Board) retime(change func()) {
	each(b, port.Clocked.CatchUp)
	change()
	each(b, port.Clocked.Retime)
	if b.retimed != nil {
		b.retimed()
	}
}

// ObserveClock has f called after each change to an FLL, which voids what CycleLimit has said.
func (b *Board) ObserveClock(f func()) { b.retimed = f }

// TimeAt is the guest time at the start of a cycle.
func (b *Board) TimeAt(now bus.Cycle) time.Duration { return b.hub.TimeAt(now) }

// CycleLimit is the first cycle in which guest time reaches t, if the FLL is left as it is.
func (b *Board) CycleLimit(t time.Duration) bus.Cycle { return b.hub.CycleAt(max(t, 0)) }
