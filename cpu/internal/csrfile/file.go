// Package csrfile is the CSRs and performance counters of one core, laid out for the engines.
package csrfile

import "github.com/pulpemu/pulpemu/csr"

// Slot is the place of a register in File.Slots.
type Slot uint8

// The slots. Those of loop 1 follow those of loop 0.
const (
	slotZero Slot = iota
	SlotMStatus
	SlotMTVec
	SlotMEPC
	SlotMCause
	SlotFFlags
	SlotFRM
	SlotMode
	SlotLoopStart
	SlotLoopEnd
	SlotLoopCount
	_
	_
	_
	slotMScratch
	slotFPrec
	slotUTVec
	slotUEPC
	slotUCause
	slotMISA
	slotHartID
	slotDCSR
	slotDPC
	slotDScratch
	_
	slotPMPCfg
	slotPMPAddr = slotPMPCfg + csr.NumPMPEntries/4
	// The counters are up to date here only while they stand still.
	slotCounter = slotPMPAddr + csr.NumPMPEntries
	// SlotRunning has a bit for each counter that is counting.
	SlotRunning = slotCounter + csr.NumCounters
	numSlots    = SlotRunning + 1
)

// OfLoop gives the slot of hardware loop n that matches this slot of loop 0.
func (s Slot) OfLoop(n uint8) Slot { return s + 3*Slot(n) }

// IsLoop reports whether the slot belongs to a hardware loop.
func (s Slot) IsLoop() bool { return s >= SlotLoopStart && s <= SlotLoopCount.OfLoop(1) }

// File is the CSRs of one core. It is plain data.
type File struct {
	Slots    [numSlots]uint32
	dialect  csr.Dialect
	counters counters
}

// New returns the registers as they are at reset. With extEvents, counters
// 11 to 16 count LD_EXT to CSR_HAZARD.
func New(dialect csr.Dialect, extEvents bool) File {
	f := File{dialect: dialect, counters: newCounters(dialect, extEvents)}
	f.Slots[SlotMStatus] = StatusMPP
	f.Slots[SlotMode] = modeMachine
	f.Slots[slotMISA] = 0x40901124
	f.Slots[slotHartID] = 0x3E0
	if dialect == csr.RI5CY {
		f.Slots[SlotMTVec], f.Slots[slotUTVec], f.Slots[slotDCSR] = 1, 1, 3
	}
	return f
}

// Storage says where a register is kept and which of its bits can be written.
type Storage struct {
	Slot     Slot
	Writable uint32
	// Hidden says that it reads 0.
	Hidden bool
}

const (
	allBits = 0xFFFFFFFF
	// FRMShift says where frm lies in fcsr.
	FRMShift = 5
	// FRMBits are those of frm there.
	FRMBits = 7 << FRMShift
	// debugVersion shows in dcsr from its first access on.
	debugVersion = 4 << 28
)

// Plain gives the storage of a register that is nothing but storage. One that
// the core lacks reads 0 and ignores writes.
func (f *File) Plain(n csr.Number) (Storage, bool) {
	if n == csr.FCSR || n == csr.UStatus || n == csr.DCSR || f.isCounting(n) || misunderstood(n) {
		return Storage{}, false
	}
	return f.storage(n), true
}

func (f *File) storage(n csr.Number) Storage {
	switch n {
	case csr.FFlags:
		return Storage{Slot: SlotFFlags, Writable: 0x1F}
	case csr.FRM:
		return Storage{Slot: SlotFRM, Writable: 7}
	case csr.MEPC:
		return Storage{Slot: SlotMEPC, Writable: allBits &^ 1}
	case csr.MScratch:
		return Storage{Slot: slotMScratch, Writable: allBits}
	case csr.LPStart0, csr.LPEnd0, csr.LPCount0:
		return Storage{Slot: SlotLoopStart + Slot(n-csr.LPStart0), Writable: allBits}
	case csr.LPStart1, csr.LPEnd1, csr.LPCount1:
		return Storage{Slot: SlotLoopStart.OfLoop(1) + Slot(n-csr.LPStart1), Writable: allBits}
	case csr.DScratch0, csr.DScratch1:
		return Storage{Slot: slotDScratch + Slot(n-csr.DScratch0), Writable: allBits}
	case csr.MISA:
		return Storage{Slot: slotMISA, Writable: 0}
	case csr.MHartID, csr.UHartID:
		return Storage{Slot: slotHartID, Writable: 0}
	case csr.PrivLevel:
		return Storage{Slot: SlotMode, Writable: 0}
	}
	if f.dialect == csr.GVSoC {
		return gvsocStorage(n)
	}
	return ri5cyStorage(n)
}

