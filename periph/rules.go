package periph

import "github.com/pulpemu/pulpemu/bus"

// rules is what sets one model's devices apart from the other's.
type rules struct {
	decode func(bus.Addr) place
	fetch  func(bus.Addr) (uint16, error)
	// aliasSize is how much of the address space from 0 repeats L2.
	aliasSize  uint32
	deviceWait bus.Cycle
	// writeDelay is how long after its cycle a write or an acknowledge holds.
	writeDelay bus.Cycle
	// pollLead is 1 where the request of a cycle is what the next instruction
	// sees. Within a cycle of GVSoC the reference edge comes first, then the
	// instruction, then the devices: so a device's state is that which an
	// instruction finds, and its deadline is the cycle after it acts.
	pollLead bus.Cycle
	// edgeDelay is how long a reference edge takes to reach the devices.
	edgeDelay bus.Cycle
	// refuses selects GVSoC's bus, on which an access that a device does not
	// expect ends the run. On the chip's it reads 0 or is ignored.
	refuses bool

	// levelMatch makes a timer match a level that lasts a cycle at least, not an instant.
	levelMatch bool
	// timerReadback is the CFG bits that can be read.
	timerReadback uint32

	fifoDepth int
	// arbitrated makes events wait their turn and for room in the FIFO, which
	// pops on acknowledge. Otherwise they enter at once or are lost, and reading pops.
	arbitrated                               bool
	gpioEvent, softwareEvent, referenceEvent event

	// padInputs makes GPIO inputs come through the pads and a synchroniser.
	// Otherwise they mirror the outputs.
	padInputs bool

	// byteDMA selects the chip's uDMA, which moves bytes and shows its progress.
	// GVSoC's moves aligned words.
	byteDMA bool
	// bitExtra is how many peripheral cycles a bit lasts beyond the divider.
	bitExtra tick
	transmit func(*Board, tick)

	controlAtReset control
	// keepsPads says that SoC control stores its pad and cluster registers.
	keepsPads bool
}
