package csrfile

import (
	"fmt"

	"github.com/pulpemu/pulpemu/csr"
)

// isStandardCounter covers mcycle, minstret, cycle, time, instret and their upper halves.
func isStandardCounter(n csr.Number) bool {
	low := n &^ 0x080
	return low == 0xB00 || low == 0xB02 || low >= 0xC00 && low <= 0xC02
}

// misunderstood reports whether an access to the register means that the firmware expects another core.
func misunderstood(n csr.Number) bool {
	return isStandardCounter(n) || n == formerPCER || n == formerPCMR || n == machinePCER || n == machinePCMR
}

// Hint explains what is wrong with an access, if it is one of the usual
// mistakes with the counters, and is empty otherwise.
func (f *File) Hint(n csr.Number, reads, writes bool) string {
	const enable = "set its bit in PCER (0xCC0) and bit 0 of PCMR (0xCC1)"
	switch {
	case reads && isStandardCounter(n):
		return fmt.Sprintf("RI5CY has no mcycle, minstret or cycle, so CSR %v reads 0; "+
			"read CSR 0x780 for cycles or 0x781 for instructions, and to start a counter %s", n, enable)
	case writes && misunderstood(n) && !isStandardCounter(n) && !f.isCounting(n):
		return fmt.Sprintf("CSR %v is not PCER or PCMR on this core and the write is ignored; to start a counter %s", n, enable)
	case reads && n-csr.PCCR0 < csr.NumCounters && (f.counters.used|f.counters.written.enabled())&addressed(n) == 0:
		return fmt.Sprintf("counter %d (CSR 0x%03x) was never enabled, so it reads 0; to start it %s", n-csr.PCCR0, uint16(n), enable)
	}
	return ""
}
