package amd64

import (
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/amd64/x86"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/regs"
)

func (t *translator) loopCount(n uint8) x86.Operand { return t.at[regs.LoopCount+isa.Reg(n)] }

func (t *translator) setUpLoop() {
	in := t.in
	start, end := block.LoopWrites(in, t.op.PC)
	if start != 0 {
		t.Constant(slot(csrfile.SlotLoopStart.OfLoop(in.Loop)), uint32(start))
	}
	if end != 0 {
		t.Constant(slot(csrfile.SlotLoopEnd.OfLoop(in.Loop)), uint32(end))
	}
	if count := t.loopCount(in.Loop); in.Is(isa.Immediate) {
		t.Constant(count, in.Imm)
	} else if in.Op == isa.LoopCount || in.Op == isa.LoopSetup {
		t.Store(count, t.inRegister(in.Rs1, x86.AX))
	}
}

func (t *translator) loopGuard() {
	op := t.op
	if t.Imm(x86.Cmp, slot(csrfile.SlotLoopEnd.OfLoop(op.Loop)), op.Value); op.Kind == block.NoLoopGuard {
		t.bailIf(x86.Equal)
		return
	}
	t.bailIf(x86.NotEqual)
	t.Imm(x86.Cmp, slot(csrfile.SlotLoopStart.OfLoop(op.Loop)), uint32(op.Target.PC))
	t.bailIf(x86.NotEqual)
}

func (t *translator) loopTest() {
	t.Imm(x86.Cmp, t.loopCount(t.op.Loop), t.op.Value-uint32(t.owed.Of(regs.LoopCount+isa.Reg(t.op.Loop))))
	t.exitIf(x86.Below)
}
