package amd64

import (
	"unsafe"

	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/amd64/x86"
	"github.com/pulpemu/pulpemu/csr"
)

// The code here does what csrfile.File does in Enter and MachineReturn, from machine mode to machine mode.

const (
	trapsAt   = frameAt + int32(unsafe.Offsetof(arena.Frame{}.Traps))
	passedAt  = trapsAt + int32(unsafe.Offsetof(arena.Traps{}.Passed))
	openAt    = trapsAt + int32(unsafe.Offsetof(arena.Traps{}.Open))
	callAt    = trapsAt + int32(unsafe.Offsetof(arena.Traps{}.Call))
	handlerAt = trapsAt + int32(unsafe.Offsetof(arena.Traps{}.Handler))

	// mpieShift is how far MPIE lies above MIE.
	mpieShift = 4
)

func (t *translator) trap() {
	t.Imm(x86.Cmp, field(openAt), 0)
	t.bailIf(x86.NotEqual)
	t.Imm(x86.Cmp, slot(csrfile.SlotMTVec), t.op.Value)
	t.bailIf(x86.NotEqual)

	t.Load(x86.AX, slot(csrfile.SlotMStatus))
	t.rotate(x86.DX, ax, 32-mpieShift)
	t.Imm(x86.And, dx, csrfile.StatusMPIE)
	t.Imm(x86.And, ax, ^uint32(csrfile.StatusMIE|csrfile.StatusMPIE))
	t.Imm(x86.Or, ax, csrfile.StatusMPP)
	t.Op(x86.Or.From(), x86.AX, dx)
	t.Store(slot(csrfile.SlotMStatus), x86.AX)
	t.Constant(slot(csrfile.SlotMEPC), uint32(t.op.PC))
	t.Constant(slot(csrfile.SlotMCause), uint32(csr.MachineCall))

	t.Imm(x86.Add, field(passedAt), 1)
	t.Constant(field(openAt), 1)
	t.Constant(field(callAt), uint32(t.op.PC))
	t.Constant(field(handlerAt), uint32(t.op.Target.PC))
	t.tellOfTrap()
}

func (t *translator) checkTrapReturn() {
	t.Load(x86.AX, slot(csrfile.SlotMStatus))
	t.Unary(x86.Not, ax)
	t.Imm(x86.And, ax, csrfile.StatusMPP)
	t.Op(x86.Or.From(), x86.AX, field(raisedAt))
	t.bailIf(x86.NotEqual)
}

// trapReturn keeps DX.
func (t *translator) trapReturn() {
	status, cleared := slot(csrfile.SlotMStatus), uint32(csrfile.StatusMIE)
	if t.cache.Dialect == csr.RI5CY {
		cleared |= csrfile.StatusMPP
	}
	t.Load(x86.AX, status)
	t.Shift(x86.Shr, ax, mpieShift)
	t.Imm(x86.And, ax, csrfile.StatusMIE)
	t.Imm(x86.Or, ax, csrfile.StatusMPIE)
	t.Imm(x86.And, status, ^cleared)
	t.Op(x86.Or.To(), x86.AX, status)

	t.Imm(x86.Add, field(passedAt), 1)
	t.Constant(field(openAt), 0)
	t.tellOfTrap()
}
