package bus

// Device is a block of registers that a library user adds to the address map.
// Its state is its own: snapshots do not include it.
type Device interface {
	// Read gives the 1 to 4 bytes at an offset from the device's base, the first lowest.
	// An error ends the run in front of the instruction.
	Read(offset uint32, size uint8, at Cycle) (uint32, error)
	// Write stores the low size bytes of value at an offset from the device's base.
	// An error ends the run in front of the instruction.
	Write(offset uint32, size uint8, value uint32, at Cycle) error
}
