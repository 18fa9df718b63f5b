// Package udma is the uDMA: its own registers, and the channels through which its
// devices reach L2. All channels that read share one port of the banks, and all that write another.
package udma

import (
	"fmt"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/port"
)

// The uDMA's own registers come first, then a Block for each of its Devices.
const (
	Clocks      = 0x00
	EventSelect = 0x04
	Block       = 0x80
	Devices     = 17
)

// Ports connect the uDMA.
type Ports struct {
	Hub   *port.Hub
	Alarm port.Alarm
	RAM   *bus.RAM
	Warn  port.Warn
	// Contested makes each access to L2 wait for Grant. Otherwise it is granted as it asks.
	Contested *bool
}

// Core is the device. It holds the state of all channels.
type Core struct {
	Ports
	clockBits           uint32
	clocks, eventSelect uint32
	lanes               [2]lane
	// contending says that a port may come to ask for a Grant with no further write.
	contending bool
	// It will in the cycle foreseen, and may with so much notice after another device's alarm.
	foreseen, notice bus.Cycle
	listeners        [Devices]Listener
}

// New makes a uDMA that keeps some bits of its clock enables.
func New(ports Ports, clockBits uint32) *Core { return &Core{Ports: ports, clockBits: clockBits} }

func (u *Core) Read(offset uint32) (uint32, error) {
	switch offset {
	case Clocks:
		return u.clocks, nil
	case EventSelect:
		return u.eventSelect, nil
	}
	return 0, port.ErrNoRegister
}

// Steady implements port.Device.
func (*Core) Steady(uint32) bus.Cycle { return bus.Never }

func (u *Core) Write(offset, word uint32) error {
	switch offset {
	case Clocks:
		flipped := u.clocks ^ (word & u.clockBits)
		u.clocks ^= flipped
		for n, l := range u.listeners {
			if l != nil && flipped>>n&1 != 0 {
				l.ClockChanged()
			}
		}
	case EventSelect:
		u.eventSelect = word
	default:
		return port.ErrNoRegister
	}
	return nil
}

// Listener is a device that follows its clock enable, and whose commands can wait for events.
type Listener interface {
	ClockChanged()
	// Trigger tells of one of the four selected events.
	Trigger(selected uint8)
}

// Hear takes an event that the generator lets through to the uDMA.
func (u *Core) Hear(e port.EventNumber) {
	for i := range uint8(4) {
		if port.EventNumber(u.eventSelect>>(8*i)) != e {
			continue
		}
		for n, l := range u.listeners {
			if l != nil && u.clocks>>n&1 != 0 {
				l.Trigger(i)
			}
		}
	}
}

// Slot is the port of one of the uDMA's devices.
type Slot struct {
	core   *Core
	number uint8
	name   string
}

// Slot gives that of a device.
func (u *Core) Slot(number uint8, name string) Slot { return Slot{u, number, name} }

// Listen connects the device.
func (s *Slot) Listen(l Listener) { s.core.listeners[s.number] = l }

// Clocked reports whether the device's clock is enabled.
func (s *Slot) Clocked() bool { return s.core.clocks>>s.number&1 != 0 }

// Ignores reports whether a write to a channel's register is lost for want of a clock.
func (s *Slot) Ignores(offset, word uint32) bool {
	if !s.Clocked() && offset == Config && word&Enable != 0 {
		s.core.Warn(s.name+" is gated", fmt.Sprintf("%s ignores this transfer: its clock is off (bit %d of 0x1a102000)", s.name, s.number))
	}
	return !s.Clocked()
}

// Failed reports whether the run has ended in an error.
func (s *Slot) Failed() bool { return s.core.Hub.Failure != nil }

// Move is the one place in which the uDMA reads or writes RAM. To leave L2 ends the run.
func (s *Slot) Move(d Direction, addr bus.Addr, data []byte) {
	if d == Writes && !s.core.RAM.Write(addr, data) || d == Reads && !s.core.RAM.Read(addr, data) {
		s.core.Hub.Fail(fmt.Errorf("a uDMA transfer of %s reaches %v, which is not in L2", s.name, addr))
	}
}
