package cpu

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/trail"
)

const (
	// longestPollingLoop is in instructions.
	longestPollingLoop = 96
	// pollingMargin keeps skipped laps clear of a change: a load is answered a few cycles after it is stepped.
	pollingMargin = 8
	// shortestSkip is the fewest cycles for which it pays to look for a loop.
	shortestSkip = 64
	// mostPollingBackoff is how many device loads go by between looks that keep failing.
	mostPollingBackoff = 4096
)

// polling says when to look for a loop that waits on a device. Skipping one
// changes nothing, so this is no part of the state.
type polling struct {
	enabled bool
	// loaded says that the last step loaded from a device.
	loaded         bool
	pause, backoff int
	// last is what blocks have loaded from a device, and repeated says that they did so twice running.
	last     uint32
	repeated bool
	// lap is the instructions of the last one, if anybody follows the trail.
	lap []trail.Instruction
}

func (p *polling) saw(store bool, value uint32) {
	p.last, p.repeated = value, !store && value == p.last
}

// wantsLook reports whether a block should leave an access to the interpreter, since it may be a loop's.
func (p *polling) wantsLook(store bool) bool {
	if store || !p.repeated {
		return false
	}
	p.pause--
	return p.pause < 0
}

// lapStart is the core just after a device load.
type lapStart struct {
	state state
	pipe  timing.Pipeline
	regs  [isa.NoReg]uint32
	csrs  csrfile.File
}

func (s *lapStart) take(h *Hart) {
	s.state, s.pipe, s.regs, s.csrs = h.state, *h.pipe, [isa.NoReg]uint32(h.arena.Regs[:]), h.arena.CSR
	h.polling.lap = h.polling.lap[:0]
}

// afterDeviceLoad fast-forwards a loop that polls a device.
func (h *Hart) afterDeviceLoad(cycles bus.Cycle, steps uint64) {
	p := &h.polling
	switch {
	case p.pause > 0:
		p.pause--
	case h.debug.hooks.Step != nil || h.stop.Reason != running || min(h.steadyUntil(), cycles) <= h.pipe.Now+shortestSkip:
		p.pause = 0
	case h.skipLaps(cycles, steps):
		p.pause, p.backoff = 0, 0
	default:
		p.pause, p.backoff = p.backoff, min(2*p.backoff+1, mostPollingBackoff)
	}
	p.loaded, p.repeated = false, false
}

// steadyUntil is the first cycle in which the devices that the last step loaded from may have changed.
func (h *Hart) steadyUntil() bus.Cycle {
	op, until := &h.current.op, h.pipe.Asks
	for i := range op.Transfers {
		if t := &op.Transfer[i]; t.External {
			until = min(until, h.platform.Steady(t.Addr))
		}
	}
	return until
}

// skipLaps steps on until the core is back in the same state, having changed
// nothing. Further laps must then be the same, until a device changes or a
// limit comes, and they are added up at once. It reports whether it found a loop.
func (h *Hart) skipLaps(cycles bus.Cycle, steps uint64) bool {
	var start lapStart
	start.take(h)
	until, settled := bus.Never, false
	for range longestPollingLoop {
		if h.pipe.Now >= cycles || h.Steps() >= steps || !h.stepInertly() {
			return false
		}
		if until = min(until, h.steadyUntil()); until <= h.pipe.Now {
			return false
		}
		switch {
		case !h.polling.loaded || h.pc != start.state.pc:
		case h.isBackAt(&start):
			h.repeatLap(&start, min(until, cycles), steps)
			return true
		case !settled: // the first lap may have settled the pipeline, and registers from before the loop
			start.take(h)
			settled = true
		}
	}
	return false
}

// stepInertly makes a step. It reports whether that changed only registers and
// time, did not depend on time, and was of no interest to a hook.
func (h *Hart) stepInertly() bool {
	if h.cache.MayStop(h.pc) {
		return false
	}
	uncounted, before := h.uncounted, h.pipe.Totals
	h.polling.loaded = false
	h.step()
	if h.stop.Reason != running || h.uncounted != uncounted || h.pipe.Totals[csr.Instr] == before[csr.Instr] {
		return false
	}
	if in := &h.current.inst; h.cache.Trail != nil {
		step := trail.Instruction{PC: h.current.op.PC, Next: h.pc, Length: in.Len, Call: in.IsCall(), Return: in.IsReturn()}
		step.Count(&before, &h.pipe.Totals)
		h.polling.lap = append(h.polling.lap, step)
	}
	switch in, op := &h.current.inst, &h.current.op; in.Class {
	case isa.ClassStore:
		return !h.probe.stored && op.Transfers == 1 && !op.Transfer[0].External && len(h.debug.hooks.Stored) == 0
	case isa.ClassCSR:
		return csr.Number(in.Imm) == csr.MStatus
	default:
		return in.Issues()
	}
}

func (h *Hart) isBackAt(start *lapStart) bool {
	now := h.state
	now.lastAccess -= h.pipe.Now - start.pipe.Now
	return [isa.NoReg]uint32(h.arena.Regs[:]) == start.regs && now == start.state && h.pipe.State == start.pipe.State && h.arena.CSR == start.csrs
}

// repeatLap accounts for as many more laps like the last as end before the limits.
func (h *Hart) repeatLap(start *lapStart, cycles bus.Cycle, steps uint64) {
	pipe := h.pipe
	if pipe.Now+pollingMargin >= cycles {
		return
	}
	lapCycles, lapSteps := pipe.Now-start.pipe.Now, pipe.Totals[csr.Instr]-start.pipe.Totals[csr.Instr]
	laps := min(uint64((cycles-pollingMargin-pipe.Now)/lapCycles), (steps-h.Steps())/lapSteps)
	if h.cache.Trail != nil {
		h.cache.Trail.Repeat(h.polling.lap, laps)
	}
	for e := range pipe.Totals {
		pipe.Totals[e] += laps * (pipe.Totals[e] - start.pipe.Totals[e])
	}
	pipe.Now += bus.Cycle(laps) * lapCycles
	h.lastAccess += bus.Cycle(laps) * lapCycles
}
