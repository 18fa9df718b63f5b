// Package i2c is an I2C master. It makes one step for each command, and one for each byte on the wires.
package i2c

import (
	"fmt"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/master"
	"github.com/pulpemu/pulpemu/periph/internal/port"
	"github.com/pulpemu/pulpemu/wire"
)

// Setup is the register whose bit 0 holds the master in reset.
const Setup = 0x34

// The operations, in bits 31:28 of a command.
const (
	Start     = 0
	WaitEvent = 1
	Stop      = 2
	Address   = 3
	ReadMore  = 4
	Size      = 5
	ReadLast  = 6
	WriteByte = 7
	Write     = 8
	End       = 9
	Wait      = 10
	Repeat    = 12
	Divide    = 14
)

const (
	// statusHigh shows SDA at the last rise of SCL.
	statusHigh = 1 << 2
	kept       = 6
)

type tick = master.Tick

type state uint8

const (
	idle state = iota
	awaitingData
	storing
	skipping
	awaitingEvent
	hung
)

// Master is the device.
type Master struct {
	master.Core
	lines
	pace pace

	state state
	// at is the tick from which the master is in that state.
	at      tick
	command uint32
	repeats uint16
	data    byte
	inReset bool
}

// New makes one on the wire scl and the one after it, with parts at some addresses.
func New(ports master.Ports, scl wire.Wire, parts *Parts) *Master {
	m := &Master{lines: lines{wire: scl, parts: parts, scl: true, sda: true, released: true, sampled: true}, pace: newPace(0)}
	m.Connect(ports, master.Design{Ahead: 8, Kept: kept, Address: Address, Size: Size}, m)
	return m
}

func (m *Master) Read(offset uint32) (uint32, error) {
	switch offset {
	case master.Status:
		return port.Flag(m.sampled && m.state <= awaitingData && m.Now() >= m.at, statusHigh), nil
	case Setup:
		return port.Flag(m.inReset, 1), nil
	}
	return m.Core.Read(offset)
}

// Steady implements port.Device.
func (m *Master) Steady(offset uint32) bus.Cycle {
	if offset == master.Status && m.Now() < m.at {
		return m.CycleOf(m.at - 1)
	}
	return bus.Never
}

func (m *Master) Write(offset, word uint32) error {
	if offset != Setup {
		return m.Core.Write(offset, word)
	}
	if reset := word&1 != 0; m.DMA.Clocked() && reset != m.inReset {
		m.inReset, m.state, m.at, m.repeats, m.pace = reset, idle, m.Now(), 0, newPace(m.Now())
		m.letGo(m.at + 1)
		m.Retime()
	}
	return nil
}

// Period implements master.Sequencer.
func (*Master) Period() master.Tick { return 1 }

func (m *Master) roomAt() tick { return m.TickAt(m.In.RoomAt()) + master.Crossing - 1 }

// Next implements master.Sequencer. A tick is stepped at its end.
func (m *Master) Next() master.Tick {
	wakes := master.Never
	switch m.state {
	case idle:
		wakes = min(m.Offered(m.List), m.Offered(m.Out)) + master.Crossing
		if m.inReset {
			wakes = min(wakes, m.roomAt())
		}
	case awaitingData:
		wakes = m.Offered(m.Out) + master.Crossing
	case skipping:
		wakes = m.at
	case storing:
		wakes = m.roomAt()
	case awaitingEvent:
		if pulse := m.Heard[m.command>>24&3] + 2; pulse >= m.at {
			wakes = pulse
		}
	}
	return max(m.at, wakes) + 1
}

// Step implements master.Sequencer.
func (m *Master) Step(now tick) {
	m.at = now
	switch m.state {
	case idle:
		m.takeCommand()
	case awaitingData:
		m.write(byte(m.Take(m.Out, now+1)))
	case storing:
		m.Put(uint32(m.data), now)
		if m.state = idle; m.repeats > 0 {
			m.repeats--
			m.read()
		}
	case skipping:
		m.dropData()
		m.state = idle
	case awaitingEvent:
		m.state = idle
	}
}

func (m *Master) dropData() {
	if m.Offered(m.Out)+master.Crossing < m.at {
		m.Take(m.Out, m.at+1)
		m.Warn(m.Name+" drops data", m.Name+" throws transmit data away, as the chip does while no write command waits for it")
	}
}

func (m *Master) takeCommand() {
	m.dropData()
	if m.inReset && m.Put(uint32(m.data), m.at) {
		m.data = 0
	}
	if m.Offered(m.List)+master.Crossing >= m.at {
		return
	}
	if command := m.Take(m.List, m.at+1); command>>28 == End {
		m.End(m.at)
	} else if !m.inReset {
		m.execute(command)
	}
}

func (m *Master) execute(command uint32) {
	m.command = command
	switch command >> 28 {
	case Start:
		m.phases(levels{m.scl, true}, levels{true, true}, levels{true, false}, levels{false, false})
	case Stop:
		m.phases(levels{false, false}, levels{true, false}, levels{true, false}, levels{true, true})
	case Wait:
		m.at++
		free := levels{true, true}
		for range command&0xFF + 1 {
			m.phases(free, free, free, free)
		}
	case WaitEvent:
		m.state = awaitingEvent
	case ReadMore, ReadLast:
		m.read()
	case WriteByte:
		m.at++
		m.write(byte(command))
	case Write:
		m.state = awaitingData
	case Repeat:
		m.at++
		if m.repeats = uint16(command) - 1; command&0xFF == 0 { // the chip looks for 0 in the low byte alone
			m.repeats, m.state = 0, skipping
		}
	case Divide:
		m.at++
		m.pace.divide(m.at, tick(command&0xFFFF))
	}
}

func (m *Master) read() {
	m.state = storing
	for range 8 {
		m.bit(true, false)
		m.data = m.data<<1 | byte(port.Flag(m.sampled, 1))
	}
	m.bit(m.command>>28 == ReadLast, true)
}

func (m *Master) write(b byte) {
	m.state, m.data = idle, 0
	if m.repeats > 0 {
		m.state, m.repeats = awaitingData, m.repeats-1
	}
	for i := range 8 {
		m.bit(b<<i&0x80 != 0, true)
	}
	m.bit(true, false)
}

// Explain implements port.Explainer.
func (m *Master) Explain() []string {
	switch {
	case m.inReset:
		return []string{m.Name + " is held in reset"}
	case m.state == hung:
		return m.Stalled(m.whyHung())
	case m.state == awaitingData:
		return m.Stalled("waits for data to send")
	case m.state == storing:
		return m.Stalled("has no room for what it has read")
	case m.state == awaitingEvent:
		return m.Stalled(fmt.Sprintf("waits for event slot %d", m.command>>24&3))
	}
	return m.Stalled("")
}
