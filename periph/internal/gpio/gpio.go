// Package gpio has 32 pins: the chip's, which are Padded, and GVSoC's, which are Mirrored.
package gpio

import (
	"math/bits"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/port"
)

// The registers, by word.
const (
	Direction = iota
	Enable
	Input
	Output
	Set
	Clear
	InterruptEnable
	TypeLow
	TypeHigh
	Status
	Registers = Status + 5 // four of pad configuration follow
)

// synchroniserDelay is how long a pad's level takes to reach the input register.
const synchroniserDelay = 3

// Ports connect the pins.
type Ports struct {
	Clock *port.Clock
	Alarm port.Alarm
	Line  port.Line
	Event port.Event
}

type pins struct {
	Ports
	registers [Registers]uint32
}

func (g *pins) Read(offset uint32) (uint32, error) {
	register := offset / 4
	if register >= Registers || register == Set || register == Clear {
		return 0, port.ErrNoRegister
	}
	return g.registers[register], nil
}

func (*pins) Steady(offset uint32) bus.Cycle {
	if offset/4 == Status {
		return 0
	}
	return bus.Never
}

// takeInput gives the watched pins whose edge is of the type they wait for.
func (g *pins) takeInput(levels, watched uint32) (triggered uint32) {
	const bothEdges = 2 // 0 is falling and 1 rising, like the level after the edge
	r := &g.registers
	for changed := (levels ^ r[Input]) & watched; changed != 0; changed &= changed - 1 {
		pin := bits.TrailingZeros32(changed)
		if kind := r[TypeLow+pin/16] >> (pin % 16 * 2) & 3; kind == bothEdges || kind == levels>>pin&1 {
			triggered |= 1 << pin
		}
	}
	r[Input] = levels
	r[Status] |= triggered
	return triggered
}

func (g *pins) signal() {
	g.Line.Raise()
	g.Event.Raise()
}

// Mirrored pins read their outputs at once, and raise an event each.
type Mirrored struct{ pins }

// NewMirrored makes them.
func NewMirrored(ports Ports) *Mirrored { return &Mirrored{pins{Ports: ports}} }

func (g *Mirrored) Write(offset, word uint32) error {
	r := &g.registers
	switch register := offset / 4; {
	case register >= Registers || register == Set || register == Clear:
		return port.ErrNoRegister
	case register != Input:
		r[register] = word
		for range bits.OnesCount32(g.takeInput(r[Output], r[InterruptEnable])) {
			g.signal()
		}
	}
	return nil
}

// Padded pins read their pads through a synchroniser. A pad that is driven has its own level.
type Padded struct {
	pins
	pads     uint32
	sampling bool
}

// NewPadded makes them.
func NewPadded(ports Ports) *Padded { return &Padded{pins: pins{Ports: ports}} }

// SetPads says which pins have been given their pads.
func (g *Padded) SetPads(pins uint32) {
	g.pads = pins
	g.padsChanged()
}

func (g *Padded) Read(offset uint32) (uint32, error) {
	word, err := g.pins.Read(offset)
	if offset/4 == Status {
		g.registers[Status] = 0
	}
	return word, err
}

func (g *Padded) Write(offset, word uint32) error {
	r := &g.registers
	switch register := offset / 4; {
	case register >= Registers:
		return port.ErrNoRegister
	case register == Set:
		r[Output] |= word
	case register == Clear:
		r[Output] &^= word
	case register != Input && register != Status:
		r[register] = word
	}
	g.padsChanged()
	return nil
}

func (g *Padded) padsChanged() {
	if !g.sampling && g.padLevels() != g.registers[Input] {
		g.sampling = true
		g.Alarm.Set(g.Clock.Now + synchroniserDelay)
	}
}

// padLevels is what the input register would become. A group of four pins is
// clocked only while one of them is enabled.
func (g *Padded) padLevels() uint32 {
	r := &g.registers
	enabled := r[Enable]
	clocked := (enabled | enabled>>1 | enabled>>2 | enabled>>3) & 0x11111111 * 15
	return r[Input]&^clocked | r[Output]&r[Direction]&g.pads&clocked
}

func (g *Padded) Run() {
	g.sampling = false
	g.Alarm.Set(bus.Never)
	if g.takeInput(g.padLevels(), g.registers[InterruptEnable]&g.registers[Enable]) != 0 {
		g.signal()
	}
}
