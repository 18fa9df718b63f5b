package platform

import "github.com/pulpemu/pulpemu/bus"

// Peeker is a Platform whose devices can be read without their noticing.
type Peeker interface {
	Peek(addr bus.Addr, now bus.Cycle) (uint32, bool)
}

// Adviser is a cpu.Host that puts the signs of a mistake together. The core
// tells it of what it steps, which all code is at first.
type Adviser interface {
	// CV32E40P tells of an instruction that makes sense only on that core.
	CV32E40P(pc bus.Addr, sign string)
	// Illegal tells of an instruction that is about to trap, with its name and extension if they are known.
	Illegal(pc bus.Addr, name string)
	// Vector tells of what is about to be written to mtvec.
	Vector(pc bus.Addr, value uint32)
}
