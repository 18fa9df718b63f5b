// Package gpio has 32 pins: the chip's, which are Padded, and GVSoC's, which are Mirrored.
package gpio

import (
	"math/bits"
	"time"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/port"
	"github.com/pulpemu/pulpemu/wire"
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

// Ports connect the pins.
type Ports struct {
	Clock *port.Clock
	Alarm port.Alarm
	Line  port.Line
	Event port.Event
	Probe *port.Probe
	// Script has what drives the pins from outside, in order of time. Retime follows a change to it.
	Script *[]wire.Change
}

type pins struct {
	Ports
	registers [Registers]uint32

	// played counts the script's changes so far, which have given levels to some pins.
	played          int
	outside, driven uint32
	playAt          bus.Cycle
	// outputs are the pins that the chip drives.
	outputs uint32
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

func (*pins) CatchUp() {}

// Played is how many of the script's changes have happened.
func (g *pins) Played() int { return g.played }

// play takes the script up to the present.
func (g *pins) play() {
	for ; g.Script != nil && g.played < len(*g.Script); g.played++ {
		change := (*g.Script)[g.played]
		if g.playAt = g.Clock.CycleAt(change.At); g.playAt > g.Clock.Now {
			return
		}
		pin := uint32(1) << (change.Wire - wire.GPIO0)
		g.outside, g.driven = g.outside&^pin|port.Flag(change.High, pin), g.driven|pin
		if g.Probe.On() && g.outputs&pin == 0 {
			g.Probe.Set(change.At, change.Wire, 1, port.Flag(change.High, 1))
		}
	}
	g.playAt = bus.Never
}

// levels are those on the wires. An output wins over the outside.
func (g *pins) levels() uint32 { return g.registers[Output]&g.outputs | g.outside&^g.outputs }

// drive follows what may have changed them.
func (g *pins) drive(outputs uint32) {
	if g.outputs = outputs; g.Probe.On() {
		g.Draw()
	}
}

func (g *pins) Draw() time.Duration {
	now := g.Clock.TimeAt(g.Clock.Now)
	g.Probe.Set(now, wire.GPIO0, 32, g.levels())
	return now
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

func (g *pins) Explain() []string {
	switch awaited := g.registers[InterruptEnable] &^ g.registers[Direction]; {
	case awaited == 0:
		return nil
	case awaited&g.driven == 0:
		return []string{"nothing drives " + firstOf(awaited) + ", whose interrupt is enabled (see --pins)"}
	}
	return []string{"the pins' input has ended"}
}

func firstOf(pins uint32) string {
	return (wire.GPIO0 + wire.Wire(bits.TrailingZeros32(pins))).String()
}

// Mirrored pins read their outputs at once, unless they are inputs that
// something drives, and raise an event each.
type Mirrored struct{ pins }

// NewMirrored makes them.
func NewMirrored(ports Ports) *Mirrored { return &Mirrored{pins{Ports: ports}} }

func (g *Mirrored) Write(offset, word uint32) error {
	switch register := offset / 4; {
	case register >= Registers || register == Set || register == Clear:
		return port.ErrNoRegister
	case register != Input:
		g.registers[register] = word
		g.mirror()
	}
	return nil
}

func (g *Mirrored) mirror() {
	r := &g.registers
	g.drive(r[Direction])
	for range bits.OnesCount32(g.takeInput(g.levels()&g.driven|r[Output]&^g.driven, r[InterruptEnable])) {
		g.signal()
	}
}

// Retime implements port.Clocked.
func (g *Mirrored) Retime() { g.Run() }

// Run implements port.Runner.
func (g *Mirrored) Run() {
	g.play()
	g.mirror()
	g.Alarm.Set(g.playAt)
}
