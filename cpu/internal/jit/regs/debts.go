package regs

import (
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
)

// Debt is a constant that has yet to be added to a guest register. One whose Amount is 0 is none.
type Debt struct {
	Reg    isa.Reg
	Amount int16
}

// Debts are allowed for by addresses and loop tests, so an unrolled hardware loop steps each pointer and its count once.
type Debts [6]Debt

// Of gives what is owed to a register.
func (d *Debts) Of(r isa.Reg) int32 {
	for _, debt := range d {
		if debt.Reg == r && debt.Amount != 0 {
			return int32(debt.Amount)
		}
	}
	return 0
}

// Incur adds to what is owed to a register. It gives what has to be paid at once instead, for lack of room.
func (d *Debts) Incur(r isa.Reg, amount int32) (now int32) {
	amount += d.Of(r)
	free := -1
	for i := range d {
		if d[i].Reg == r || d[i].Amount == 0 {
			d[i], free = Debt{}, i
		}
	}
	if free < 0 || amount != int32(int16(amount)) {
		return amount
	}
	d[free] = Debt{r, int16(amount)}
	return 0
}

// Due takes out the debts for which an op cannot allow.
func (d *Debts) Due(op *block.Op) (due Debts) {
	in := &op.Inst
	needed := touched(op)
	if in.Accesses() && !in.Is(isa.Indexed) {
		needed = in.Rs2.Set() | in.Rd.Set()
	}
	counts := in.Class == isa.ClassLoop || in.Class == isa.ClassCSR
	for i, debt := range d {
		if debt.Amount != 0 && (needed&debt.Reg.Set() != 0 || counts && debt.Reg >= LoopCount) {
			due[i], d[i] = debt, Debt{}
		}
	}
	return due
}
