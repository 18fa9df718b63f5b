package csrfile

import "github.com/pulpemu/pulpemu/csr"

// The bits of mstatus, and the modes.
const (
	statusUIE  = 1 << 0
	StatusMIE  = 1 << 3
	statusUPIE = 1 << 4
	StatusMPIE = 1 << 7
	StatusMPP  = 3 << 11

	modeUser    = 0
	modeMachine = 3

	// gvsocBootVector is where GVSoC sends traps until mtvec is written.
	gvsocBootVector = 0x1C000000
)

// UserMode reports whether the core is in user mode.
func (f *File) UserMode() bool { return f.Slots[SlotMode] == modeUser }

// Interruptible reports whether the core takes a raised line.
func (f *File) Interruptible() bool {
	if f.UserMode() {
		return f.Slots[SlotMStatus]&statusUIE != 0
	}
	return f.Slots[SlotMStatus]&StatusMIE != 0
}

// Enter takes a trap in front of the instruction at pc and gives the handler's address.
func (f *File) Enter(cause csr.Cause, pc uint32) uint32 {
	status := &f.Slots[SlotMStatus]
	enabled := f.Interruptible()
	var offset uint32
	if cause&csr.Interrupt != 0 {
		offset = 4 * uint32(cause&31)
		// The SoC marks no line as secure, so user mode handles its own interrupts.
		if f.UserMode() {
			*status = *status&^statusUIE | statusUPIE
			f.Slots[slotUEPC], f.Slots[slotUCause] = pc, uint32(cause)
			return f.Slots[slotUTVec]&^3 + offset
		}
	}
	*status = assign(*status&^(StatusMIE|StatusMPP)|f.Slots[SlotMode]<<11, StatusMPIE, enabled)
	f.Slots[SlotMode], f.Slots[SlotMEPC], f.Slots[SlotMCause] = modeMachine, pc, uint32(cause)
	if f.Slots[SlotMTVec] == 0 {
		return gvsocBootVector + offset
	}
	return f.Slots[SlotMTVec]&^3 + offset
}

// ReturnsToMachine reports whether an mret would stay in machine mode.
func (f *File) ReturnsToMachine() bool { return f.Slots[SlotMStatus]&StatusMPP == StatusMPP }

// MachineReturn carries out mret and gives the address to go on at.
func (f *File) MachineReturn() uint32 {
	status := &f.Slots[SlotMStatus]
	enabled := *status&StatusMPIE != 0
	switch *status & StatusMPP >> 11 {
	case modeMachine:
		*status = assign(*status, StatusMIE, enabled) | StatusMPIE
		if f.dialect == csr.RI5CY {
			*status &^= StatusMPP
		}
	case modeUser:
		*status = assign(*status, statusUIE, enabled) | StatusMPIE
		f.Slots[SlotMode] = modeUser
	}
	return f.Slots[SlotMEPC]
}

// UserReturn carries out uret and gives the address to go on at.
func (f *File) UserReturn() uint32 {
	if status := &f.Slots[SlotMStatus]; f.dialect == csr.RI5CY {
		*status = assign(*status, statusUIE, *status&statusUPIE != 0) | statusUPIE
		f.Slots[SlotMode] = modeUser
	}
	return f.Slots[slotUEPC] &^ 1
}

// DebugReturn carries out dret and gives the address to go on at.
func (f *File) DebugReturn() uint32 {
	if f.dialect == csr.RI5CY && f.Slots[slotDCSR]&3 == modeUser {
		f.Slots[SlotMode] = modeUser
	}
	return f.Slots[slotDPC] &^ 1
}

func assign(word, bit uint32, on bool) uint32 {
	if on {
		return word | bit
	}
	return word &^ bit
}
