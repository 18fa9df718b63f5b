package cpu

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
	"github.com/pulpemu/pulpemu/internal/platform"
)

// accessDevice makes a transfer of the instruction being stepped that misses RAM.
func (h *Hart) accessDevice(t *timing.Transfer, size uint8, store bool, data uint32) (value uint32, ok bool) {
	grant, outcome := h.model.Grant(h.pipe, &h.current.op), platform.Declined
	if h.quick != nil && size == 4 {
		value, t.Wait, outcome = h.quick.Word(t.Addr, store, data, grant, h.pc)
	}
	if h.lastAccess, h.probe = grant, (spinProbe{}); outcome != platform.Quiet {
		h.request.Until = 0
	}
	if outcome == platform.Declined {
		reply := h.platform.Access(platform.Access{Addr: t.Addr, Size: size, Write: store, Value: data, At: grant, PC: h.pc})
		if reply.Err != nil {
			h.fail(reply.Err)
			return 0, false
		}
		if value, t.Wait, t.Frozen = reply.Value, reply.Wait, reply.Frozen; reply.Exit {
			h.exited, h.exitCode = true, reply.Value
		}
	}
	h.cache.Answered(h.pc, t.Addr, t.Wait, outcome != platform.Declined)
	t.External, h.polling.loaded = true, h.polling.enabled && !store
	return value, true
}

// callDevice makes an access for a block, in the middle of which the core stands. It declines one during which
// something may happen that needs the core's state: a deadline, a hook, or the skipping of a loop.
func (h *Hart) callDevice(op *block.Op) block.Answer {
	const margin = 4
	a, in := h.arena, &op.Inst
	addr, store := bus.Addr(a.Regs[in.Rs1]+in.Imm), in.Class == isa.ClassStore
	grant := a.Pipe.Now + bus.Cycle(a.Frame.Events.Cycles()) + bus.Cycle(op.Value)
	if grant+bus.Cycle(op.Latency)+margin >= min(h.request.Until, a.Pipe.Asks) || h.debug.watchesDevices ||
		addr != op.Access.Addr && !h.answersAlike(op, addr) || h.polling.wantsLook(store) {
		return block.Declined
	}
	value, wait, outcome := h.quick.Word(addr, store, a.Regs[in.Rs2], grant, op.PC)
	if outcome == platform.Declined {
		return block.Declined
	}
	if h.polling.saw(store, value); !store {
		h.write(in.Rd, value)
	}
	a.Pipe.CountExternal(store, wait)
	if h.lastAccess = grant; outcome == platform.Quiet {
		return block.Done
	}
	h.request.Until = 0
	return block.Unsettling
}

// answersAlike reports whether the plan for one word of a device holds for another, as in a driver's accessor function.
func (h *Hart) answersAlike(op *block.Op, addr bus.Addr) bool {
	wait, ok := h.quick.Wait(addr)
	planned := timing.Route(op.Access.Addr, bus.Cycle(op.Latency))
	return ok && addr%4 == 0 && timing.Route(addr, wait) == planned && !h.ram.Holds(h.Unalias(addr), 1) && !h.arena.CSR.UserMode()
}
