package cpu

import (
	"fmt"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/foreign"
	"github.com/pulpemu/pulpemu/cpu/internal/interp"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/platform"
)

// mostIllegal bounds the notices about illegal instructions.
const mostIllegal = 16

// notices is what has been said already. It is no part of a snapshot, so a replay says nothing twice.
type notices struct {
	hinted, cv32e40p bool
	// mie is what that register would hold on a core that has it.
	mie     uint32
	illegal map[bus.Addr]bool
}

func (h *Hart) hint(n csr.Number, in *isa.Inst) {
	if adviser, ok := h.host.(platform.Adviser); ok {
		h.adviseOnCSR(adviser, n, in)
	}
	if h.notices.hinted {
		return
	}
	if text := h.arena.CSR.Hint(n, in.Rd != isa.Zero, in.WritesCSR()); text != "" {
		h.notices.hinted = true
		h.host.Notify(h.pc, "hint: "+text)
	}
}

func (h *Hart) adviseOnCSR(adviser platform.Adviser, n csr.Number, in *isa.Inst) {
	operation, operand := interp.CSROperation(h.arena, in)
	said, sign := &h.notices, ""
	switch {
	case n == csr.MTVec && operation == csrfile.Write:
		adviser.Vector(h.pc, operand)
	case said.cv32e40p:
	case n == csrfile.MIE:
		// Stock RI5CY builds set bits in it, and start-up code clears it while nothing is enabled.
		before, disables := said.mie, operation == csrfile.Clear && operand != 0 || operation == csrfile.Write && operand == 0
		if said.mie = operation.Apply(before, operand); before&^said.mie != 0 || disables && h.arena.CSR.Interruptible() {
			sign = "it masks interrupts in mie, which RI5CY ignores, so that they still come"
		}
	default:
		sign = csrfile.SignOfCV32E40P(n, in.Rd != isa.Zero)
	}
	if sign != "" {
		said.cv32e40p = true
		adviser.CV32E40P(h.pc, sign)
	}
}

// nameMissing explains a trap on an illegal instruction, since a handler may swallow it.
func (h *Hart) nameMissing() {
	in, said := &h.current.inst, &h.notices
	// Behind an open trap, the instruction is as likely to be junk that a missing handler leads to.
	if h.current.cause != csr.IllegalInstruction || h.traps.faultIsOpen() ||
		!h.ram.Holds(h.pc, 2) || len(said.illegal) == mostIllegal || said.illegal[h.pc] {
		return
	}
	if said.illegal == nil {
		said.illegal = map[bus.Addr]bool{}
	}
	said.illegal[h.pc] = true
	// What the privilege or the rounding mode refuses is no foreign instruction.
	var name string
	if asStored := h.decoder.Decode(in.Raw); asStored.Missing() {
		name = asStored.Mnemonic()
	} else if asStored.Class == isa.ClassIllegal {
		name = foreign.Name(in.Raw)
	}
	if adviser, ok := h.host.(platform.Adviser); ok {
		adviser.Illegal(h.pc, name)
	} else if name != "" {
		h.host.Notify(h.pc, fmt.Sprintf("warning: RI5CY has no %s, so it traps as an illegal instruction", name))
	}
}
