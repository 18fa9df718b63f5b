package bus

// Device is a block of registers that a library user adds to the address map.
// It may also be Timed, and a Saver.
type Device interface {
	// Read gives the 1 to 4 bytes at an offset from the device's base, the first lowest.
	// An error ends the run in front of the instruction.
	Read(offset uint32, size uint8, at Cycle) (uint32, error)
	// Write stores the low size bytes of value at an offset from the device's base.
	// An error ends the run in front of the instruction.
	Write(offset uint32, size uint8, value uint32, at Cycle) error
}

// Timed is a Device that acts by itself and raises interrupts.
type Timed interface {
	// Advance is called in the first cycle after the device is attached, after each Read
	// and Write, and in the cycle that it last gave as next, which may be Never. Lines
	// has a bit for each interrupt line that becomes pending in this cycle.
	Advance(now Cycle) (lines uint32, next Cycle)
}

// Saver is a Device whose state is part of snapshots, and so of reverse execution.
// Any other keeps its state when the machine goes back, and sees accesses again.
type Saver interface {
	// Save copies the state, and gives a function that puts the copy back as often
	// as it is called. A reset goes back to the state in which the device was attached.
	Save() (restore func())
}
