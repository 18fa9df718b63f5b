package cpu

import (
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/csr"

	"github.com/pulpemu/pulpemu/bus"
)

// semihostingMark is "srai zero, zero, 7", which turns the ebreak before it into a call.
const semihostingMark = 0x40705013

// executeSystem carries out an instruction that never issues. It reports false if the run ends in front of it.
func (h *Hart) executeSystem() bool {
	c, csrs := &h.current, &h.arena.CSR
	switch in := &c.inst; in.Op {
	case isa.Fence, isa.FenceI:
		h.redirect(c.op.Next.PC)
	case isa.Wfi:
		h.waiting = true
	case isa.Mret:
		h.traps.returned()
		h.redirect(bus.Addr(csrs.MachineReturn()))
	case isa.Uret:
		h.redirect(bus.Addr(csrs.UserReturn()))
	case isa.Dret:
		h.redirect(bus.Addr(csrs.DebugReturn()))
	case isa.Ecall:
		if csrs.UserMode() {
			return h.raise(csr.UserCall)
		}
		return h.raise(csr.MachineCall)
	case isa.Ebreak:
		if next, _ := h.fetch(c.op.Next.PC); in.Len == 2 || next != semihostingMark {
			return h.raise(csr.Breakpoint)
		}
		h.semihost()
	default:
		return h.raise(c.cause)
	}
	return true
}

func (h *Hart) semihost() {
	result, exit := h.host.Semihost(h.arena.Regs[isa.A0], h.arena.Regs[isa.A1])
	if h.probe = (spinProbe{}); exit {
		h.exited, h.exitCode = true, result
	} else {
		h.arena.Regs[isa.A0] = result
	}
	h.redirect(h.current.op.Next.PC)
}

// raise takes an exception, unless the firmware is caught in a loop of them.
func (h *Hart) raise(cause csr.Cause) bool {
	if h.loopsOnTrap(cause) {
		h.fail(errTrapLoop)
		return false
	}
	h.current.cause, h.current.trapped = cause, true
	h.nameMissing()
	h.enter(cause)
	return true
}

// enter makes the trap's changes to the CSRs and points the step at the handler.
func (h *Hart) enter(cause csr.Cause) {
	handler := bus.Addr(h.arena.CSR.Enter(cause, uint32(h.pc)))
	h.traps.entered(Trap{Cause: cause, PC: h.pc, Handler: handler})
	h.redirect(handler)
}
