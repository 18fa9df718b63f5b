package cpu

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/alu"
	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/interp"
	"github.com/pulpemu/pulpemu/cpu/internal/jit"
	"github.com/pulpemu/pulpemu/csr"
)

// arrival is how the core came to the next instruction, which tells whether it is a good place to start a block.
type arrival uint8

const (
	atHead arrival = iota
	midway
	// bailed says that a block left the instruction to the interpreter, so the one after it is a head.
	bailed
)

// Translate makes the core run blocks as host code from now on, or says why it cannot.
func (h *Hart) Translate() error {
	translator, err := jit.New(h.cache, h.fpu)
	if err == nil {
		h.Close()
		h.translator, h.engine = translator, translator
		h.cache.Flush()
	}
	return err
}

// Translating reports whether it does. It stops by itself if the host no longer lets code be written.
func (h *Hart) Translating() bool { return h.translator != nil }

// Close releases the memory of the translator.
func (h *Hart) Close() {
	if h.translator != nil {
		h.translator.Close()
		h.translator, h.engine = nil, &interp.Engine{Cache: h.cache, FPU: h.fpu}
		h.cache.Flush()
	}
}

func (h *Hart) dropped(b *block.Block) { h.engine.Drop(b) }

func (h *Hart) flushed() {
	h.at, h.cache.GuardLoads = nil, h.debug.readWatches != 0
	if h.engine.Flush(); h.cache.Trail != nil {
		h.cache.Trail.Forget()
	}
}

// plannable reports whether the next instruction runs as a plan assumes.
func (h *Hart) plannable() bool {
	special := h.config.StepOnly || h.pipe.Settling || h.lag.active() || h.fresh || h.probe.left != 0 ||
		h.debug.hooks.Step != nil || h.request.Raised && h.arena.CSR.Interruptible() || h.pipe.Asks < h.pipe.Now+block.Overrun
	return !special
}

// advance runs blocks for as long as it can, and then the instruction that they leave to the interpreter, if any.
func (h *Hart) advance(cycles bus.Cycle, steps uint64) {
	outcome := block.Outcome{Stepped: true}
	if h.plannable() {
		outcome = h.runBlocks(cycles, steps)
	}
	if !outcome.Stepped || h.pipe.Now >= cycles || h.Steps() >= steps {
		return
	}
	if outcome.From == nil {
		h.step()
	} else {
		h.arrival = bailed
		h.cache.Foresee(outcome.From, outcome.Op)
		h.step()
		h.cache.Revise(outcome.From, outcome.Op)
	}
	if h.polling.loaded {
		h.afterDeviceLoad(cycles, steps)
	}
}

func (h *Hart) runBlocks(cycles bus.Cycle, steps uint64) block.Outcome {
	if h.cache.Tidy(); h.translator != nil && h.translator.Err() != nil {
		h.host.Notify(h.pc, "using the interpreter: "+h.translator.Err().Error())
		h.Close()
	}
	at, pipe, frame := h.cache.Visit(h.at, h.pc, h.arrival == atHead), h.pipe, &h.arena.Frame
	if h.at = at; at == nil {
		return block.Outcome{Stepped: true}
	}
	if at.Block.Idle {
		return block.Outcome{Stepped: true, From: at.Block}
	}
	if !h.traps.faultIsOpen() {
		cycles = h.latest
	}
	// No instruction takes less than a cycle, so cycles bound steps too.
	budget, most := min(uint64(min(cycles-1, h.request.Until, pipe.Asks-block.Overrun)-pipe.Now), steps-h.Steps()-1), uint64(arena.MaxBudget)
	if h.cache.Trail != nil {
		most = arena.TrailBudget
	}
	if frame.Events, frame.Deadline = (arena.Events{}), 1; budget > most {
		budget, frame.Deadline = most, 0
	}
	frame.Traps.Open = alu.Bit(h.traps.open)
	outcome := h.engine.Run(at, int32(budget))
	h.arriveAt(outcome.At)
	return outcome
}

// arriveAt takes over what blocks have left in the frame.
func (h *Hart) arriveAt(at *block.Point) {
	pipe, frame := h.pipe, &h.arena.Frame
	if h.traits.Pipelined { // RI5CY counts none of these as an instruction
		h.uncounted += uint64(frame.Traps.Passed + frame.Fences)
	}
	trapped := frame.Traps.Passed != 0
	if frame.Fences = 0; trapped {
		h.followTraps(&frame.Traps)
	}
	if frame.Trailed != 0 {
		h.trailed = csr.Totals{}
		frame.Events.AddTo(&h.trailed)
		h.cache.Trail.Follow(h.arena.Trail[:frame.Trailed], &h.trailed)
		frame.Trailed = 0
	}
	h.at, h.pc, h.arrival, pipe.State = at, at.PC, midway, at.State
	pipe.Now += bus.Cycle(frame.Events.Cycles())
	frame.Events.AddTo(&pipe.Totals)
	if pipe.Settling = !h.arena.CSR.Settled(); frame.Told != 0 {
		told := bus.Addr(frame.Told)
		frame.Told = 0
		h.tell(told, trapped && h.cache.WatchTraps)
	}
}
