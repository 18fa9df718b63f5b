// Package periph is the SoC around the core and L2: address map, clocks and devices.
//
// Nothing here runs cycle by cycle. Each device works out the next cycle in
// which the core could notice it, and catches up in closed form when it is
// accessed. All that the guest can see is in State, which is plain data.
package periph

import (
	"io"
	"math/bits"
	"time"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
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
	atReset State
	rules   rules
	clocks  clocks // points into State
	ram     *bus.RAM

	attached bus.Map
	output   output
	input    input
	warnings warnings
}

// State is all of a Board that the guest can see. It shares nothing that changes.
type State struct {
	// now is the cycle that the devices have reached; due is the first later one
	// in which one of them must act.
	now, due bus.Cycle
	// failure is why the board cannot go on.
	failure error

	lines   controller
	timer   timer
	events  eventGenerator
	uart    uart
	udma    udma
	gpio    gpio
	control control
	ideal   idealClocks
	looped  loopedClocks
	absent  absentDevices
	rom, l1 memory

	printed  uint64 // bytes put out so far
	received int    // bytes taken in so far
}

func newBoard(cfg Config, r rules) *Board {
	b := &Board{rules: r, ram: cfg.RAM}
	b.output = output{stdout: cfg.Stdout, link: cfg.UART}
	b.input = input{link: cfg.UART, endedAt: neverTick, patience: pipePatience}
	b.input.scripted = cfg.UART != nil && cfg.UART.Scripted()
	b.warnings = warnings{tell: cfg.Warn}
	return b
}

// powerOn finishes a Board whose clocks are in place.
func (b *Board) powerOn() *Board {
	b.timer.reset()
	b.events.reset()
	b.uart.reset()
	b.gpio.sampleAt = bus.Never
	b.control = b.rules.controlAtReset
	b.retime()
	b.settle()
	b.atReset = b.State
	return b
}

// Poll implements platform.Platform.
func (b *Board) Poll(at bus.Cycle) (request platform.Request, err error) {
	at += b.rules.pollLead
	b.advance(at)
	shown, until := b.lines.shownAt(at, b.due)
	if until != bus.Never {
		until -= b.rules.pollLead
	}
	if shown.active != 0 {
		request.Raised, request.Line, request.Since = true, platform.Line(bits.Len32(shown.active)-1), shown.since
	}
	request.Until = until
	if b.failure != nil {
		return request, b.failure
	}
	return request, b.output.err
}

// Acknowledge implements platform.Platform.
func (b *Board) Acknowledge(line platform.Line, at bus.Cycle) {
	b.advance(at + b.rules.writeDelay)
	b.catchUpLines()
	b.acknowledge(line)
	b.settle()
	b.lines.forgetPast()
}

// Sleep implements platform.Platform.
func (b *Board) Sleep(at bus.Cycle) (platform.Request, error) {
	b.input.awaited = b.uart.due != bus.Never && b.uart.tx.due() == neverTick && b.dueBesidesUART() == bus.Never
	request, err := b.Poll(at)
	b.input.awaited = false
	switch {
	case err != nil:
	case request.Raised && request.Since > at && b.lines.active()&^b.referenceLines() == 0:
		// An edge pre-empts the instruction of its cycle, but is too late to start one in it.
		request.Raised, request.Until = false, request.Since
	case !request.Raised && request.Until == bus.Never:
		err = b.deadlock("the core sleeps and nothing can wake it")
	}
	return request, err
}

// referenceLines are those that, as things are set up, rise with a reference edge.
func (b *Board) referenceLines() uint32 {
	return 1<<lineReference |
		flag(b.timer.half[0].config&timerReference != 0, 1<<lineTimerLow) |
		flag(b.timer.half[1].config&timerReference != 0, 1<<lineTimerHigh) |
		flag(b.lines.queued > 0 && b.lines.fifo[0] == b.rules.referenceEvent, 1<<lineEvents)
}

// Idle is for a core that spins without an access. It gives the reason if no
// interrupt can ever come and no transfer is under way, and nil otherwise.
func (b *Board) Idle(now bus.Cycle) error {
	if shown, until := b.lines.shownAt(now+b.rules.pollLead, b.due); shown.active != 0 || until != bus.Never {
		return nil
	}
	return b.deadlock("no interrupt can come")
}

