package interp

import (
	"encoding/binary"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/alu"
	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
)

// general runs any op. It gives the exit, if the op takes one.
func (e *Engine) general(a *arena.Arena, op *block.Op) (exit uint16, left bool) {
	in, x, slots := &op.Inst, &a.Regs, &a.CSR.Slots
	switch op.Kind {
	case block.Constant, block.Return, block.Indirect:
		target := bus.Addr(x[in.Rs1]+in.Imm) &^ 1
		if uint32(target-bus.L2Base) >= e.Cache.RAMSize || op.Kind == block.Constant && target != op.Target {
			return op.Bail, true
		}
		a.Frame.Target, x[destination(in.Rd)] = target, op.Link()
		return op.Side, op.Kind == block.Indirect || target != op.Target
	case block.Divide:
		latency := e.Cache.Model.Latency(in, 0, x[in.Rs2])
		x[destination(in.Rd)] = alu.Eval(in, x[in.Rs1], x[in.Rs2], 0)
		e.extra += max(int64(latency)-timing.SteadyDivide, 0)
		return op.Side + uint16(latency) - timing.ShortestDivide, latency < timing.SteadyDivide
	case block.TimedFloat:
		special := uint32(e.Cache.Model.Latency(in, x[in.Rs1], x[in.Rs2])) != op.Value
		if !e.execute(a, op) {
			return op.Bail, true
		}
		return op.Side, special
	case block.ReadCounter:
		if slots[csrfile.SlotRunning]&op.Value != 0 {
			return op.Bail, true
		}
	case block.LoopGuard, block.NoLoopGuard: // the inner loop has found them false
		return op.Bail, true
	case block.LoopBack:
		count := &slots[csrfile.SlotLoopCount.OfLoop(op.Loop)]
		again := *count >= 2
		*count -= alu.Bit(again)
		return op.Side, again
	}
	return op.Bail, !e.execute(a, op)
}

// execute carries out the op's instruction, unless it has to bail.
func (e *Engine) execute(a *arena.Arena, op *block.Op) bool {
	in, x := &op.Inst, &a.Regs
	switch in.Class {
	case isa.ClassLoad, isa.ClassStore:
		return e.access(a, in)
	case isa.ClassCSR:
		return accessCSR(a, op)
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

func (e *Engine) access(a *arena.Arena, in *isa.Inst) bool {
	addr, base := Address(a, in)
	at, store := uint32(addr-bus.L2Base), in.Class == isa.ClassStore
	if at >= e.Cache.RAMSize || at&uint32(in.Size-1) != 0 || (store || e.GuardLoads) && guarded(a, at, in.Size) {
		return false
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

func accessCSR(a *arena.Arena, op *block.Op) bool {
	register, writable := &a.CSR.Slots[op.Storage.Slot], op.Storage.Writable
	operation, operand := CSROperation(a, &op.Inst)
	old := *register
	updated := old&^writable | operation.Apply(old, operand)&writable
	if a.Raised != 0 && op.MayEnableInterrupts() || updated != old && op.MovesLoopEnd() {
		return false
	}
	*register, a.Regs[destination(op.Inst.Rd)] = updated, old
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
