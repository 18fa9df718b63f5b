package cpu

import "github.com/pulpemu/pulpemu/bus"

// Reason says why Run returned.
type Reason uint8

// The reasons.
const (
	running Reason = iota
	// Yielded means that a limit is reached, or that the core has slept a while.
	Yielded
	// Paused follows a call of Pause.
	Paused
	// Exited means that the firmware has ended.
	Exited
	// AtBreakpoint and AtWatchpoint come before the instruction takes effect.
	AtBreakpoint
	AtWatchpoint
	// Spinning is the finding of Probe.
	Spinning
	// Faulted means that the core cannot go on.
	Faulted
)

// Stop is why Run returned, and what there is to say about it.
type Stop struct {
	Reason   Reason
	ExitCode uint32
	// Addr is the watched address that is about to be read, or with Write, written.
	Addr  bus.Addr
	Write bool
	// Waits says that a Spinning core would notice an interrupt or a change in RAM.
	Waits bool
	Err   error
}

// Run runs the core until the first instruction that starts in the given cycle
// or later, until it has made that many steps since reset, or until it stops for a reason of its own.
func (h *Hart) Run(cycles bus.Cycle, steps uint64) Stop { return h.RunAbout(cycles, cycles, steps) }

// RunAbout is Run for a caller that lets it go on for a while beyond cycles, though not beyond latest, which spares
// stopping in the middle of a block. While a fault is open it is as exact as Run.
func (h *Hart) RunAbout(cycles, latest bus.Cycle, steps uint64) Stop {
	h.stop, h.latest, h.request.Until = Stop{}, latest, 0 // the devices may have been changed since
	h.cache.Pardon(h.pipe.Now)
	for h.stop.Reason == running {
		switch {
		case h.exited:
			return Stop{Reason: Exited, ExitCode: h.exitCode}
		case h.pipe.Now >= cycles || h.Steps() >= steps:
			return Stop{Reason: Yielded}
		case h.waiting:
			h.wait(cycles)
		case h.outdated():
			h.poll(h.pipe.Now-1, false)
		default:
			h.advance(cycles, steps)
		}
	}
	return h.stop
}

// Pause makes Run return before the next step. It is for hooks to call.
func (h *Hart) Pause() {
	if h.stop.Reason <= Yielded {
		h.stop.Reason = Paused
	}
}

// Yield does so too, for a caller whose limits are out of date.
func (h *Hart) Yield() {
	if h.stop.Reason == running {
		h.stop.Reason = Yielded
	}
}

func (h *Hart) fail(err error) { h.stop = Stop{Reason: Faulted, Err: err} }
