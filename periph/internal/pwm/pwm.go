// Package pwm is the advanced timer: four 16-bit timers with four outputs each.
// It runs only when it is accessed, or has an event that somebody waits for.
package pwm

import (
	"math/bits"
	"time"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/port"
	"github.com/pulpemu/pulpemu/wire"
)

// The registers. Each timer has a Block with the first six.
const (
	Command  = 0x00
	Config   = 0x04
	Range    = 0x08
	Channels = 0x0C
	Tables   = 0x1C
	Counter  = 0x2C
	Block    = 0x40
	Events   = 0x100
	Clocks   = 0x104
)

// Ports connect the advanced timer.
type Ports struct {
	Clock  *port.Clock
	Alarm  port.Alarm
	Lines  [eventCount]port.Line
	Events [eventCount]port.Event
	// Audience takes the events.
	Audience port.Audience
	Pins     port.Pins
	Probe    *port.Probe
}

// Timers is the device.
type Timers struct {
	Ports
	circuit circuit
	// at is the cycle that the circuit has reached.
	at bus.Cycle
	// No event comes from there up to its cycle in next.
	next    [eventCount]bus.Cycle
	alarmAt bus.Cycle
	// tables are kept and do nothing.
	tables [timerCount][channelsPerTimer]uint32
}

// New makes one.
func New(ports Ports) *Timers {
	p := &Timers{Ports: ports}
	for i := range p.circuit.timers {
		p.circuit.timers[i] = timer{sawtooth: true, nextSawtooth: true}
	}
	p.Audience.Tell(p.reschedule)
	return p
}

// CatchUp brings the circuit to the present, and raises the lines of the events on the way.
func (p *Timers) CatchUp() {
	if p.Probe.On() {
		p.drawChanges()
		return
	}
	var fired uint8
	for i, done := 0, uint8(0); i < timerCount && p.at < p.Clock.Now; i++ {
		if done>>i&1 == 0 {
			w := p.walk(&p.circuit, p.circuit.group(i))
			w.runTo(p.Clock.Now)
			done, fired = done|w.group, fired|w.fired
		}
	}
	p.at = p.Clock.Now
	for i, line := range p.Lines {
		if fired>>i&1 != 0 {
			line.Raise()
		}
	}
}

func (p *Timers) walk(c *circuit, group uint8) walk {
	return walk{circuit: c, rates: p.Clock.Rates, group: group, now: p.at}
}

// drawChanges is CatchUp by way of every change of an output.
func (p *Timers) drawChanges() {
	w := p.walk(&p.circuit, allTimers)
	for w.now < p.Clock.Now {
		before := w.outputs()
		if w.move(p.Clock.Now); w.outputs() != before {
			p.drawOutputs(w.now)
		}
		for ; w.fired != 0; w.fired &= w.fired - 1 {
			line := p.Lines[bits.TrailingZeros8(w.fired)]
			line.Expect(w.now) // it is drawn at its deadline, which may have been only a bound
			line.Raise()
		}
	}
	p.at = w.now
}

func (p *Timers) drawOutputs(at bus.Cycle) time.Duration {
	t := p.Clock.TimeAt(at)
	p.Probe.Set(t, wire.PWM0, timerCount*channelsPerTimer, uint32(p.circuit.outputs()))
	return t
}

// Draw implements port.Drawer.
func (p *Timers) Draw() time.Duration {
	p.CatchUp()
	return p.drawOutputs(p.at)
}

// Retime looks ahead anew.
func (p *Timers) Retime() {
	p.CatchUp()
	for i := range p.next {
		p.lookAhead(i)
	}
	p.schedule()
}

func (p *Timers) lookAhead(event int) {
	p.next[event] = bus.Never
	if p.circuit.enabled(event) {
		future := p.circuit
		w := p.walk(&future, future.group(int(future.output(event)/channelsPerTimer)))
		p.next[event] = w.find(1 << event)
	}
}

// reschedule follows a change in who hears the events.
func (p *Timers) reschedule() {
	if p.circuit.events != 0 {
		p.CatchUp()
		p.schedule()
	}
}

