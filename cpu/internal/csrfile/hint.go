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

// MIE is the register with which other cores mask interrupts.
const MIE csr.Number = 0x304

// Lacks reports whether a register always reads 0.
func (f *File) Lacks(n csr.Number) bool {
	return n != csr.FCSR && !f.isCounting(n) && f.storage(n) == Storage{}
}

// SignOfCV32E40P says what an access expects of that core and does not get from RI5CY, or is empty.
func SignOfCV32E40P(n csr.Number, reads bool) string {
	const mip, mcountinhibit, mhpmevent, mhpmcounter, hpmcounter, upperHalf = 0x344, 0x320, 0x320, 0xB00, 0xC00, 0x80
	const counters = "; RI5CY's counters are 0x780 and up, with PCER and PCMR"
	series, index := n&^31, uint16(n&31)
	switch {
	case n == mip && reads:
		return "it reads mip, which is always 0 on RI5CY; pending lines show in the interrupt controller"
	case n == mcountinhibit:
		return "it uses mcountinhibit" + counters
	case series == mhpmevent && index >= 3:
		return fmt.Sprintf("it uses mhpmevent%d%s", index, counters)
	case (series&^upperHalf == mhpmcounter || series&^upperHalf == hpmcounter && n != csr.PrivLevel) && index >= 3:
		return fmt.Sprintf("it uses mhpmcounter%d, which reads 0%s", index, counters)
	case n&^7 == 0x800 && n&3 != 3, n == 0xCC2, n >= 0xCC4 && n <= 0xCC6:
		return fmt.Sprintf("it uses CSR %v, a hardware loop's register there; RI5CY has its loops at 0x7c0 to 0x7c6", n)
	case n == 0x307, n == 0x346, n == 0x347:
		return fmt.Sprintf("it uses CSR %v of the CLIC, an interrupt controller that RI5CY lacks", n)
	}
	return ""
}
