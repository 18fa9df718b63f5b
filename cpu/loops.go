package cpu

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/alu"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
)

// loopRegisters are the start, end and count of both hardware loops.
type loopRegisters [6]uint32

func (l *loopRegisters) start(n uint8) bus.Addr { return bus.Addr(l[3*n]) }
func (l *loopRegisters) end(n uint8) bus.Addr   { return bus.Addr(l[3*n+1]) }
func (l *loopRegisters) count(n uint8) uint32   { return l[3*n+2] }

func (h *Hart) liveLoops() *loopRegisters {
	return (*loopRegisters)(h.arena.CSR.Slots[csrfile.SlotLoopStart:])
}

func (h *Hart) loops() loopRegisters { return *h.liveLoops() }

// lag holds old values that the next instructions still see, because they were
// already in the pipeline at the write. Index 0 is for the instruction being stepped.
type lag struct {
	loops     [3]loopRegisters
	loopSteps uint8
	frmSteps  uint8
	frm       uint32
}

func (l *lag) active() bool { return l.loopSteps|l.frmSteps != 0 }

func (l *lag) holdFRM(old uint32) { l.frm, l.frmSteps = old, 2 }

// age moves on to the next instruction.
func (l *lag) age() {
	l.loops = [3]loopRegisters{l.loops[1], l.loops[2]}
	l.loopSteps, l.frmSteps = max(l.loopSteps, 1)-1, max(l.frmSteps, 1)-1
	if !l.active() {
		*l = lag{}
	}
}

func (h *Hart) roundingMode() uint32 {
	if h.lag.frmSteps != 0 {
		return h.lag.frm
	}
	return h.arena.CSR.Slots[csrfile.SlotFRM]
}

// testLoops decides whether a hardware loop goes round after the instruction being stepped.
func (h *Hart) testLoops() {
	loops, c := h.liveLoops(), &h.current
	if h.lag.loopSteps != 0 {
		loops = &h.lag.loops[0]
	}
	for n := range uint8(2) {
		if loops.end(n) == h.pc && loops.count(n) >= 2 && c.inst.Issues() && c.inst.Class != isa.ClassJump {
			c.loop, c.op.LoopBack, c.op.Next = n, true, h.place(loops.start(n)&^1)
			c.op.LongAfterLoop = h.place(h.pc + 4).Split
			return
		}
	}
}

// placeAhead gives the place of what comes after the instruction being stepped. With
// bank conflicts it matters that fetch turns back there, if a loop is going to go round.
func (h *Hart) placeAhead(pc bus.Addr) timing.Place {
	at, loops, c := h.place(pc), h.liveLoops(), &h.current
	if h.lag.loopSteps > 1 {
		loops = &h.lag.loops[1]
	}
	if !h.traits.Banked || loops.end(0) != pc && loops.end(1) != pc {
		return at
	}
	raw, _ := h.fetch(pc)
	in := h.decoder.Decode(raw)
	for n := uint8(0); n < 2 && in.Issues() && in.Class != isa.ClassJump; n++ {
		if loops.end(n) == pc && loops.count(n) >= 2+alu.Bit(c.op.LoopBack && c.loop == n) {
			at.Loops, at.Start = true, loops.start(n)&^1
			break
		}
	}
	return at
}

// loopsWritten hides a write to the loop registers from the next few instructions.
// It does so only if a loop can end among them, so that other writes need no trace in a plan.
func (h *Hart) loopsWritten(before loopRegisters, unseenBy uint8) {
	h.markLoopEnds()
	after := h.liveLoops()
	near := func(l *loopRegisters) bool {
		reach := 4 * bus.Addr(unseenBy)
		return l.end(0)-h.pc-1 < reach || l.end(1)-h.pc-1 < reach
	}
	if h.traits.Pipelined && before != *after && (near(&before) || near(after)) {
		for ; h.lag.loopSteps <= unseenBy; h.lag.loopSteps++ {
			h.lag.loops[h.lag.loopSteps] = before
		}
	}
}

func (h *Hart) markLoopEnds() {
	for n := range uint8(2) {
		h.cache.MarkLoopEnd(h.liveLoops().end(n))
	}
}
