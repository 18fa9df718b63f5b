package jit

import (
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/x86"
)

// debts are constants that have yet to be added to guest registers. Addresses and
// loop tests allow for them, so an unrolled hardware loop steps each pointer and its count once.
// An entry whose amount is 0 is free.
type debts [6]struct {
	reg    isa.Reg
	amount int16
}

func (d *debts) of(r isa.Reg) int32 {
	for _, debt := range d {
		if debt.reg == r && debt.amount != 0 {
			return int32(debt.amount)
		}
	}
	return 0
}

// pay emits the additions, on the way out of a block.
func (d *debts) pay(code *x86.Assembler, held assignment) {
	for _, debt := range d {
		if debt.amount != 0 {
			code.Imm(x86.Add, held.location(debt.reg), uint32(debt.amount))
		}
	}
}

// addLater adds a constant to a register, as late as possible.
func (t *translator) addLater(r isa.Reg, amount int32) {
	amount += t.owed.of(r)
	free := -1
	for i := range t.owed {
		if debt := &t.owed[i]; debt.reg == r || debt.amount == 0 {
			debt.reg, debt.amount, free = isa.Zero, 0, i
		}
	}
	if free >= 0 && amount == int32(int16(amount)) {
		t.owed[free].reg, t.owed[free].amount = r, int16(amount)
	} else {
		t.Imm(x86.Add, t.at[r], uint32(amount))
	}
}

// payFor brings the registers up to date whose debts the op cannot allow for.
func (t *translator) payFor(op *block.Op) {
	in := &op.Inst
	needed := touched(op)
	if in.Accesses() && !in.Is(isa.Indexed) {
		needed = in.Rs2.Set() | in.Rd.Set()
	}
	counts := op.Kind == block.LoopBack || in.Class == isa.ClassLoop || in.Class == isa.ClassCSR
	for i := range t.owed {
		if debt := &t.owed[i]; debt.amount != 0 && (needed&debt.reg.Set() != 0 || counts && debt.reg >= loopCount) {
			t.Imm(x86.Add, t.at[debt.reg], uint32(debt.amount))
			t.saved &^= debt.reg.Set()
			debt.reg, debt.amount = isa.Zero, 0
		}
	}
}
