package cpu

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/alu"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/fpu"
	"github.com/pulpemu/pulpemu/cpu/internal/interp"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
	"github.com/pulpemu/pulpemu/csr"
)

// stepScratch is the instruction being stepped. Nothing in it outlives the step.
type stepScratch struct {
	op             timing.Op
	inst, follower isa.Inst
	// cause is the trap that it raises, if it does, and trapped says that it has.
	cause   csr.Cause
	trapped bool
	// addr and base come from interp.Address.
	addr bus.Addr
	base uint32
	// loop is the hardware loop that goes round after it, if op.LoopBack.
	loop     uint8
	rounding fpu.Mode
	record   Step
}

// step runs one instruction, or enters an interrupt in front of it. It is the
// oracle: blocks must leave the same state as the steps that they stand for.
func (h *Hart) step() {
	start := h.pipe.Now
	fetchErr := h.prepare()
	op, in := &h.current.op, &h.current.inst
	if !h.issue() {
		return
	}
	if h.debug.armed && h.stopsHere() {
		return
	}
	if fetchErr != nil {
		h.fail(fetchErr)
		return
	}
	if h.debug.records {
		h.beginRecord(start)
	}
	counted := h.pipe.Totals[csr.Instr]
	if !h.execute() {
		return
	}
	if addr, ok := h.model.Follower(op); ok {
		raw, _ := h.fetch(addr)
		h.current.follower = *h.decoder.Decode(raw)
		op.Follower = &h.current.follower
	}
	next := h.timeFinish()
	if count := &h.arena.CSR.Slots[csrfile.SlotLoopCount.OfLoop(h.current.loop)]; op.LoopBack && !op.PassLost && *count != 0 {
		*count--
	}
	if in.Class == isa.ClassDivide {
		h.pipe.SkipDivide(h.request.Until)
	}
	h.uncounted += 1 - (h.pipe.Totals[csr.Instr] - counted)
	if h.pc, h.fresh = next, false; op.Redirects {
		if h.lag = (lag{}); next < bus.L2Base {
			h.traps.jumped(op.PC)
		}
	} else if h.lag.active() {
		h.lag.age()
	}
	if (op.Redirects || op.LoopBack || h.arrival == bailed) && in.Op != isa.Mret {
		h.arrival = atHead
	} else {
		h.arrival = midway
	}
	if h.current.trapped {
		h.timeMasking(h.pc)
	} else {
		h.timeMasking(op.PC)
	}
	if h.probe.left != 0 {
		h.followProbe()
	}
	if h.debug.armed {
		h.report()
	}
}

// prepare decodes the next instruction and works out all that its timing needs
// to know before it takes effect.
func (h *Hart) prepare() error {
	c, x, csrs := &h.current, &h.arena.Regs, &h.arena.CSR
	raw, err := h.fetch(h.pc)
	c.inst, c.cause, c.trapped = *h.decoder.Decode(raw), csr.IllegalInstruction, false
	in, op := &c.inst, &c.op
	*op = timing.Op{Inst: in, PC: h.pc, Next: timing.Place{PC: h.pc + bus.Addr(in.Len)}}
	if in.Accesses() {
		c.addr, c.base = interp.Address(h.arena, in)
	}
	if csrs.UserMode() {
		h.checkPrivilege()
	}
	switch in.Class {
	case isa.ClassBranch:
		if alu.Taken(in, x[in.Rs1], x[in.Rs2]) {
			h.redirect(h.pc + bus.Addr(in.Imm))
		}
	case isa.ClassJump:
		from := h.pc
		if in.Op == isa.Jalr {
			from = bus.Addr(x[in.Rs1])
		}
		h.redirect(from + bus.Addr(in.Imm))
	case isa.ClassDivide, isa.ClassFloatDivide:
		op.Latency = h.model.Latency(in, x[in.Rs1], x[in.Rs2])
		h.cache.Divided(h.pc, op.Latency)
	}
	if in.Is(isa.Rounded) {
		var valid bool
		if c.rounding, valid = alu.Rounding(in, h.roundingMode()); !valid {
			*in = in.Refused()
		}
	}
	if h.testLoops(); h.traits.Banked {
		op.Next = h.placeAhead(op.Next.PC)
	}
	return err
}

// checkPrivilege turns what user mode may not do into a trap.
func (h *Hart) checkPrivilege() {
	c, csrs := &h.current, &h.arena.CSR
	in := &c.inst
	allowed := func(p csrfile.Permission, addr bus.Addr, size uint8) bool {
		return csrs.AllowsAll(p, uint32(addr), size)
	}
	switch {
	case !allowed(csrfile.MayExecute, h.pc, in.Len):
		c.cause = csr.FetchFault
	case in.Class == isa.ClassLoad && !allowed(csrfile.MayRead, c.addr, in.Size):
		c.cause = csr.LoadFault
	case in.Class == isa.ClassStore && !allowed(csrfile.MayWrite, c.addr, in.Size):
		c.cause = csr.StoreFault
	case in.Class == isa.ClassCSR && !csrs.Permits(csr.Number(in.Imm)), in.Op == isa.Mret, in.Op == isa.Dret:
	default:
		return
	}
	*in = in.Refused()
}

func (h *Hart) redirect(to bus.Addr) {
	h.current.op.Redirects, h.current.op.Target = true, h.placeAhead(to&^1)
}

// execute makes the instruction take effect. It reports false if it cannot.
func (h *Hart) execute() bool {
	x, op, in := &h.arena.Regs, &h.current.op, &h.current.inst
	switch in.Class {
	case isa.ClassLoad, isa.ClassStore:
		if h.cache.Accessed(h.pc, h.current.addr, in.Size); !h.access() {
			return false
		}
	case isa.ClassBranch:
		h.cache.Branched(h.pc, op.Redirects)
	case isa.ClassJump:
		h.write(in.Rd, uint32(h.pc)+uint32(in.Len))
	case isa.ClassCSR:
		h.accessCSR()
	case isa.ClassLoop:
		before := h.loops()
		interp.SetUpLoop(h.arena, in, h.pc)
		h.loopsWritten(before, 1)
	case isa.ClassFloat, isa.ClassFloatDivide:
		result, flags := h.fpu.Eval(in.Op, x[in.Rs1], x[in.Rs2], x[in.Rs3], h.current.rounding)
		h.write(in.Rd, result)
		h.arena.CSR.Slots[csrfile.SlotFFlags] |= uint32(flags)
	case isa.ClassIllegal, isa.ClassFence, isa.ClassTrap, isa.ClassReturn, isa.ClassWait:
		return h.executeSystem()
	default:
		a := x[in.Rs1]
		if in.Op == isa.Auipc {
			a = uint32(h.pc)
		}
		h.write(in.Rd, alu.Eval(in, a, x[in.Rs2], x[in.Rs3]))
	}
	return true
}

func (h *Hart) accessCSR() {
	csrs, in := &h.arena.CSR, &h.current.inst
	n := csr.Number(in.Imm)
	operation, operand := interp.CSROperation(h.arena, in)
	h.hint(n, in)
	loops, frm, counting := h.loops(), csrs.Slots[csrfile.SlotFRM], csrs.Counting()
	h.write(in.Rd, csrs.Access(n, operation, operand, &h.pipe.Totals))
	if n >= csr.LPStart0 && n <= csr.LPCount1 {
		h.loopsWritten(loops, 2)
	}
	if csrs.Slots[csrfile.SlotFRM] != frm && h.traits.Pipelined {
		h.lag.holdFRM(frm)
	}
	h.current.op.StartsCounting = csrs.Counting() && !counting
	h.pipe.Settling = !csrs.Settled()
}
