package jit

import (
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/fpu"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/x86"
)

// accessCSR emits an access to a register that is plain storage.
func (t *translator) accessCSR() {
	in, storage := t.in, t.op.Storage
	if t.op.MayEnableInterrupts() {
		t.Imm(x86.Cmp, field(raisedAt), 0)
		t.bailIf(x86.NotEqual)
	}
	if storage.Slot == csrfile.SlotFFlags && (in.Op != isa.CSRSet || in.Rd != isa.Zero) {
		t.collectInexact()
	}
	register := slot(storage.Slot)
	for n := range uint8(2) {
		if storage.Slot == csrfile.SlotLoopCount.OfLoop(n) {
			register = t.loopCount(n)
		} else if storage.Slot == csrfile.SlotLoopStart.OfLoop(n) {
			t.loops[n].start = 0
		}
	}
	t.Load(x86.DX, register)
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
		t.Store(register, x86.AX)
	}
	t.set(in.Rd, x86.DX)
}

// collectInexact moves the host's inexact flag to fflags.
func (t *translator) collectInexact() {
	t.floats = true
	t.VEX(x86.FloatControl, x86.StoreControl, 0, field(hostFloatAt))
	t.TestImm(field(hostFloatAt), 1<<hostInexactBit)
	t.aside(x86.NotEqual, &t.hot, func(resume x86.Offset) {
		t.Imm(x86.Or, slot(csrfile.SlotFFlags), uint32(fpu.Inexact))
		t.VEX(x86.FloatControl, x86.LoadControl, 0, field(cleanFloatAt))
		t.Jump(x86.Always, resume)
	})
}
