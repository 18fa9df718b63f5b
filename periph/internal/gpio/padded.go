package gpio

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/port"
)

// synchroniserDelay is how long a pad's level takes to reach the input register.
// The advanced timer has it a cycle sooner.
const synchroniserDelay = 3

// Padded pins read their pads through a synchroniser. A pad that is driven has its own level.
// They set an alarm only for a level that can interrupt, or that the follower waits for.
type Padded struct {
	pins
	pads uint32

	// coming has the levels in the synchroniser, the oldest first.
	coming [synchroniserDelay]sample
	length int

	followed uint32
	follower port.PinFollower
}

type sample struct {
	at     bus.Cycle
	levels uint32
}

// NewPadded makes them.
func NewPadded(ports Ports) *Padded { return &Padded{pins: pins{Ports: ports}} }

// SetPads says which pins have been given their pads.
func (g *Padded) SetPads(pins uint32) {
	g.arrive()
	g.pads = pins
	g.sample()
	g.schedule()
}

// Follow implements port.Pins.
func (g *Padded) Follow(pins uint32, follower port.PinFollower) uint32 {
	g.arrive()
	g.followed, g.follower = pins, follower
	g.schedule()
	return g.synchronised()
}

func (g *Padded) synchronised() uint32 {
	if g.length > 0 && g.coming[0].at == g.Clock.Now+1 {
		return g.coming[0].levels
	}
	return g.registers[Input]
}

func (g *Padded) Read(offset uint32) (uint32, error) {
	g.arrive()
	word, err := g.pins.Read(offset)
	if offset/4 == Status {
		g.registers[Status] = 0
	}
	return word, err
}

// Steady implements port.Device.
func (g *Padded) Steady(offset uint32) bus.Cycle {
	if offset/4 == Input && g.length > 0 {
		return g.coming[0].at
	}
	return g.pins.Steady(offset)
}

func (g *Padded) Write(offset, word uint32) error {
	g.arrive()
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
	if r[Enable] == 0 && g.length == 0 && offset/4 != Direction && !g.Probe.On() {
		return nil // no pin is sampled
	}
	if g.sample(); g.followed|r[InterruptEnable] != 0 || offset/4 == InterruptEnable {
		g.schedule()
	}
	return nil
}

// arrive takes in the levels that have passed the synchroniser.
func (g *Padded) arrive() {
	for g.length > 0 && g.coming[0].at <= g.Clock.Now {
		levels := g.coming[0].levels
		g.coming[0], g.coming[1], g.length = g.coming[1], g.coming[2], g.length-1
		if g.takeInput(levels, g.interrupting()) != 0 {
			g.signal()
		}
	}
}

func (g *Padded) interrupting() uint32 { return g.registers[InterruptEnable] & g.registers[Enable] }

// sample follows what may have changed a pad. A group of four pins is clocked only while one of them is enabled.
func (g *Padded) sample() {
	r, at := &g.registers, g.Clock.Now+synchroniserDelay
	g.drive(r[Direction] & g.pads)
	if g.length > 0 && g.coming[g.length-1].at == at {
		g.length--
	}
	last, enabled := r[Input], r[Enable]
	if g.length > 0 {
		last = g.coming[g.length-1].levels
	}
	clocked := (enabled | enabled>>1 | enabled>>2 | enabled>>3) & 0x11111111 * 15
	if levels := last&^clocked | g.levels()&g.pads&clocked; levels != last {
		g.coming[g.length] = sample{at, levels}
		g.length++
	}
}

func (g *Padded) schedule() {
	due, last := g.playAt, g.registers[Input]
	for _, s := range g.coming[:g.length] {
		if changed := s.levels ^ last; changed&g.followed != 0 && s.at-1 > g.Clock.Now {
			due = min(due, s.at-1)
		} else if changed&g.interrupting() != 0 {
			due = min(due, s.at)
		}
		last = s.levels
	}
	g.Alarm.Set(due)
}

// Retime implements port.Clocked.
func (g *Padded) Retime() {
	g.arrive()
	g.play()
	g.sample()
	g.schedule()
}

// Run implements port.Runner.
func (g *Padded) Run() {
	if g.Retime(); g.followed != 0 {
		g.follower.SetPins(g.synchronised())
	}
}

// Explain implements port.Explainer.
func (g *Padded) Explain() []string {
	r := &g.registers
	switch awaited := r[InterruptEnable] & g.driven &^ r[Direction]; {
	case awaited&^g.pads != 0:
		return []string{"the pad of " + firstOf(awaited&^g.pads) + " is not set to function 1, GPIO"}
	case awaited&^r[Enable] != 0:
		return []string{firstOf(awaited&^r[Enable]) + " is not enabled in GPIO's register 0x04"}
	}
	return g.pins.Explain()
}
