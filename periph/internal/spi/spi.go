// Package spi is the SPI master. It makes one step for each command, and one for each word on the wires.
package spi

import (
	"fmt"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/master"
)

// The operations, in bits 31:28 of a command.
const (
	Configure = iota
	Select
	Send
	_
	Dummy
	Wait
	Write
	Read
	Repeat
	End
	RepeatEnd
	Check
	Duplex
	Address
	Size
)

// Bits of a command.
const (
	Quad     = 1 << 27
	LSBFirst = 1 << 26

	Phase    = 1 << 8
	Polarity = 1 << 9

	EndEvent     = 1 << 0
	StaySelected = 1 << 1
)

// What STATUS says of the last repeat.
const (
	checkHeld   = 1
	passesEnded = 2
)

type state uint8

const (
	idle state = iota
	recording
	shifting
	awaitingEvent
	hung
)

// Master is the device.
type Master struct {
	master.Core
	shifter
	clock clock

	state state
	// at is the edge from which the master is in that state.
	at tick
	// command is the last that was taken, and mode the last Configure.
	command, mode uint32
	status        uint32
	whyHung       string

	body      body
	replaying bool
	passes    uint16
	held      bool
}

// body is the FIFO of the commands that are repeated.
type body struct {
	entries [6]entry
	length  int
}

type entry struct {
	command uint32
	first   bool
}

func (b *body) push(e entry) {
	if b.length < len(b.entries) {
		b.entries[b.length] = e
		b.length++
	}
}

// turn takes the oldest and puts it back, which a FIFO that was full refuses.
func (b *body) turn() entry {
	e, full := b.entries[0], b.length == len(b.entries)
	copy(b.entries[:], b.entries[1:])
	if b.length--; !full {
		b.push(e)
	}
	return e
}

// New makes one, with parts on some chip selects.
func New(ports master.Ports, parts *Parts) *Master {
	m := &Master{shifter: shifter{parts: parts}, clock: clock{edges: edges{period: 1}}}
	m.Connect(ports, master.Design{Ahead: 12, Kept: 10, Address: Address, Size: Size, Wide: true}, m)
	return m
}

func (m *Master) Read(offset uint32) (uint32, error) {
	if offset == master.Status {
		return m.status, nil
	}
	return m.Core.Read(offset)
}

// Steady implements port.Device.
func (*Master) Steady(uint32) bus.Cycle { return bus.Never }

// Period implements master.Sequencer.
func (m *Master) Period() master.Tick { return m.clock.period }

// Next implements master.Sequencer. A command is stepped at the end of the period in which it is taken.
func (m *Master) Next() master.Tick {
	switch {
	case m.state == shifting && m.needsElement():
		return max(m.at, m.clock.seeing(m.Offered(m.Out), master.Crossing+1))
	case m.state == shifting:
		return m.at
	case m.state == awaitingEvent:
		if heard := m.Heard[m.command&3]; heard >= 0 && m.clock.seeing(heard, 2) >= m.at {
			return m.clock.seeing(heard, 3)
		}
		return master.Never
	case m.state == hung:
		return master.Never
	case m.replaying:
		return m.clock.after(m.at, 1)
	}
	return max(m.clock.after(m.at, 1), m.clock.seeing(m.Offered(m.List), master.Crossing+1))
}

// Step implements master.Sequencer.
func (m *Master) Step(now tick) {
	m.at = now
	switch {
	case m.state == shifting:
		m.shiftWord()
	case m.state == awaitingEvent:
		m.state = idle
	case m.state == recording:
		m.record(m.Take(m.List, m.clock.after(now, 1)))
	case m.replaying:
		m.replay()
	default:
		m.execute(m.Take(m.List, m.clock.after(now, 1)))
	}
}

func (m *Master) record(command uint32) {
	if command>>28 != RepeatEnd {
		m.body.push(entry{command, m.body.length == 0})
		return
	}
	m.state, m.replaying = idle, true
	if n := m.body.length; n == 0 {
		m.hang("a repeat has no commands")
	} else if n == len(m.body.entries) {
		m.Warn("SPI repeat", fmt.Sprintf("%s repeats %d commands at most: with more it loses the first, and with it the count of passes", m.Name, n-1))
	}
}

// replay runs the command at which a repeat ends too.
func (m *Master) replay() {
	e := m.body.turn()
	switch {
	case m.held:
		m.status, m.replaying, m.held = checkHeld, false, false
	case e.first && m.passes == 0:
		m.status, m.replaying = passesEnded, false
	case e.first:
		m.passes--
	}
	m.execute(e.command)
}

func (m *Master) execute(command uint32) {
	const forEvent, forPeriods = 0, 1
	m.command = command
	switch command >> 28 {
	case Configure:
		m.mode = command
		m.drawClock(m.TimeOf(m.at), false)
		m.clock.divide(m.clock.after(m.at, 1), tick(command&0xFF))
		m.pass(2)
	case Select:
		m.selectPart(command & 3)
		m.pass(tick(command&0xFF) + 1)
	case Wait:
		switch command >> 8 & 3 {
		case forEvent:
			m.state = awaitingEvent
		case forPeriods:
			m.pass(tick(command&0xFF) + 1)
		}
	case Send, Dummy, Write, Read, Check, Duplex:
		m.beginWords()
	case Repeat:
		if m.state, m.body, m.passes, m.status = recording, (body{}), uint16(command), 0; m.replaying {
			m.hang("a repeat has another in it")
		}
	case End:
		if command&EndEvent != 0 {
			m.End(m.at)
		}
		if command&StaySelected == 0 {
			m.pass(1)
			m.deselect()
		}
	}
}

func (m *Master) hang(why string) {
	m.state, m.whyHung = hung, fmt.Sprintf("hangs in command 0x%08x, as the chip does: %s", m.command, why)
	m.Warn("SPI hangs", m.Name+" "+m.whyHung)
}

func (m *Master) pass(periods tick) { m.at = m.clock.after(m.at, periods) }

// Explain implements port.Explainer.
func (m *Master) Explain() []string {
	switch m.state {
	case hung:
		return m.Stalled(m.whyHung)
	case recording:
		return m.Stalled("waits for the end of a repeat")
	case shifting:
		return m.Stalled("waits for data to send")
	case awaitingEvent:
		return m.Stalled(fmt.Sprintf("waits for event slot %d", m.command&3))
	}
	return m.Stalled("")
}
