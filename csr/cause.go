package csr

import "fmt"

// Cause is the value of mcause.
type Cause uint32

// The causes. An interrupt has its line added to Interrupt.
const (
	FetchFault         Cause = 1
	IllegalInstruction Cause = 2
	Breakpoint         Cause = 3
	LoadFault          Cause = 5
	StoreFault         Cause = 7
	UserCall           Cause = 8
	MachineCall        Cause = 11
	Interrupt          Cause = 1 << 31
)

// IsFault reports whether the trap is neither an interrupt nor an ecall.
func (c Cause) IsFault() bool { return c < UserCall }

func (c Cause) String() string {
	switch c {
	case FetchFault:
		return "fetch refused by the PMP"
	case IllegalInstruction:
		return "illegal instruction"
	case Breakpoint:
		return "ebreak"
	case LoadFault:
		return "load refused by the PMP"
	case StoreFault:
		return "store refused by the PMP"
	case UserCall, MachineCall:
		return "ecall"
	}
	return fmt.Sprintf("interrupt %d", uint32(c&^Interrupt))
}
