package interp

import (
	"encoding/binary"
	"slices"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/alu"
	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
	"github.com/pulpemu/pulpemu/csr"
)

// general runs an op that stays in its block, unless it has to bail.
func (e *Engine) general(a *arena.Arena, b *block.Block, op *block.Op) bool {
	in, x := &op.Inst, &a.Regs
	switch op.Kind {
	case block.Plain:
		return e.execute(a, b, op)
	case block.Divide:
		extra := int32(e.Cache.Latency(in, 0, x[in.Rs2])) - timing.SteadyDivide
		if extra < 0 {
			return false
		}
		a.Frame.Events[0] += uint64(extra)
		a.Frame.Budget -= extra
		return e.execute(a, b, op)
	case block.TimedFloat:
		return e.Cache.Latency(in, x[in.Rs1], x[in.Rs2]) == op.Latency && e.execute(a, b, op)
	case block.Trap:
		if a.Frame.Traps.Open != 0 || a.CSR.Slots[csrfile.SlotMTVec] != op.Value {
			return false
		}
		a.Frame.Traps = arena.Traps{Passed: a.Frame.Traps.Passed + 1, Open: 1, Call: uint32(op.PC), Handler: a.CSR.Enter(csr.MachineCall, uint32(op.PC))}
		if op.Tells {
			a.Frame.Tell(uint32(op.PC))
		}
	case block.Fence:
		a.Frame.Fences++
	case block.Counter:
		operation, operand := CSROperation(a, in)
		x[destination(in.Rd)] = a.CSR.Access(csr.Number(in.Imm), operation, operand, e.totalsAt(a, b, op))
	case block.EndCycle:
		a.CSR.EndCycle(e.totalsAt(a, b, op), false)
	case block.NoteMasking:
		now := a.Pipe.Now + bus.Cycle(a.Frame.Events.Cycles()+b.Moments[op.Moment].Cycles())
		a.Masking.Note(a.CSR.Slots[csrfile.SlotMStatus]&csrfile.StatusMIE, op.PC, bus.Addr(x[isa.RA]), now)
	case block.KeyRegion:
		addr, _ := Address(a, in)
		a.Frame.Row += min(uint32(addr-op.Access.Base)/timing.PrivateSize, 2) * uint32(block.EntrySize) << op.KeyAt
	case block.KeyLatency:
		latency := e.Cache.Latency(in, x[in.Rs1], x[in.Rs2])
		key := uint32(latency) - timing.ShortestDivide
		if in.Class != isa.ClassDivide {
			key = alu.Bit(latency == e.Cache.Latency(in, 0, 0))
		}
		a.Frame.Row += key * uint32(block.EntrySize) << op.KeyAt
	case block.CheckStack:
		return a.Stack.Holds(x[in.Rs1] + in.Imm)
	default: // a Bail, or a guard that the inner loop has found false
		return false
	}
	return true
}

func (e *Engine) totalsAt(a *arena.Arena, b *block.Block, op *block.Op) *csr.Totals {
	events := a.Frame.Events
	events.Add(&b.Moments[op.Moment])
	e.totals = a.Pipe.Totals
	events.AddTo(&e.totals)
	return &e.totals
}

// execute carries out the op's instruction, unless it has to bail.
func (e *Engine) execute(a *arena.Arena, b *block.Block, op *block.Op) bool {
	in, x := &op.Inst, &a.Regs
	switch in.Class {
	case isa.ClassLoad, isa.ClassStore:
		return access(a, b, op)
	case isa.ClassCSR:
		return e.accessCSR(a, op)
	case isa.ClassLoop:
		SetUpLoop(a, in, op.PC)
	case isa.ClassFloat, isa.ClassFloatDivide:
		mode, valid := alu.Rounding(in, a.CSR.Slots[csrfile.SlotFRM])
		if !valid {
			return false
		}
		result, flags := e.FPU.Eval(in.Op, x[in.Rs1], x[in.Rs2], x[in.Rs3], mode)
		x[destination(in.Rd)] = result
		a.CSR.Slots[csrfile.SlotFFlags] |= uint32(flags)
	default:
		x[destination(in.Rd)] = alu.Eval(in, x[in.Rs1], x[in.Rs2], x[in.Rs3])
	}
	return true
}