func gvsocStorage(n csr.Number) Storage {
	switch n {
	case csr.MStatus:
		return Storage{Slot: SlotMStatus, Writable: StatusMIE | StatusMPIE}
	case csr.MTVec:
		return Storage{Slot: SlotMTVec, Writable: allBits}
	case csr.MCause:
		return Storage{Slot: SlotMCause, Writable: allBits}
	case csr.FPrec:
		return Storage{Slot: slotFPrec, Writable: 0x1F}
	case csr.DPC:
		return Storage{Slot: slotDPC, Writable: allBits}
	}
	return Storage{}
}

func ri5cyStorage(n csr.Number) Storage {
	const vector, cause = 0xFFFFFF00, 0x8000001F
	switch n {
	case csr.MStatus:
		return Storage{Slot: SlotMStatus, Writable: 0x21899}
	case csr.UStatus:
		return Storage{Slot: SlotMStatus, Writable: statusUIE | statusUPIE}
	case csr.MTVec:
		return Storage{Slot: SlotMTVec, Writable: vector}
	case csr.UTVec:
		return Storage{Slot: slotUTVec, Writable: vector}
	case csr.MCause:
		return Storage{Slot: SlotMCause, Writable: cause}
	case csr.UCause:
		return Storage{Slot: slotUCause, Writable: cause}
	case csr.UEPC:
		return Storage{Slot: slotUEPC, Writable: allBits}
	case csr.FPrec:
		return Storage{Slot: slotFPrec, Writable: 0x3F}
	case csr.DCSR:
		return Storage{Slot: slotDCSR, Writable: 0x0FFFF9E4}
	case csr.DPC:
		return Storage{Slot: slotDPC, Writable: allBits &^ 1}
	}
	switch {
	case n >= csr.PMPCfg0 && n < csr.PMPCfg0+csr.NumPMPEntries/4:
		return Storage{Slot: slotPMPCfg + Slot(n-csr.PMPCfg0), Writable: allBits}
	case isPMPAddr(n):
		return Storage{Slot: slotPMPAddr + Slot(n-csr.PMPAddr0), Writable: allBits, Hidden: true}
	}
	return Storage{}
}

// Operation is what a CSR instruction does with its operand.
type Operation uint8

// The operations.
const (
	Write Operation = iota
	Set
	Clear
)

// Apply gives the new value of a register.
func (op Operation) Apply(old, operand uint32) uint32 {
	switch op {
	case Write:
		return operand
	case Set:
		return old | operand
	default:
		return old &^ operand
	}
}

// Permits reports whether the current mode may access the register.
func (f *File) Permits(n csr.Number) bool { return uint32(n)>>8&3 <= f.Slots[SlotMode] }

// Access carries out a CSR instruction and gives the value that it reads.
func (f *File) Access(n csr.Number, op Operation, operand uint32, totals *csr.Totals) uint32 {
	if f.isCounting(n) {
		return f.accessCounting(n, op, operand, totals)
	}
	old := f.Peek(n, totals)
	if isPMPAddr(n) {
		f.Poke(n, op.Apply(f.Slots[f.storage(n).Slot], operand), totals)
	} else {
		f.Poke(n, op.Apply(old, operand), totals)
	}
	if n == csr.DCSR && f.dialect == csr.RI5CY {
		f.Slots[slotDCSR] |= debugVersion
	}
	return old
}

// Peek reads a register as a debugger does, with no effect on counting.
func (f *File) Peek(n csr.Number, totals *csr.Totals) uint32 {
	switch {
	case f.isCounting(n):
		return f.peekCounting(n, totals)
	case n == csr.FCSR:
		return f.Slots[SlotFRM]<<FRMShift | f.Slots[SlotFFlags]
	case n == csr.UStatus:
		return f.Slots[SlotMStatus] & f.storage(n).Writable
	case isPMPAddr(n):
		return 0
	}
	return f.Slots[f.storage(n).Slot]
}

// Poke writes a register as a debugger does: at once, and losing no event.
func (f *File) Poke(n csr.Number, v uint32, totals *csr.Totals) {
	switch {
	case f.isCounting(n):
		f.pokeCounting(n, v, totals)
	case n == csr.FCSR:
		f.Poke(csr.FRM, v>>FRMShift, totals)
		f.Poke(csr.FFlags, v, totals)
	default:
		s := f.storage(n)
		f.Slots[s.Slot] = f.Slots[s.Slot]&^s.Writable | v&s.Writable
	}
}

func (f *File) isCounting(n csr.Number) bool {
	return n >= csr.PCCR0 && n <= csr.PCCRAll || n == csr.PCER || n == csr.PCMR ||
		f.dialect == csr.RI5CY && (n == machinePCER || n == machinePCMR)
}
