package cpu

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/csr"
)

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
func (h *Hart) Run(cycles bus.Cycle, steps uint64) Stop {
	h.stop = Stop{}
	h.cache.Pardon(h.pipe.Now)
	for h.stop.Reason == running {
		switch {
		case h.exited:
			return Stop{Reason: Exited, ExitCode: h.exitCode}
		case h.pipe.Now >= cycles || h.Steps() >= steps:
			return Stop{Reason: Yielded}
		case h.waiting:
			h.wait(cycles)
		case h.pipe.Now > h.request.Until:
			h.poll(h.pipe.Now - 1)
		case !h.runBlocks(cycles, steps):
			if h.step(); h.polling.loaded {
				h.afterDeviceLoad(cycles, steps)
			}
		}
	}
	return h.stop
}

// Pause makes Run return before the next step. It is for hooks to call.
func (h *Hart) Pause() {
	if h.stop.Reason == running {
		h.stop.Reason = Paused
	}
}

func (h *Hart) fail(err error) { h.stop = Stop{Reason: Faulted, Err: err} }

// plannable reports whether the next instruction runs as a plan assumes.
func (h *Hart) plannable() bool {
	csrs := &h.arena.CSR
	special := h.config.StepOnly || h.pipe.Settling || h.lag.active() || h.fresh || h.probe.left != 0 ||
		h.debug.hooks.Step != nil || csrs.UserMode() || h.request.Raised && csrs.Interruptible()
	return !special
}

// runBlocks runs blocks up to the next thing that needs the interpreter. It
// reports false if that is the next instruction.
func (h *Hart) runBlocks(cycles bus.Cycle, steps uint64) bool {
	if !h.plannable() {
		return false
	}
	if h.translator != nil && !h.translator.MakeRoom() {
		h.Close()
	}
	b, from := h.cache.Visit(h.pc, &h.pipe.State, h.arrival == atHead)
	if b == nil {
		return false
	}
	// No instruction takes less than a cycle, so cycles bound steps too.
	due := min(uint64(min(cycles, h.request.Until)-h.pipe.Now), steps-h.Steps())
	budget := int64(min(due, arena.MaxBudget))

	frame := &h.arena.Frame
	frame.Events = arena.Events{}
	outcome := block.Outcome{Left: budget, Next: b}
	if from.Op != 0 {
		outcome = h.interp.Pass(b, from, budget)
	}
	if b = outcome.Next; b != nil && outcome.Left >= b.Longest {
		if h.translator != nil {
			outcome = h.translator.Run(b, outcome.Left)
		} else {
			outcome = h.interp.Run(b, outcome.Left)
		}
	}
	// Short of a deadline, run what fits of the next block.
	if b = outcome.Next; b != nil && outcome.Left < b.Longest && due <= arena.MaxBudget {
		outcome = h.interp.Pass(b, block.Entry{}, outcome.Left)
	}

	spent := budget - outcome.Left
	h.pc, h.pipe.State, h.arrival = outcome.PC, *outcome.State, atHead
	h.pipe.Now += bus.Cycle(spent)
	h.pipe.Totals[csr.Cycles] += uint64(spent)
	frame.Events.AddTo(&h.pipe.Totals)
	switch outcome.Way {
	case block.Short:
		h.arrival = midway
	case block.Stepped:
		h.arrival = bailed
	}
	return outcome.Way == block.Direct || h.pipe.Now >= cycles || h.Steps() >= steps
}

// arrival is how the core came to the next instruction, which tells whether it is a good place to start a block.
type arrival uint8

const (
	atHead arrival = iota
	midway
	// bailed says that a block left the instruction to the interpreter, so the one after it is a head.
	bailed
)
