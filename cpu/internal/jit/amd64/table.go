package amd64

import (
	"math/bits"

	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/amd64/x86"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/target"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
)

// keyShift is how far to the left the bits of a key go in the row.
func (t *translator) keyShift() uint32 {
	return uint32(bits.TrailingZeros32(uint32(block.EntrySize))) + uint32(t.op.KeyAt)
}

func (t *translator) addToKey(from x86.Reg, shift uint32) {
	const widestScale = 3
	if shift <= widestScale {
		t.Op(x86.Lea, row, x86.Indexed(row, from, uint8(shift), 0))
	} else {
		t.Shift(x86.Shl, from.Operand(), shift)
		t.Op(x86.Add.From(), row, from.Operand())
	}
}

func (t *translator) keyAddress() {
	const period = 16
	pointer, offset := t.pointer()
	shift := t.keyShift() - uint32(bits.TrailingZeros32(t.op.Value))
	if offset%period == 0 {
		t.rotate(x86.DX, pointer.Operand(), -shift)
		t.Imm(x86.And, dx, t.op.Value<<shift)
		shift = 0
	} else {
		t.Op(x86.Lea, x86.DX, x86.Mem(pointer, offset))
		t.Imm(x86.And, dx, t.op.Value)
	}
	t.addToKey(x86.DX, shift)
}

func (t *translator) keyRegion() {
	const last = 2
	pointer, offset := t.pointer()
	t.Op(x86.Lea, x86.DX, x86.Mem(pointer, offset-int32(t.op.Access.Base)))
	t.Shift(x86.Shr, dx, uint32(bits.TrailingZeros32(timing.PrivateSize)))
	t.Constant(ax, last)
	t.Op(x86.Cmp.From(), x86.DX, ax)
	t.Op(x86.Above.Move(), x86.DX, ax)
	t.addToKey(x86.DX, t.keyShift())
}

func (t *translator) keyLatency() {
	in := t.in
	if in.Class == isa.ClassDivide {
		t.latencyBeyond(timing.ShortestDivide)
		t.addToKey(x86.AX, t.keyShift())
		return
	}
	// Each test gives all ones for an operand that has the usual latency.
	ordinary := func(to x86.Reg, r isa.Reg) {
		const infinity = 0xFF << 24
		t.Load(to, t.at[r])
		t.Op(x86.Lea, to, x86.Indexed(to, to, 0, -1))
		t.Imm(x86.Cmp, to.Operand(), infinity-1)
		t.Op(x86.Sbb.From(), to, to.Operand())
	}
	if ordinary(x86.DX, in.Rs1); in.Op == isa.FDiv {
		ordinary(x86.AX, in.Rs2)
	} else {
		t.Load(x86.AX, t.at[in.Rs1])
		t.Unary(x86.Not, ax)
		t.Shift(x86.Sar, ax, 31)
	}
	t.Op(x86.And.From(), x86.DX, ax)
	t.Imm(x86.Add, dx, 1)
	t.addToKey(x86.DX, t.keyShift())
}

// entry gives the op's entry, once the table's address is in DX.
func (t *translator) entry() x86.Operand { return x86.Indexed(x86.DX, row, 0, int32(t.op.Exit)) }

// findEntry gives it, and sets the flags by whether it leads to some code.
func (t *translator) findEntry(code uint32) x86.Operand {
	t.Op(x86.Mov.Wide(), x86.DX, field(tableAt))
	t.Imm(x86.Cmp, t.entry().Plus(entryCode), code)
	return t.entry()
}

func (t *translator) countEntry(entry x86.Operand) {
	if t.cache.Trail != nil {
		t.Op(x86.Lea, x86.DX, x86.Mem(row, int32(t.op.Exit)))
		t.leaveMark()
		t.Op(x86.Mov.Wide(), x86.DX, field(tableAt))
	}
	t.Load(x86.AX, entry.Plus(entryEvents))
	t.VEX(x86.Padd.Of(2).Long(), events, events, x86.Indexed(x86.DX, x86.AX, 0, 0))
	t.Op(x86.Sub.From(), budget, entry.Plus(entryCharge))
}

func (t *translator) lookUp() {
	again := t.Here()
	entry := t.findEntry(0)
	t.aside(x86.Equal, &t.cold, func(x86.Offset) { t.leave(target.Lookup, 0).Home = target.Offset(again) })
	t.countEntry(entry)
	t.Load(row, entry.Plus(entryNext))
	t.shadows = shadows{} // Go may have run in between
}

// exitByKey jumps straight to the code that it predicts, which the host foresees better than a jump through the entry.
func (t *translator) exitByKey() {
	const nowhere = codeSize
	t.holdCommon()
	entry := t.findEntry(nowhere)
	prediction := target.Prediction{Comparison: target.Offset(t.Here())}
	t.aside(x86.NotEqual, &t.cold, func(resume x86.Offset) { t.leave(target.Unexpected, x86.Fixup(resume)).Prediction = prediction })
	t.countEntry(entry)
	t.Load(row, entry.Plus(entryNext))
	prediction.Jump = target.Offset(t.Jump(x86.Always, 0))
}

// Follow implements target.Emitter.
func (e *Emitter) Follow(x *target.Exit) {
	t := e.translatorAt(x)
	t.Imm(x86.Cmp, t.entry().Plus(entryCode), 0)
	t.aside(x86.Equal, &t.cold, func(x86.Offset) { t.leave(target.Unlinked, 0).Prediction = x.Prediction })
	t.countEntry(t.entry())
	t.follow(t.entry())
	t.finish()
}

// follow goes on with the code of an entry.
func (t *translator) follow(entry x86.Operand) {
	if t.Load(x86.AX, entry.Plus(entryCode)); t.block.Keyed() {
		t.Load(row, entry.Plus(entryNext))
	}
	t.Op(x86.Add.From().Wide(), x86.AX, field(codeAt))
	t.Op(x86.Indirect, x86.JumpTo, ax)
}
