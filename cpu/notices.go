package cpu

import (
	"fmt"
	"slices"

	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/csr"
)

// maxMissing bounds the notices about instructions that the core lacks.
const maxMissing = 4

// notices is what has been said already. It is no part of a snapshot, so a replay says nothing twice.
type notices struct {
	hinted  bool
	missing []string
}

func (h *Hart) hint(n csr.Number, in *isa.Inst) {
	if h.notices.hinted {
		return
	}
	if text := h.arena.CSR.Hint(n, in.Rd != isa.Zero, in.WritesCSR()); text != "" {
		h.notices.hinted = true
		h.host.Notify(h.pc, "hint: "+text)
	}
}

// nameMissing explains a trap on a standard instruction, since a handler may swallow it.
func (h *Hart) nameMissing() {
	in, said := &h.current.inst, &h.notices.missing
	// Behind an open trap, the instruction is as likely to be junk that a missing handler leads to.
	if !in.Missing() || !h.ram.Holds(h.pc, 2) || h.traps.open && h.traps.first.Cause.IsFault() || len(*said) == maxMissing || slices.Contains(*said, in.Mnemonic()) {
		return
	}
	*said = append(*said, in.Mnemonic())
	h.host.Notify(h.pc, fmt.Sprintf("warning: RI5CY has no %s, so it traps as an illegal instruction", in.Mnemonic()))
}
