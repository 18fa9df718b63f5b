package csr

import (
	"fmt"
	"slices"
)

// Number is the 12-bit address of a CSR.
type Number uint16

// The registers of the core. Counter n is PCCR0 + n; the registers of loop 1 are 4 above those of loop 0.
const (
	UStatus   Number = 0x000
	FFlags    Number = 0x001
	FRM       Number = 0x002
	FCSR      Number = 0x003
	UTVec     Number = 0x005
	FPrec     Number = 0x006
	UHartID   Number = 0x014
	UEPC      Number = 0x041
	UCause    Number = 0x042
	MStatus   Number = 0x300
	MISA      Number = 0x301
	MTVec     Number = 0x305
	MScratch  Number = 0x340
	MEPC      Number = 0x341
	MCause    Number = 0x342
	PMPCfg0   Number = 0x3A0
	PMPAddr0  Number = 0x3B0
	PCCR0     Number = 0x780
	PCCRAll   Number = 0x79F
	DCSR      Number = 0x7B0
	DPC       Number = 0x7B1
	DScratch0 Number = 0x7B2
	DScratch1 Number = 0x7B3
	LPStart0  Number = 0x7C0
	LPEnd0    Number = 0x7C1
	LPCount0  Number = 0x7C2
	LPStart1  Number = 0x7C4
	LPEnd1    Number = 0x7C5
	LPCount1  Number = 0x7C6
	PrivLevel Number = 0xC10
	PCER      Number = 0xCC0
	PCMR      Number = 0xCC1
	MHartID   Number = 0xF14
)

// The numbers of performance counters and of PMP entries.
const (
	NumCounters   = 17
	NumPMPEntries = 16
)

// Dialect is the reference whose registers a core has.
type Dialect uint8

// The dialects.
const (
	RI5CY Dialect = iota
	GVSoC
)

// Register is a CSR and its name.
type Register struct {
	Number Number
	Name   string
}

// Registers lists the CSRs of the core in order of address.
func Registers() []Register { return slices.Clone(registers) }

// registers is never written after start-up.
var registers = func() []Register {
	list := []Register{
		{UStatus, "ustatus"}, {FFlags, "fflags"}, {FRM, "frm"}, {FCSR, "fcsr"}, {UTVec, "utvec"}, {FPrec, "fprec"},
		{UHartID, "uhartid"}, {UEPC, "uepc"}, {UCause, "ucause"}, {MStatus, "mstatus"}, {MISA, "misa"},
		{MTVec, "mtvec"}, {MScratch, "mscratch"}, {MEPC, "mepc"}, {MCause, "mcause"}, {PCCRAll, "pccr31"},
		{DCSR, "dcsr"}, {DPC, "dpc"}, {DScratch0, "dscratch0"}, {DScratch1, "dscratch1"},
		{LPStart0, "lpstart0"}, {LPEnd0, "lpend0"}, {LPCount0, "lpcount0"},
		{LPStart1, "lpstart1"}, {LPEnd1, "lpend1"}, {LPCount1, "lpcount1"},
		{PrivLevel, "privlv"}, {PCER, "pcer"}, {PCMR, "pcmr"}, {MHartID, "mhartid"},
	}
	series := func(first Number, name string, count Number) {
		for n := range count {
			list = append(list, Register{first + n, fmt.Sprint(name, uint16(n))})
		}
	}
	series(PMPCfg0, "pmpcfg", NumPMPEntries/4)
	series(PMPAddr0, "pmpaddr", NumPMPEntries)
	series(PCCR0, "pccr", NumCounters)
	slices.SortFunc(list, func(a, b Register) int { return int(a.Number) - int(b.Number) })
	return list
}()

// String gives the register's name, or its address if the core lacks it.
func (n Number) String() string {
	for _, r := range registers {
		if r.Number == n {
			return r.Name
		}
	}
	return fmt.Sprintf("0x%03x", uint16(n))
}
