// Package platform is the contract between the core and the devices. It is
// internal so that it can change with the engines.
package platform

import "github.com/pulpemu/pulpemu/bus"

// Line is the number of an interrupt line, 0 to 31.
type Line uint8

// Access is one load or store, of 1 to 4 bytes within one word.
type Access struct {
	Addr  bus.Addr
	Size  uint8
	Write bool
	// Value is the whole source register of a store; its low byte goes to Addr.
	Value uint32
	// At is the cycle in which the bus grants the access.
	At bus.Cycle
	// PC is the address of the instruction, for messages.
	PC bus.Addr
}

// Reply is the outcome of an Access.
type Reply struct {
	// Value is what a load read, with the byte at Addr lowest.
	Value uint32
	// Wait is how many cycles later than L2 the target answers.
	Wait bus.Cycle
	// Frozen is further time that passes uncounted, with the core's clock held.
	Frozen bus.Cycle
	// Exit says that the firmware has ended, with Value as its status.
	Exit bool
	// Err ends the run in front of the instruction: the access never completes.
	Err error
}

// Request is what the interrupt controller shows the core in one cycle.
type Request struct {
	// Raised says that a line is pending and unmasked; Line is the one that wins.
	Raised bool
	Line   Line
	// Since is the cycle from which Raised has held.
	Since bus.Cycle
	// Until is the first later cycle in which, with no further access, the
	// request may change or a device may touch RAM. It is bus.Never if none will.
	Until bus.Cycle
	// LineSince is the cycle from which Line has been pending and unmasked.
	LineSince bus.Cycle
	// Asks is no later than the first cycle in which, with no further access, Ports.Asks shows
	// a request that is not yet granted. It is bus.Never if none will come, or if nobody arbitrates.
	Asks bus.Cycle
}

// Port is one of the uDMA's two ways into L2.
type Port uint8

// The ports.
const (
	ReadPort Port = iota
	WritePort
	NumPorts
)

// Ask is what a Port wants in one cycle.
type Ask struct {
	Asking bool
	Addr   bus.Addr
}

// Ports lets the core arbitrate the banks of L2 between itself and the uDMA.
type Ports interface {
	// Asks runs the devices up to a cycle, unless they are past it, and gives each port's oldest
	// request that is due by then. Next is like Request.Asks, for the cycles after at, whatever is granted.
	Asks(at bus.Cycle) (asks [NumPorts]Ask, next bus.Cycle)
	// Grant serves the request that Asks has just shown. It voids the last Request.
	Grant(port Port, at bus.Cycle)
}

// Contender is a Platform whose uDMA can compete for the banks.
type Contender interface {
	// Contend makes the uDMA wait for grants from now on. Until then it grants each request itself, in its cycle.
	Contend() Ports
}

// Platform is everything outside the core and L2, as the core sees it.
//
// The core polls only when it has to, and its engines poll at different
// moments, so an extra Poll must never change what happens.
type Platform interface {
	// Access performs a load or store that misses RAM and its alias. It voids
	// the last Request.
	Access(a Access) Reply
	// Steady follows a load. It gives the first cycle in which the request may
	// change, or the same load may read something else or have an effect.
	Steady(addr bus.Addr) bus.Cycle
	// Fetch reads the halfword of code at an address outside RAM.
	Fetch(addr bus.Addr) (uint16, error)
	// Poll runs the devices up to a cycle and gives the request in that cycle.
	// The cycle may lie shortly before the answer to the last Access.
	// An error ends the run.
	Poll(at bus.Cycle) (Request, error)
	// Acknowledge tells that the core takes the line. It voids the last Request.
	Acknowledge(line Line, at bus.Cycle)
	// Sleep is Poll for a core in wfi, which makes no access: the error says so when
	// nothing can ever wake it.
	Sleep(at bus.Cycle) (Request, error)
}
