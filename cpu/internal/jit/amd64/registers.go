package amd64

import (
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/amd64/x86"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/regs"
)

// hostRegisters hold guest registers.
var hostRegisters = [len(regs.Assignment{})]x86.Reg{x86.CX, x86.BX, x86.SI, x86.DI, x86.R8, x86.R9, x86.R10, x86.R11, x86.R12, x86.R13, row}

// home is where a guest register is kept while no host register holds it. That of x0 holds 0.
func home(r isa.Reg) x86.Operand {
	switch {
	case r == regs.Row:
		return field(rowAt)
	case r >= regs.LoopCount:
		return slot(csrfile.SlotLoopCount.OfLoop(uint8(r - regs.LoopCount)))
	}
	return field(4*int32(r) - bias)
}

// Reassign implements target.Emitter.
func (e *Emitter) Reassign(from, to regs.Assignment) { reassign(&e.hot, from, to) }

func reassign(code *x86.Assembler, from, to regs.Assignment) {
	for i := range from {
		if from[i] != to[i] {
			code.Store(home(from[i]), hostRegisters[i])
		}
	}
	for i := range from {
		if from[i] != to[i] && to[i] != regs.Row { // Admit sets that
			code.Load(hostRegisters[i], home(to[i]))
		}
	}
}

// holdCommon comes before following an entry of the table.
func (t *translator) holdCommon() {
	if t.payAll(); t.held != t.Common {
		reassign(t.Assembler, t.held, t.Common)
		t.hold(t.Common)
	}
}

// hold makes an assignment the one at this point.
func (t *translator) hold(held regs.Assignment) {
	for _, r := range t.held {
		t.at[r] = home(r)
	}
	for i, r := range held {
		t.at[r] = hostRegisters[i].Operand()
	}
	t.held, t.doors = held, nil
}

// relieve changes the assignment for the first op of a stretch, where that pays.
func (t *translator) relieve(stretch []block.Op) {
	for r, place, ok := t.held.Relief(stretch); ok; r, place, ok = t.held.Relief(stretch) {
		held, host, in := t.held, hostRegisters[place], &stretch[0].Inst
		if t.saved&held[place].Set() == 0 {
			t.Store(home(held[place]), host)
		}
		// A register that is only written needs its old value just in case the op bails.
		if in.Sources&r.Set() != 0 || in.Class != isa.ClassALU {
			t.Load(host, home(r))
		}
		held[place], t.saved = r, t.saved|r.Set()
		t.hold(held)
	}
}

func (t *translator) pay(debts regs.Debts) {
	for _, debt := range debts {
		if debt.Amount != 0 {
			t.Imm(x86.Add, t.at[debt.Reg], uint32(debt.Amount))
			t.saved &^= debt.Reg.Set()
		}
	}
}

// payFor brings the registers up to date whose debts the op cannot allow for.
func (t *translator) payFor(op *block.Op) {
	if t.owed != (regs.Debts{}) {
		t.pay(t.owed.Due(op))
	}
}

// payAll is for the way out of a block.
func (t *translator) payAll() {
	t.pay(t.owed)
	t.owed = regs.Debts{}
}

// addLater adds a constant to a register, as late as possible.
func (t *translator) addLater(r isa.Reg, amount int32) {
	if now := t.owed.Incur(r, amount); now != 0 {
		t.Imm(x86.Add, t.at[r], uint32(now))
	}
}

// setConstant writes a constant to a guest register.
func (t *translator) setConstant(r isa.Reg, v uint32) {
	if r != isa.Zero {
		t.Constant(t.at[r], v)
	}
}

// set writes a host register to a guest register.
func (t *translator) set(r isa.Reg, from x86.Reg) {
	if r != isa.Zero {
		t.Store(t.at[r], from)
	}
}

// inRegister gives a host register that holds a guest register: its own, or scratch.
func (t *translator) inRegister(r isa.Reg, scratch x86.Reg) x86.Reg {
	if host, ok := t.at[r].Reg(); ok {
		return host
	}
	t.Load(scratch, t.at[r])
	return scratch
}

// operand gives a guest register for an operation. Hosts hand a recent store on to a plain
// load at no cost, but take eight cycles for one that is part of an operation.
func (t *translator) operand(r isa.Reg, scratch x86.Reg) x86.Operand {
	return t.inRegister(r, scratch).Operand()
}

// target gives the host register in which to compute rd: its own, or AX.
func (t *translator) target() x86.Reg {
	if host, ok := t.at[t.in.Rd].Reg(); ok {
		return host
	}
	return x86.AX
}