// Address gives the address of a load or store, and the new base of one that increments it.
func Address(a *arena.Arena, in *isa.Inst) (addr bus.Addr, base uint32) {
	offset := in.Imm
	if in.Is(isa.Indexed) {
		offset = a.Regs[in.Index()]
	}
	base = a.Regs[in.Rs1] + offset
	if in.Is(isa.PostIncrement) {
		return bus.Addr(a.Regs[in.Rs1]), base
	}
	return bus.Addr(base), base
}

func access(a *arena.Arena, b *block.Block, op *block.Op) bool {
	in, plan := &op.Inst, &op.Access
	addr, base := Address(a, in)
	if plan.Fixed {
		addr = plan.Addr
	}
	holds := func(r block.Range) bool {
		first, size := addr+bus.Addr(plan.Low), bus.Addr(plan.High-plan.Low)
		return size <= r.High-r.Low && first-r.Low <= r.High-r.Low-size
	}
	if plan.Checks && (uint8(addr)&plan.Mask != plan.Want || !slices.ContainsFunc(b.Ranges[plan.Ranges], holds)) {
		return false
	}
	at, store := uint32(addr-plan.Base), in.Class == isa.ClassStore
	if (store || plan.GuardSize != 0) && slices.Max(a.Guard[at:at+uint32(in.Size)]) != 0 {
		if !op.Tells || binary.LittleEndian.Uint32(a.Guard[at:]) != arena.HookedWord {
			return false
		}
		a.Frame.Tell(uint32(bus.L2Base) + at)
	}
	word := binary.LittleEndian.Uint32(a.RAM[at:])
	if store {
		keep := ^uint32(0) << (8 * in.Size)
		binary.LittleEndian.PutUint32(a.RAM[at:], word&keep|a.Regs[in.Rs2]&^keep)
	}
	if in.Is(isa.PostIncrement) && in.Rs1 != isa.Zero {
		a.Regs[in.Rs1] = base
	}
	a.Regs[destination(in.Rd)] = alu.Extend(in, word)
	return true
}

// CSROperation gives what a CSR instruction does, and with which operand.
func CSROperation(a *arena.Arena, in *isa.Inst) (csrfile.Operation, uint32) {
	return csrfile.Operation(in.Op - isa.CSRWrite), a.Regs[in.Rs1] | uint32(in.Aux)
}

func (e *Engine) accessCSR(a *arena.Arena, op *block.Op) bool {
	register, writable := &a.CSR.Slots[op.Storage.Slot], op.Storage.Writable
	operation, operand := CSROperation(a, &op.Inst)
	old := *register
	updated := old&^writable | operation.Apply(old, operand)&writable
	if op.HasFRM() {
		if old |= a.CSR.Slots[csrfile.SlotFRM] << csrfile.FRMShift; (old^operation.Apply(old, operand))&csrfile.FRMBits != 0 {
			return false
		}
	}
	if a.Raised != 0 && op.MayEnableInterrupts() {
		return false
	}
	if end := updated - uint32(bus.L2Base); op.MovesLoopEnd() && end < e.Cache.RAMSize && !a.LoopEnds[end/2] {
		return false
	}
	if *register = updated; op.Storage.Hidden {
		old = 0
	}
	a.Regs[destination(op.Inst.Rd)] = old
	return true
}

// SetUpLoop carries out an lp instruction.
func SetUpLoop(a *arena.Arena, in *isa.Inst, pc bus.Addr) {
	slots := &a.CSR.Slots
	start, end := block.LoopWrites(in, pc)
	if start != 0 {
		slots[csrfile.SlotLoopStart.OfLoop(in.Loop)] = uint32(start)
	}
	if end != 0 {
		slots[csrfile.SlotLoopEnd.OfLoop(in.Loop)] = uint32(end)
	}
	if count := &slots[csrfile.SlotLoopCount.OfLoop(in.Loop)]; in.Is(isa.Immediate) {
		*count = in.Imm
	} else if in.Op == isa.LoopCount || in.Op == isa.LoopSetup {
		*count = a.Regs[in.Rs1]
	}
}
