package cpu

import "github.com/pulpemu/pulpemu/cpu/internal/arena"

// ForgetMasked leaves all stretches so far, and the one under way, out of LongestMasked.
func (h *Hart) ForgetMasked() {
	masking := &h.arena.Masking
	masking.Longest, masking.Open.PC = arena.Masked{}, 0
}
