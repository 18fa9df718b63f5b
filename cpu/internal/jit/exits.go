package jit

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/x86"
)

// leave returns to Run with the number of the exit.
func (t *translator) leave(x exit) {
	t.Constant(ax, uint32(len(t.exits)))
	// The way out for an assignment follows the first exit that needs it.
	if way, ok := t.leaves[t.held]; ok {
		t.Jump(x86.Always, way)
	} else {
		t.emitLeave(t.Assembler, t.held)
	}
	t.exits = append(t.exits, x)
}

// bailIf leaves the op's instruction to the interpreter under a condition.
func (t *translator) bailIf(when x86.Condition) {
	t.aside(when, &t.cold, func(x86.Offset) { t.bail() })
}

// bailing is all that the stub of a bail depends on.
type bailing struct {
	exit uint16
	held assignment
	owed debts
}

func (t *translator) bail() {
	key := bailing{t.op.Bail, t.held, t.owed}
	if stub, ok := t.bails[key]; ok {
		t.Jump(x86.Always, stub)
		return
	}
	x := &t.block.Exits[key.exit]
	t.bails[key] = t.Here()
	t.owed.pay(t.Assembler, t.held)
	t.leave(exit{Exit: x, refund: int32(t.block.Longest - x.Events.Cycles())})
}

// count adds events and charges cycles to the budget, setting the flags by what is left.
func (e *Engine) count(code *x86.Assembler, counted arena.Events, cycles int32) {
	if counted[0] &^= 0xFFFF; counted != (arena.Events{}) {
		code.VEX(x86.Padd.Of(2).Long(), events, events, e.vector(counted))
	}
	code.WideImm(x86.Sub, budget.Operand(), cycles)
}

// exit takes a Direct exit, which returns to Run until it is linked. Branch is the jump that leads here, if any.
func (t *translator) exit(index uint16, branch x86.Fixup) {
	x := &t.block.Exits[index]
	stub, cost := t.Here(), int32(x.Events.Cycles()-t.block.Longest)
	t.owed.pay(t.Assembler, t.held)
	t.count(t.Assembler, x.Events, cost)
	if branch == 0 {
		t.Jump(x86.NotLess, t.Here()+conditionalJumpSize)
	}
	t.leave(exit{
		Exit: x, cost: cost, held: t.held, owed: t.owed, depth: t.depth, stub: stub, leave: t.Here(), branch: branch,
		loops: x.PC == t.block.PC && x.State == t.block.State,
	})
}

func (t *translator) exitIf(when x86.Condition, index uint16) {
	t.aside(when, &t.cold, func(resume x86.Offset) { t.exit(index, x86.Fixup(resume)) })
}

// landing emits the way in for indirect jumps.
func (t *translator) landing() {
	b := t.block
	t.cache.Arena.Landing[(b.PC-bus.L2Base)/2] = uint32(t.Here())
	usual().changeTo(t.held, t.Assembler)
	counted := t.cache.Landing(b.PC).Events
	t.count(t.Assembler, counted, int32(counted.Cycles()+b.Longest))
	t.op = &b.Ops[0]
	t.aside(x86.Less, &t.cold, func(x86.Offset) {
		t.leave(exit{Exit: &block.Exit{Position: block.Position{PC: b.PC}, State: b.State}, refund: int32(b.Longest), next: b})
	})
}

// compare sets the flags for a branch and gives the condition under which it is taken.
func (t *translator) compare() x86.Condition {
	in := t.in
	left, right := t.at[in.Rs1], t.at[in.Rs2]
	host, inHost := left.Reg()
	switch other, otherInHost := right.Reg(); {
	case in.Is(isa.Immediate):
		t.Imm(x86.Cmp, left, uint32(int8(in.Aux)))
	case in.Rs2 == isa.Zero && inHost:
		t.Op(x86.Test, host, left)
	case in.Rs2 == isa.Zero:
		t.Imm(x86.Cmp, left, 0)
	case !inHost && otherInHost:
		t.Op(x86.Cmp.To(), other, left)
	default:
		t.Op(x86.Cmp.From(), t.inRegister(in.Rs1, x86.AX), right)
	}
	return [...]x86.Condition{x86.Equal, x86.NotEqual, x86.Less, x86.NotLess, x86.Below, x86.AboveOrEqual}[in.Op-isa.Beq]
}

func (t *translator) predictedReturn() {
	t.Imm(x86.Cmp, t.at[t.in.Rs1], uint32(t.op.Target)-t.in.Imm)
	if t.op.Side == t.op.Bail {
		t.bailIf(x86.NotEqual)
	} else {
		t.aside(x86.NotEqual, &t.hot, func(x86.Offset) { t.indirectJump() })
	}
}

// indirectJump goes through the landing table. An odd target is left to the interpreter.
func (t *translator) indirectJump() {
	t.offsetInto(x86.AX, t.in.Rs1, t.in.Imm)
	t.rotate(x86.AX, ax, 1)
	t.Imm(x86.Cmp, ax, t.cache.RAMSize/2)
	t.bailIf(x86.AboveOrEqual)
	t.Load(x86.DX, x86.Indexed(base, x86.AX, 2, landingAt))
	t.Op(x86.Add.From().Wide(), x86.DX, field(codeAt))
	t.setConstant(t.in.Rd, t.op.Link())
	t.owed.pay(t.Assembler, t.held)
	t.held.changeTo(usual(), t.Assembler)
	x := &t.block.Exits[t.op.Side]
	t.count(t.Assembler, x.Events, int32(x.Events.Cycles()-t.block.Longest))
	t.Op(x86.Indirect, x86.JumpTo, dx)
}

func (t *translator) rotate(to x86.Reg, from x86.Operand, right uint32) {
	t.VEX(x86.Rorx, to, 0, from)
	t.Bytes(byte(right & 31))
}
