package jit

import (
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/fpu"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/x86"
	"github.com/pulpemu/pulpemu/csr"
)

// accessCSR emits an access to a register that is plain storage.
func (t *translator) accessCSR() {
	in, storage := t.in, t.op.Storage
	if t.op.MayEnableInterrupts() {
		t.Imm(x86.Cmp, field(raisedAt), 0)
		t.bailIf(x86.NotEqual)
	}
	if storage.Slot == csr.SlotFFlags && (in.Op != isa.CSRSet || in.Rd != isa.Zero) {
		t.collectInexact()
	}
	t.Load(x86.DX, slot(storage.Slot))
	if in.WritesCSR() && storage.Writable != 0 {
		if in.Is(isa.Immediate) {
			t.Constant(ax, uint32(in.Aux))
		} else {
			t.Load(x86.AX, t.at[in.Rs1])
		}
		switch in.Op {
		case isa.CSRSet:
			t.Op(x86.Or.From(), x86.AX, dx)
		case isa.CSRClear:
			t.VEX(x86.Andn, x86.AX, x86.AX, dx)
		}
		t.Op(x86.Xor.From(), x86.AX, dx)
		t.Imm(x86.And, ax, storage.Writable)
		if t.op.MovesLoopEnd() {
			t.bailIf(x86.NotEqual)
		}
		t.Op(x86.Xor.From(), x86.AX, dx)
		t.Store(slot(storage.Slot), x86.AX)
	}
	t.set(in.Rd, x86.DX)
}

// collectInexact moves the host's inexact flag to fflags.
func (t *translator) collectInexact() {
	t.floats = true
	t.VEX(x86.FloatControl, x86.StoreControl, 0, field(hostFloatAt))
	t.TestImm(field(hostFloatAt), 1<<hostInexactBit)
	t.aside(x86.NotEqual, &t.hot, func(resume x86.Offset) {
		t.Imm(x86.Or, slot(csr.SlotFFlags), uint32(fpu.Inexact))
		t.VEX(x86.FloatControl, x86.LoadControl, 0, field(cleanFloatAt))
		t.Jump(x86.Always, resume)
	})
}

func (t *translator) setUpLoop() {
	in := t.in
	start, end := block.LoopWrites(in, t.op.PC)
	if start != 0 {
		t.Constant(slot(csr.SlotLoopStart.OfLoop(in.Loop)), uint32(start))
	}
	if end != 0 {
		t.Constant(slot(csr.SlotLoopEnd.OfLoop(in.Loop)), uint32(end))
	}
	if count := slot(csr.SlotLoopCount.OfLoop(in.Loop)); in.Is(isa.Immediate) {
		t.Constant(count, in.Imm)
	} else if in.Op == isa.LoopCount || in.Op == isa.LoopSetup {
		t.Store(count, t.inRegister(in.Rs1, x86.AX))
	}
}

func (t *translator) loopGuard() {
	op := t.op
	t.Imm(x86.Cmp, slot(csr.SlotLoopEnd.OfLoop(op.Loop)), uint32(op.PC))
	if op.Kind == block.NoLoopGuard {
		t.bailIf(x86.Equal)
		return
	}
	t.bailIf(x86.NotEqual)
	t.Imm(x86.Cmp, slot(csr.SlotLoopStart.OfLoop(op.Loop)), op.Value)
	t.bailIf(x86.NotEqual)
}

// loopBack goes round if two or more passes are left. If last, the Leave op
// follows and is emitted here, so that going round takes no extra jump.
func (t *translator) loopBack(last bool) {
	count := slot(csr.SlotLoopCount.OfLoop(t.op.Loop))
	t.Load(x86.AX, count)
	t.Imm(x86.Sub, ax, 1)
	var over x86.Fixup
	if last {
		t.exitIf(x86.BelowOrEqual, t.block.Ops[len(t.block.Ops)-1].Side)
	} else {
		over = t.Jump(x86.BelowOrEqual, 0)
	}
	t.Store(count, x86.AX)
	t.exit(t.op.Side)
	if !last {
		t.Bind(over, t.Here())
	}
}
