// Package control is SoC control: the boot address, the exit status and the pads.
package control

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/port"
)

// The registers.
const (
	BootAddress = 0x04
	PadFunction = 0x10
	padConfig   = 0x20
	padsEnd     = 0x60
	cluster     = 0x70
	jtag        = 0x74
	Status      = 0xA0
	statusCopy  = 0xC0
)

const (
	padConfigBits = 0x1F1F1F1F
	// statusExit is the bit of the status register by which firmware ends the run.
	statusExit = 1 << 31
)

// Control is registers that keep some of their bits.
type Control struct {
	registers, writable [statusCopy/4 + 1]uint32
	gpioPads            func(pins uint32)
}

// New has only the boot address, JTAG and status.
func New(boot bus.Addr) *Control {
	c := &Control{}
	c.registers[BootAddress/4] = uint32(boot)
	c.writable[BootAddress/4], c.writable[jtag/4], c.writable[Status/4] = ^uint32(0), 0xFF, ^uint32(0)
	return c
}

// NewWithPads has all the chip's registers. It tells gpioPads which pins have been given their pads.
func NewWithPads(boot bus.Addr, gpioPads func(pins uint32)) *Control {
	c := New(boot)
	c.gpioPads = gpioPads
	c.registers[cluster/4], c.writable[cluster/4], c.writable[statusCopy/4] = 9, 0xF, ^uint32(0)
	for i := PadFunction / 4; i < padsEnd/4; i++ {
		if c.writable[i] = ^uint32(0); i >= padConfig/4 {
			c.registers[i], c.writable[i] = padConfigBits, padConfigBits
		}
	}
	return c
}

func (c *Control) Read(offset uint32) (uint32, error) {
	if offset > statusCopy {
		return 0, nil
	}
	return c.registers[offset/4], nil
}

// Steady implements port.Device.
func (*Control) Steady(uint32) bus.Cycle { return bus.Never }

func (c *Control) Write(offset, word uint32) error {
	if offset >= statusCopy || c.writable[offset/4] == 0 {
		return nil
	}
	c.registers[offset/4] = word & c.writable[offset/4]
	switch {
	case offset == Status:
		if c.registers[statusCopy/4] = word & c.writable[statusCopy/4]; word&statusExit != 0 {
			return port.Exit(word &^ statusExit)
		}
	case offset >= PadFunction && offset < padConfig:
		c.gpioPads(c.findGPIOPads())
	}
	return nil
}

func (c *Control) findGPIOPads() (pins uint32) {
	const gpioFunction = 1
	for pin := range 32 {
		pad := pin
		if pin >= 26 {
			pad += 7
		}
		pins |= port.Flag(c.registers[PadFunction/4+pad/16]>>(pad%16*2)&3 == gpioFunction, 1<<pin)
	}
	return pins
}
