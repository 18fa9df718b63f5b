package cpu

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
)

// SetStackWindow gives the values of sp, both ends included, for which the Stack hook is not called.
func (h *Hart) SetStackWindow(low, high bus.Addr) {
	h.arena.Stack = arena.Window{Low: uint32(low), Span: uint32(high - low)}
}

// Masked is a stretch with mstatus.MIE clear, from the end of the instruction that cleared it to the end of the one that set it.
type Masked struct {
	From, Cycles bus.Cycle
	// PC is the instruction that cleared it, or if a trap did, the handler's first.
	PC bus.Addr
	// RA is what that register held then.
	RA bus.Addr
}

// LongestMasked is the longest stretch that has ended under Hooks.TimeMasking. The one from reset does not count.
func (h *Hart) LongestMasked() Masked { return Masked(h.arena.Masking.Longest) }

func (h *Hart) timeMasking(pc bus.Addr) {
	if h.debug.hooks.TimeMasking {
		h.arena.Masking.Note(h.arena.CSR.Slots[csrfile.SlotMStatus]&csrfile.StatusMIE, pc, bus.Addr(h.arena.Regs[isa.RA]), h.pipe.Now)
	}
}

// ForgetMasked leaves all stretches so far, and the one under way, out of LongestMasked.
func (h *Hart) ForgetMasked() {
	masking := &h.arena.Masking
	masking.Longest, masking.Open.PC = arena.Masked{}, 0
}
