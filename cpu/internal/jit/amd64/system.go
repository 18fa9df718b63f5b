package amd64

import (
	"math"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/fpu"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/amd64/x86"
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
	if t.op.HasFRM() {
		t.accessFCSR()
		return
	}
	register := slot(storage.Slot)
	for n := range uint8(2) {
		if storage.Slot == csrfile.SlotLoopCount.OfLoop(n) {
			register = t.loopCount(n)
		}
	}
	if t.Load(x86.DX, register); in.WritesCSR() && storage.Writable != 0 {
		if t.applyCSR(); storage.Writable != math.MaxUint32 {
			t.Op(x86.Xor.From(), x86.AX, dx)
			t.Imm(x86.And, ax, storage.Writable)
			t.Op(x86.Xor.From(), x86.AX, dx)
		}
		if t.op.MovesLoopEnd() {
			t.checkLoopEnd()
			t.Load(x86.DX, register)
		}
		t.Store(register, x86.AX)
	}
	if storage.Hidden {
		t.setConstant(in.Rd, 0)
	} else {
		t.set(in.Rd, x86.DX)
	}
}

func (t *translator) accessFCSR() {
	t.Load(x86.DX, slot(csrfile.SlotFRM))
	t.Shift(x86.Shl, dx, csrfile.FRMShift)
	if t.Op(x86.Or.From(), x86.DX, slot(csrfile.SlotFFlags)); t.in.WritesCSR() {
		t.applyCSR()
		t.Op(x86.Xor.From(), x86.AX, dx)
		t.TestImm(ax, csrfile.FRMBits)
		t.bailIf(x86.NotEqual)
		t.Imm(x86.And, ax, t.op.Storage.Writable)
		t.Op(x86.Xor.To(), x86.AX, slot(csrfile.SlotFFlags))
	}
	t.set(t.in.Rd, x86.DX)
}

// csrOperand leaves the operand of a CSR access in AX.
func (t *translator) csrOperand() {
	if t.in.Is(isa.Immediate) {
		t.Constant(ax, uint32(t.in.Aux))
	} else {
		t.Load(x86.AX, t.at[t.in.Rs1])
	}
}

// applyCSR leaves in AX the new value of a register whose old one is in DX.
func (t *translator) applyCSR() {
	switch t.csrOperand(); t.in.Op {
	case isa.CSRSet:
		t.Op(x86.Or.From(), x86.AX, dx)
	case isa.CSRClear:
		t.VEX(x86.Andn, x86.AX, x86.AX, dx)
	}
}

// checkLoopEnd bails if AX is an address in RAM at which no plan expects a loop to end.
func (t *translator) checkLoopEnd() {
	t.Op(x86.Lea, x86.DX, x86.Mem(x86.AX, -int32(bus.L2Base)))
	t.Imm(x86.Cmp, dx, t.cache.RAMSize)
	t.unless(x86.AboveOrEqual, func() {
		t.Shift(x86.Shr, dx, 1)
		t.CompareZero(1, x86.Indexed(base, x86.DX, 0, loopEndsAt))
		t.bailIf(x86.Equal)
	})
}

// collectInexact moves the host's inexact flag to fflags, and clears the others, which are there already.
func (t *translator) collectInexact() {
	t.floats = true
	t.VEX(x86.FloatControl, x86.StoreControl, 0, field(hostFloatAt))
	t.TestImm(field(hostFloatAt), hostFlags)
	t.aside(x86.NotEqual, &t.hot, func(resume x86.Offset) {
		t.raiseIf(hostInexact, fpu.Inexact)
		t.VEX(x86.FloatControl, x86.LoadControl, 0, field(cleanFloatAt))
		t.Jump(x86.Always, resume)
	})
}

// raiseIf sets a bit of fflags if the host's control word, as last stored, has one.
func (t *translator) raiseIf(host uint32, flag fpu.Flags) {
	t.TestImm(field(hostFloatAt), host)
	t.unless(x86.Equal, func() { t.Imm(x86.Or, slot(csrfile.SlotFFlags), uint32(flag)) })
}
