package cpu

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/alu"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/platform"
)

const (
	// acknowledgeDelay is how long after seeing a line the pipelined core takes it.
	acknowledgeDelay = 2
	// accessShadow is how long after its grant an access can still lower a line.
	accessShadow = 16
	// napsPerYield bounds the calls of Sleep, which may wait for the host, between returns of Run.
	napsPerYield = 16
)

func (h *Hart) poll(at bus.Cycle) { h.accept(h.platform.Poll(at)) }

func (h *Hart) accept(request platform.Request, err error) {
	if err != nil {
		h.fail(err)
		h.request.Until = 0
		return
	}
	if request.Raised && !h.request.Raised && request.Since > h.lastAccess {
		h.fresh = h.traits.LateTimer
	}
	h.request, h.arena.Raised = request, alu.Bit(request.Raised)
}

// issue brings the instruction being stepped to the cycle in which it takes
// effect. It reports false if an interrupt or an error comes first.
func (h *Hart) issue() bool {
	csrs := &h.arena.CSR
	for h.stop.Reason == running {
		late := h.fresh && !csrs.Counting() && !h.pipe.Alert()
		switch {
		case h.pipe.Now > h.request.Until:
			h.poll(h.pipe.Now - 1)
		case h.request.Raised && csrs.Interruptible() && !late:
			if h.interrupt() {
				return false
			}
		case h.model.Issue(&h.pipe, &h.current.op, h.request.Until):
			return true
		}
	}
	return false
}

// interrupt enters the handler, unless a store on its way to the controller lowers the line first.
func (h *Hart) interrupt() bool {
	line, at, op := h.request.Line, h.pipe.Now, &h.current.op
	if h.traits.Pipelined {
		if at < h.lastAccess+accessShadow {
			if h.poll(at + 1); !h.request.Raised {
				h.model.Dismiss(&h.pipe, op)
				return false
			}
		}
		if at += acknowledgeDelay; h.pipe.Waking() {
			at-- // there is no instruction in decode to flush
		}
	}
	raised := h.request.LineSince
	h.platform.Acknowledge(line, at)
	h.request, h.arena.Raised = platform.Request{}, 0
	cause, from := csr.Interrupt|csr.Cause(line), h.pc
	h.enter(cause)
	h.model.Interrupt(&h.pipe, op)
	h.pc, h.fresh, h.lag, h.probe = op.Target.PC, false, lag{}, spinProbe{}
	h.uncounted++
	h.arrival = atHead
	h.timeMasking(h.pc)
	if hook := h.debug.hooks.Interrupt; hook != nil {
		hook(uint8(line), raised)
	}
	if hook := h.debug.hooks.Trap; hook != nil {
		hook(cause, from)
	}
	return true
}

// wait lets time pass in a wfi, up to the limit at most.
func (h *Hart) wait(limit bus.Cycle) {
	for range napsPerYield {
		if h.accept(h.platform.Sleep(h.pipe.Now)); h.stop.Reason != running {
			return
		}
		if h.request.Raised {
			h.current.op = timing.Op{Inst: &h.current.inst, PC: h.pc, Next: h.place(h.pc)}
			h.current.inst = isa.Inst{Rd: isa.NoReg}
			h.model.Wake(&h.pipe, &h.current.op, h.slept)
			h.waiting, h.slept, h.fresh = false, 0, false
			return
		}
		until := min(h.request.Until, limit)
		h.slept, h.probe = h.slept+until-h.pipe.Now, spinProbe{}
		if h.pipe.Now = until; until == limit {
			return
		}
	}
	h.stop.Reason = Yielded
}