// advance lets the devices act in every cycle up to and including to.
func (b *Board) advance(to bus.Cycle) {
	if b.due <= to {
		b.meetDeadlines(to)
	}
	b.now = max(b.now, to)
}

func (b *Board) meetDeadlines(to bus.Cycle) {
	for b.due <= to && b.due != bus.Never {
		b.now = b.due
		b.catchUpLines()
		if b.events.due <= b.now {
			b.runEvents()
		}
		if b.uart.due <= b.now {
			b.runUART()
		}
		if b.gpio.sampleAt <= b.now {
			b.samplePins()
		}
		if b.looped.haltsAt <= b.now {
			b.fail(errClockStopped)
		}
		b.settle()
	}
}

// catchUpLines sets the lines whose sources are not followed while they are masked.
func (b *Board) catchUpLines() {
	if b.timer.half[0].fires <= b.now {
		b.runCounter(0)
	}
	if b.timer.half[1].fires <= b.now {
		b.runCounter(1)
	}
	if b.lines.edgeAt <= b.now {
		b.lines.edgeAt = bus.Never
		b.lines.raise(lineReference)
	}
}

// settle follows every change: it notes what the core sees and finds the next deadline.
func (b *Board) settle() {
	if b.lines.edgeAt == bus.Never && !b.lines.isPending(lineReference) {
		b.lines.edgeAt = b.nextEdge()
	}
	b.lines.note(b.now)
	b.due = min(b.dueBesidesUART(), b.uart.due)
	if b.failure != nil {
		b.due = bus.Never
	} else if b.due <= b.now {
		b.due = b.now + 1
	}
}

func (b *Board) dueBesidesUART() bus.Cycle {
	due := min(b.events.due, b.gpio.sampleAt, b.looped.haltsAt)
	open := b.lines.mask &^ b.lines.pending
	if open&(1<<lineTimerLow) != 0 {
		due = min(due, b.timer.half[0].fires)
	}
	if open&(1<<lineTimerHigh) != 0 {
		due = min(due, b.timer.half[1].fires)
	}
	if open&(1<<lineReference) != 0 {
		due = min(due, b.lines.edgeAt)
	}
	return due
}

// catchUp brings everything lazy to the present, ahead of an access that could tell.
func (b *Board) catchUp() {
	b.catchUpLines()
	b.skipUnseenEdges()
}

// retime works all deadlines out again after the clocks have changed.
func (b *Board) retime() {
	b.lines.edgeAt = bus.Never
	b.events.edgeAt = b.nextRisingEdge()
	b.scheduleEvents()
	b.scheduleCounter(0)
	b.scheduleCounter(1)
	b.scheduleUART()
}

func (b *Board) fail(err error) {
	if b.failure == nil {
		b.failure = err
	}
}

// TimeAt is the guest time at the start of a cycle.
func (b *Board) TimeAt(now bus.Cycle) time.Duration { return b.clocks.timeAt(now) }

// CycleLimit is the first cycle in which guest time reaches t, if the FLL is left as it is.
func (b *Board) CycleLimit(t time.Duration) bus.Cycle { return b.clocks.cycleAt(max(t, 0)) }

// Snapshot copies the state. Host input is recorded from the first one on.
func (b *Board) Snapshot() State {
	b.input.recording = true
	b.rom.shared, b.l1.shared = true, true
	return b.State
}

// Restore goes back, or forward again, to a Snapshot of this Board. Input then
// replays at the guest time at which it first came, and output that has been
// written is not written again.
func (b *Board) Restore(s State) { b.State = s }

// Reset puts the devices back in their reset state, and forgets the future.
func (b *Board) Reset() {
	b.Restore(b.atReset)
	b.ForgetFuture()
}

// ForgetFuture makes what follows new. Scripted input that was to be replayed is
// offered again as the firmware asks for it; live input is dropped.
func (b *Board) ForgetFuture() {
	b.output.written = b.printed
	b.input.forgetFrom(b.received, b.uart.rx.askedAt)
}
