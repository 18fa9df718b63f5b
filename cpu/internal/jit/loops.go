package jit

import (
	"slices"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/x86"
)

func (t *translator) loopCount(n uint8) x86.Operand { return t.at[loopCount+isa.Reg(n)] }

func (t *translator) setUpLoop() {
	in, known := t.in, &t.loops[t.in.Loop]
	start, end := block.LoopWrites(in, t.op.PC)
	if start != 0 {
		known.start = start
		t.Constant(slot(csrfile.SlotLoopStart.OfLoop(in.Loop)), uint32(start))
	}
	if end != 0 {
		known.end, known.notEnd = end, 0
		t.Constant(slot(csrfile.SlotLoopEnd.OfLoop(in.Loop)), uint32(end))
	}
	if count := t.loopCount(in.Loop); in.Is(isa.Immediate) {
		t.Constant(count, in.Imm)
	} else if in.Op == isa.LoopCount || in.Op == isa.LoopSetup {
		t.Store(count, t.inRegister(in.Rs1, x86.AX))
	}
}

// hoistGuards tests the guards of a looping block once, at its start, if nothing in it can change their outcome.
func (t *translator) hoistGuards() {
	ops := t.block.Ops
	if slices.ContainsFunc(ops, func(op block.Op) bool { return op.Inst.Class == isa.ClassLoop || op.Storage.Slot.IsLoop() }) {
		return
	}
	for i := range ops {
		if ops[i].Kind == block.LoopGuard || ops[i].Kind == block.NoLoopGuard {
			early := ops[i]
			early.Bail = ops[0].Bail
			t.op, t.guarded = &early, true
			t.loopGuard()
		}
	}
}

// loopGuard tests what the block does not know yet of the loop's registers.
func (t *translator) loopGuard() {
	op, known := t.op, &t.loops[t.op.Loop]
	end := slot(csrfile.SlotLoopEnd.OfLoop(op.Loop))
	if op.Kind == block.NoLoopGuard {
		if known.notEnd != op.PC && (known.end == 0 || known.end == op.PC) {
			t.Imm(x86.Cmp, end, uint32(op.PC))
			t.bailIf(x86.Equal)
		}
		known.notEnd = op.PC
		return
	}
	if known.end != op.PC {
		t.Imm(x86.Cmp, end, uint32(op.PC))
		t.bailIf(x86.NotEqual)
	}
	if known.start != bus.Addr(op.Value) {
		t.Imm(x86.Cmp, slot(csrfile.SlotLoopStart.OfLoop(op.Loop)), op.Value)
		t.bailIf(x86.NotEqual)
	}
	known.start, known.end = bus.Addr(op.Value), op.PC
}

func (t *translator) loopBack() {
	count, side := t.loopCount(t.op.Loop), t.op.Side
	t.Imm(x86.Cmp, count, uint32(2-t.owed.of(loopCount+isa.Reg(t.op.Loop))))
	if t.op.Kind == block.LoopOn {
		t.exitIf(x86.Below, side)
		t.addLater(loopCount+isa.Reg(t.op.Loop), -1)
		return
	}
	t.aside(x86.AboveOrEqual, &t.hot, func(x86.Offset) {
		t.Imm(x86.Sub, count, 1)
		t.exit(side, 0)
	})
}
