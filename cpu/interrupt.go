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

// outdated reports whether the devices must be asked again.
func (h *Hart) outdated() bool { return h.pipe.Now > h.request.Until || h.pipe.Served }

// poll runs the devices up to a cycle.
func (h *Hart) poll(at bus.Cycle, asleep bool) {
	request, wasRaised := &h.request, h.request.Raised
	var err error
	switch {
	case h.quick != nil:
		err = h.quick.Update(request, at, asleep)
	case asleep:
		*request, err = h.platform.Sleep(at)
	default:
		*request, err = h.platform.Poll(at)
	}
	if h.pipe.Served = false; err != nil {
		h.fail(err)
		*request = platform.Request{Raised: wasRaised}
		return
	}
	if request.Raised && !wasRaised && request.Since > h.lastAccess {
		h.fresh = h.traits.LateTimer
	}
	if h.arena.Raised = alu.Bit(request.Raised); h.contested {
		h.pipe.Asks = request.Asks
	}
}

// issue brings the instruction being stepped to the cycle in which it takes
// effect. It reports false if an interrupt or an error comes first.
func (h *Hart) issue() bool {
	csrs := &h.arena.CSR
	for h.stop.Reason == running {
		late := h.fresh && !csrs.Counting() && !h.pipe.Alert()
		switch {
		case h.outdated():
			h.poll(h.pipe.Now-1, false)
		case h.request.Raised && csrs.Interruptible() && !late:
			if h.interrupt() {
				return false
			}
		case h.timeIssue():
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
			if h.poll(at+1, false); !h.request.Raised {
				h.model.Dismiss(h.pipe, op)
				h.at = nil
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
	h.timeInterrupt()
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
	c := &h.current
	c.inst, c.op = isa.Inst{Rd: isa.NoReg}, timing.Op{Inst: &c.inst, PC: h.pc}
	c.op.Next = h.placeAhead(h.pc)
	for range napsPerYield {
		if h.poll(h.pipe.Now, true); h.stop.Reason != running {
			return
		}
		if h.request.Raised {
			h.timeWake()
			h.waiting, h.slept, h.fresh = false, false, false
			return
		}
		h.slept, h.probe = true, spinProbe{}
		if h.timeSleep(min(h.request.Until, limit)); h.pipe.Now == limit {
			return
		}
	}
	h.stop.Reason = Yielded
}