func (p *Timers) schedule() {
	p.alarmAt = bus.Never
	for i := range p.next {
		if p.next[i] < p.at {
			p.lookAhead(i)
		}
		p.Lines[i].Expect(port.Later(p.next[i], 1))
		if p.next[i] != bus.Never && p.Audience.Hears(p.Events[i].Number) {
			p.alarmAt = min(p.alarmAt, max(p.next[i], p.at+1))
		}
	}
	p.Alarm.Set(p.alarmAt)
}

// Run implements port.Runner.
func (p *Timers) Run() {
	p.CatchUp()
	for i, event := range p.Events {
		if p.alarmAt == p.at && p.circuit.firing(allTimers)>>i&1 != 0 {
			event.Raise()
		}
	}
	p.schedule()
}

// SetPins implements port.PinFollower.
func (p *Timers) SetPins(levels uint32) {
	if (levels^p.circuit.pins)&p.circuit.followedPins() != 0 {
		p.Run()
		p.circuit.takeUnfollowed(levels)
		p.Retime()
	}
}

func (p *Timers) Read(offset uint32) (uint32, error) {
	i, register := offset/Block, offset%Block
	switch {
	case offset == Events:
		return p.circuit.events, nil
	case offset == Clocks:
		return uint32(p.circuit.clocks), nil
	case i >= timerCount || register == Command || register > Counter:
		return 0, port.ErrNoRegister
	}
	t := &p.circuit.timers[i]
	switch s := &t.written; {
	case register == Config:
		return uint32(s.prescale)<<16 | port.Flag(t.nextSawtooth, configSawtooth) | port.Flag(t.reference, configReference) |
			uint32(s.mode)<<8 | uint32(s.input), nil
	case register == Range:
		return uint32(t.nextHigh)<<16 | uint32(t.nextLow), nil
	case register < Tables:
		channel := (register - Channels) / 4
		return uint32(s.actions[channel])<<16 | uint32(s.values[channel]), nil
	case register < Counter:
		return p.tables[i][(register-Tables)/4], nil
	}
	p.CatchUp()
	return uint32(t.counter), nil
}

// Steady implements port.Device.
func (p *Timers) Steady(offset uint32) bus.Cycle {
	i := int(offset / Block)
	if i >= timerCount || offset%Block != Counter {
		return bus.Never
	}
	w := p.walk(&p.circuit, p.circuit.group(i))
	t := &p.circuit.timers[i]
	switch _, counting := t.plainPulses(w.input(t, w.outputs())); {
	case !counting:
		return w.plainUntil()
	case t.counts:
		return 0
	case t.reference:
		return min(w.plainUntil(), w.edge(w.edgesBefore(w.now)+t.pulsesToCount()-1))
	}
	return min(w.plainUntil(), w.now+bus.Cycle(t.pulsesToCount()))
}

func (p *Timers) Write(offset, word uint32) error {
	p.CatchUp()
	p.circuit.takeUnfollowed(p.Pins.Follow(p.circuit.followedPins(), p))
	switch i := offset / Block; {
	case offset == Events:
		p.circuit.events = word & 0xFFFFF
	case offset == Clocks:
		p.circuit.clocks = uint8(word) & allTimers
	case i >= timerCount || offset%Block >= Counter:
		return port.ErrNoRegister
	default:
		p.writeTimer(i, offset%Block, word)
	}
	p.Pins.Follow(p.circuit.followedPins(), p)
	p.Retime()
	return nil
}

func (p *Timers) writeTimer(i, register, word uint32) {
	t := &p.circuit.timers[i]
	switch s := &t.written; {
	case register == Command:
		t.command = uint8(word) & (commandArm<<1 - 1) * (p.circuit.clocks >> i & 1)
	case register == Config:
		s.input, s.mode, s.prescale = uint8(word), mode(word>>8&7), uint8(word>>16)
		t.reference, t.nextSawtooth = word&configReference != 0, word&configSawtooth != 0
	case register == Range:
		t.nextLow, t.nextHigh = uint16(word), uint16(word>>16)
	case register < Tables:
		channel := (register - Channels) / 4
		s.values[channel], s.actions[channel] = uint16(word), action(word>>16&7)
	default:
		p.tables[i][(register-Tables)/4] = word & 0x3FFFF
	}
}
