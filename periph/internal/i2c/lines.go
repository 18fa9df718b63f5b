package i2c

import (
	"fmt"

	"github.com/pulpemu/pulpemu/periph/internal/port"
	"github.com/pulpemu/pulpemu/wire"
)

// Parts has what answers at each address.
type Parts [128]wire.I2CPart

// levels are what the master leaves the wires at.
type levels struct{ scl, sda bool }

// role is what the parts make of the present byte.
type role uint8

const (
	ignoring role = iota
	hearingAddress
	listening
	talking
)

// lines are the two wires, and the parts' side of them bit by bit.
type lines struct {
	wire     wire.Wire
	scl, sda bool
	// released says that the master lets SDA go, and pulled that a part holds it low.
	released, pulled bool
	// sampled is SDA at the last rise of SCL.
	sampled bool

	parts *Parts
	// addressed is the part that acknowledged the last start.
	addressed wire.I2CPart
	role      role
	rises     uint8
	shift     byte
}

// bit clocks one out or in. A master that writes a 1 and finds a 0 gives up.
func (m *Master) bit(high, written bool) {
	m.phase(levels{false, high})
	m.phase(levels{true, high})
	if written && high && !m.sda {
		m.hang()
	}
	m.phase(levels{true, high})
	m.phase(levels{false, high})
	m.at++
}

func (m *Master) phases(all ...levels) {
	for _, l := range all {
		m.phase(l)
	}
	m.at++
}

func (m *Master) hang() {
	if m.state != hung {
		m.state = hung
		m.drive(m.at+1, levels{true, true})
		m.Warn(m.Name+" hangs", m.Name+" "+m.whyHung())
	}
}

func (m *Master) whyHung() string {
	return fmt.Sprintf("loses the bus in command 0x%08x and hangs, as the chip does: was the last byte that it read acknowledged?", m.command)
}

func (m *Master) phase(l levels) {
	if m.state == hung {
		return
	}
	scl, sda := m.scl, m.sda
	if m.drive(m.at+1, l); l.scl && !scl {
		m.at = m.pace.awaitRise(m.at+1) + 1
	} else {
		m.at = m.pace.phaseEnd(m.at) + 1
	}
	if m.scl && m.sda && !sda && m.command>>28 != Stop { // the master takes this for another's stop
		m.hang()
	}
}

// letGo releases the wires, whatever was worked out for later.
func (m *Master) letGo(at tick) {
	if m.Probe.On() {
		m.Probe.Cancel(m.TimeOf(at), m.wire)
	}
	m.drive(at, levels{true, true})
	m.draw(at)
}

func (m *Master) drive(at tick, l levels) {
	scl, sda := m.scl, m.sda
	m.scl, m.released, m.sda = l.scl, l.sda, l.sda && !m.pulled
	if m.scl == scl && m.sda == sda {
		return
	}
	m.draw(at)
	switch {
	case m.scl && !scl:
		m.sampled = m.sda
		if m.rises++; m.rises <= 8 && m.role != talking {
			m.shift = m.shift<<1 | byte(port.Flag(m.sda, 1))
		}
	case m.scl && m.sda:
		if m.addressed != nil {
			m.addressed.Stop(m.TimeOf(at))
		}
		m.role, m.addressed = ignoring, nil
	case m.scl:
		m.role, m.rises = hearingAddress, 0
	case scl && m.role != ignoring:
		m.pulled = m.answer(at)
		m.sda = m.released && !m.pulled
		m.draw(at + 1)
	}
}

// answer follows a fall of SCL, and says whether a part pulls SDA low for the next bit.
func (m *Master) answer(at tick) bool {
	switch {
	case m.rises == 8 && m.role == hearingAddress:
		if m.addressed = m.parts[m.shift>>1]; m.addressed == nil || !m.addressed.Start(m.TimeOf(at), m.shift>>1, m.shift&1 != 0) {
			m.role, m.addressed = ignoring, nil
		}
		return m.addressed != nil
	case m.rises == 8:
		return m.role == listening && m.addressed.Write(m.TimeOf(at), m.shift)
	case m.rises < 8:
	case m.role == talking && m.sampled:
		m.role = ignoring
	case m.role == talking || m.role == hearingAddress && m.shift&1 != 0:
		m.role, m.rises, m.shift = talking, 0, m.addressed.Read(m.TimeOf(at))
	default:
		m.role, m.rises = listening, 0
	}
	return m.role == talking && m.shift<<m.rises&0x80 == 0
}

func (m *Master) draw(at tick) {
	if m.Probe.On() {
		m.Probe.Set(m.TimeOf(at), m.wire, 2, port.Flag(m.scl, 1)|port.Flag(m.sda, 2))
	}
}
