package amd64

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/amd64/x86"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/target"
)

// jumpElsewhere leaves, under a condition, by a jalr or an mret to a target that the plan does not know.
func (t *translator) jumpElsewhere(when x86.Condition) {
	switch {
	case !t.block.Keyed() && !t.Careful:
		t.leaveIf(when, target.Guess)
	case when == x86.Always:
		t.search()
	default:
		t.aside(when, &t.cold, func(x86.Offset) { t.search() })
	}
}

// destination gives the register that says where the op goes, and what to add to it.
func (t *translator) destination() (x86.Operand, uint32) {
	if t.op.Kind == block.TrapReturn {
		return slot(csrfile.SlotMEPC), 0
	}
	return t.at[t.in.Rs1], t.in.Imm
}

// depart does what block.Op.Depart does. It keeps DX.
func (t *translator) depart() {
	if t.op.Kind == block.TrapReturn {
		t.trapReturn()
	} else {
		t.setConstant(t.in.Rd, t.op.Link())
	}
}

// Expect implements target.Emitter.
func (e *Emitter) Expect(x *target.Exit, to bus.Addr) {
	t := e.translatorAt(x)
	t.Guesses++
	from, plus := t.destination()
	t.Imm(x86.Cmp, from, uint32(to)-plus)
	t.leaveIf(x86.NotEqual, target.Guess)
	t.depart()
	t.finish()
}

// Search implements target.Emitter.
func (e *Emitter) Search(x *target.Exit) {
	t := e.translatorAt(x)
	t.search()
	t.finish()
}

// search looks for the edge as block.Cache.Find does.
func (t *translator) search() {
	t.holdCommon()
	source, plus := t.destination()
	if t.Load(x86.AX, source); plus != 0 {
		t.Imm(x86.Add, ax, plus)
	}
	t.Imm(x86.And, ax, ^uint32(1))
	edge, from := x86.Mem(x86.DX, 0), int32(t.op.Exit)
	if t.block.Keyed() {
		t.Imm(x86.Add, row.Operand(), uint32(from))
		t.Op(x86.Lea, x86.DX, x86.Indexed(x86.AX, row, 0, 0))
	} else {
		from += int32(t.block.Start.Row)
		t.Op(x86.Lea, x86.DX, x86.Mem(x86.AX, from))
	}
	t.Imm(x86.And, dx, 2*(arena.NumBuckets-1))
	t.Load(x86.DX, x86.Indexed(base, x86.DX, 1, bucketsAt))
	again := t.Here()
	t.Op(x86.Add.From().Wide(), x86.DX, field(tableAt))
	t.Op(x86.Cmp.From(), x86.AX, edge.Plus(edgeKey))
	other := []x86.Fixup{t.Jump(x86.NotEqual, 0)}
	if t.block.Keyed() {
		t.Op(x86.Cmp.From(), row, edge.Plus(edgeFrom))
	} else {
		t.Imm(x86.Cmp, edge.Plus(edgeFrom), uint32(from))
	}
	other = append(other, t.Jump(x86.NotEqual, 0))
	t.Imm(x86.Cmp, edge.Plus(entryCode), 0)
	section := t.Assembler
	t.aside(x86.Equal, &t.cold, func(x86.Offset) {
		for _, jump := range other {
			section.Bind(jump, t.Here())
		}
		t.Load(x86.DX, edge.Plus(edgeOther))
		t.Op(x86.Test, x86.DX, dx)
		if t.Jump(x86.NotEqual, again); t.block.Keyed() {
			t.Imm(x86.Sub, row.Operand(), uint32(from))
		}
		t.leave(target.NoEdge, 0)
	})
	if t.depart(); t.cache.Trail != nil {
		t.Op(x86.MovTo.Wide(), x86.DX, field(scratchAt))
		t.Op(x86.Sub.From().Wide(), x86.DX, field(tableAt))
		t.leaveMark()
		t.Op(x86.Mov.Wide(), x86.DX, field(scratchAt))
	}
	t.Load(x86.AX, edge.Plus(entryEvents))
	t.Op(x86.Add.From().Wide(), x86.AX, field(tableAt))
	t.VEX(x86.Padd.Of(2).Long(), events, events, x86.Mem(x86.AX, 0))
	t.Op(x86.Sub.From(), budget, edge.Plus(entryCharge))
	t.follow(edge)
}
