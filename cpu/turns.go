package cpu

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/alu"
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
)

// This file calls the timing model for the interpreter. Between blocks, where the core is at a known
// point, it recalls what the model made of the same call before. The oracle never is.

// turnKind is which call it is.
type turnKind uint64

const (
	issuing turnKind = iota
	finishing
	interrupting
	dozing
	waking
	wakingAtOnce
)

// newTurn is a call that is being made for the first time.
type newTurn struct {
	key    block.TurnKey
	before timing.Pipeline
}

// turnKey sums up the op being stepped. It reports false for one that is too rare to be worth the bits.
func (h *Hart) turnKey(kind turnKind) (block.TurnKey, bool) {
	const longestWait = 200
	op := &h.current.op
	in, other, how := op.Inst, uint32(op.Target.PC), uint64(kind)
	if op.LoopBack || op.Next.Loops || op.Target.Loops || op.StartsCounting || h.pipe.Settling {
		return block.TurnKey{}, false
	}
	if kind == finishing {
		t := &op.Transfer[0]
		if op.Transfers > 1 || t.Frozen != 0 || t.Wait > longestWait || in.Class == isa.ClassDivide {
			return block.TurnKey{}, false
		}
		if op.Follower != nil {
			other = op.Follower.Raw
		}
		if op.Transfers != 0 {
			how |= uint64(timing.Route(t.Addr, t.Wait)) << 32
		}
	}
	if op.Redirects {
		how |= uint64(h.cache.Realm())<<48 | 1<<6
	}
	how |= uint64(alu.Bit(op.Next.Split)|alu.Bit(op.Target.Split)<<1)<<4 | uint64(in.Class)<<8 | uint64(op.Latency)<<16
	return block.TurnKey{What: uint64(in.Raw)<<32 | uint64(other), How: how}, true
}

// recall takes a turn, if it is known and ends by the limit. If not, the caller runs the model and calls remember.
func (h *Hart) recall(kind turnKind, limit bus.Cycle) bool {
	if h.at == nil {
		return false
	}
	if key, ok := h.turnKey(kind); ok {
		t := h.cache.Recall(h.at, key)
		if t == nil {
			h.turn.key, h.turn.before = key, *h.pipe
			return false
		}
		if end := h.pipe.Now + bus.Cycle(t.Cycles); end <= limit && end < h.pipe.Asks {
			t.Take(h.pipe)
			h.at = t.Next
			return true
		}
	}
	h.at = nil
	return false
}

// remember keeps the turn that has led in front of pc, unless the uDMA may have had a part in it.
func (h *Hart) remember(pc bus.Addr) {
	if h.at != nil && h.pipe.Now < h.turn.before.Asks {
		h.at = h.cache.Remember(h.at, h.turn.key, &h.turn.before, pc)
	} else {
		h.at = nil
	}
}

func (h *Hart) timeIssue() bool {
	if h.recall(issuing, h.request.Until) {
		return true
	}
	issued := h.model.Issue(h.pipe, &h.current.op, h.request.Until)
	if !issued {
		h.at = nil
	}
	h.remember(h.pc)
	return issued
}

// timeFinish gives the address of the next instruction.
func (h *Hart) timeFinish() bus.Addr {
	op := &h.current.op
	next := op.Next.PC
	if op.Redirects {
		next = op.Target.PC
	}
	if !h.recall(finishing, bus.Never) {
		h.model.Finish(h.pipe, op)
		h.remember(next)
	}
	return next
}

func (h *Hart) timeInterrupt() {
	if op := &h.current.op; !h.recall(interrupting, bus.Never) {
		h.model.Interrupt(h.pipe, op)
		h.remember(op.Target.PC)
	}
}

func (h *Hart) timeSleep(until bus.Cycle) {
	op, pipe := &h.current.op, h.pipe
	for pipe.Drowsy() && pipe.Now < until && !pipe.Served {
		if !h.recall(dozing, until) {
			h.model.Sleep(pipe, op, pipe.Now+1)
			h.remember(h.pc)
		}
	}
	if h.model.Sleep(pipe, op, until); pipe.Served {
		h.at = nil
	}
}

func (h *Hart) timeWake() {
	kind := wakingAtOnce
	if h.slept {
		kind = waking
	}
	if !h.recall(kind, bus.Never) {
		h.model.Wake(h.pipe, &h.current.op, h.slept)
		h.remember(h.pc)
	}
}
