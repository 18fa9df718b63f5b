package amd64

import (
	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/amd64/x86"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/target"
)

// stop returns to Go.
func (t *translator) stop(code uint32) {
	if t.doors == nil {
		t.doors = t.doorsOf(t.held)
	}
	t.Constant(ax, code)
	t.Jump(x86.Always, t.doors.leave)
}

// leave returns by a new exit, to which a jump has led.
func (t *translator) leave(kind target.Kind, jump x86.Fixup) *target.Exit {
	number := len(t.exits)
	t.exits = append(t.exits, exit{Exit: target.Exit{
		Block: t.block, Held: t.held, Owed: t.owed, Jump: target.Offset(jump), Home: target.Offset(t.Here()),
		Op: uint16(t.index), Kind: kind, Style: t.Style,
	}})
	if kind != target.Lookup {
		t.pay(t.owed)
	}
	t.stop(uint32(number) << stopBits)
	t.exits[number].gate = target.Gate(t.doors.enter)
	return &t.exits[number].Exit
}

// callDevice returns to Go, which comes back right behind.
func (t *translator) callDevice() {
	t.payAll()
	x := t.leave(target.Device, 0)
	x.Home, t.shadows, t.saved = target.Offset(t.Here()), shadows{}, 0
}

func (t *translator) leaveIf(when x86.Condition, kind target.Kind) {
	t.aside(when, &t.cold, func(resume x86.Offset) { t.leave(kind, x86.Fixup(resume)) })
}

func (t *translator) exitIf(when x86.Condition) { t.leaveIf(when, target.Branch) }

// bailIf leaves the op's instruction to the interpreter under a condition.
func (t *translator) bailIf(when x86.Condition) { t.aside(when, &t.cold, nil) }

func (t *translator) bail(isLate bool) {
	code := (uint32(t.block.ID)<<block.OpBits|uint32(t.index))<<stopBits | bailed
	if isLate {
		code |= late
	}
	t.pay(t.owed)
	t.stop(code)
}

// count takes an entry of a fixed block, which is known by now.
func (t *translator) count(slot block.Slot) {
	if counted := t.cache.Events(t.cache.Entry(slot)); *counted != (arena.Events{}) {
		t.VEX(x86.Padd.Of(2).Long(), events, events, t.code.vector(*counted))
		t.Imm(x86.Sub, budget.Operand(), uint32(counted.Cycles()))
	}
	if t.cache.Trail != nil {
		t.Constant(dx, uint32(slot))
		t.leaveMark()
	}
}

// end takes the exit at the end of the main path.
func (t *translator) end() {
	if t.payAll(); t.block.Keyed() {
		t.exitByKey()
		return
	}
	slot, next := t.cache.Exit(t.block, t.index, t.block.Start.Row)
	if t.count(slot); next == t.block.Start && t.again != 0 && t.held == t.entered {
		t.Imm(x86.Cmp, budget.Operand(), uint32(t.block.Longest))
		t.Jump(x86.NotLess, t.again)
	}
	t.leaveIf(x86.Always, target.End)
}

func (e *Emitter) translatorAt(x *target.Exit) *translator {
	t := e.translator(x.Block, x.Held, x.Style)
	t.moveTo(int(x.Op))
	t.owed = x.Owed
	return t
}

// Leave implements target.Emitter.
func (e *Emitter) Leave(x *target.Exit, slot block.Slot) {
	t := e.translatorAt(x)
	if t.payAll(); x.Block.Keyed() {
		t.exitByKey()
		t.finish()
	} else {
		t.count(slot)
	}
}

// Admit implements target.Emitter.
func (e *Emitter) Admit(p *block.Point, charged bool) {
	if e.hot.Constant(row.Operand(), uint32(p.Row)); !charged {
		e.hot.Imm(x86.Sub, budget.Operand(), uint32(p.Lead))
	}
}
