package spi

import (
	"time"

	"github.com/pulpemu/pulpemu/periph/internal/master"
	"github.com/pulpemu/pulpemu/periph/internal/port"
	"github.com/pulpemu/pulpemu/wire"
)

// Parts has what is on each chip select.
type Parts [4]wire.SPIPart

// shifter is the master's data path, and the far side of its wires.
type shifter struct {
	// words are left of the command, and the next lies at offset in its element.
	words  uint32
	offset uint32
	// whole says that the last word ended its element.
	begun, whole bool
	// The chip clears none of these between commands.
	packed         uint32
	sent, received uint32
	// duplex lasts until a period passes without words. The last ended at endedAt.
	duplex  bool
	endedAt tick

	parts    *Parts
	selected uint32
	bytes    [len(Parts{})]exchange
}

// exchange is the byte that a part is in the middle of.
type exchange struct {
	reply    wire.Reply
	taken    byte
	position uint8
}

func (m *Master) sends() bool {
	operation := m.command >> 28
	return operation == Send || operation == Write || operation == Duplex
}

func (m *Master) receives() bool { return !m.sends() || m.command>>28 == Duplex }

func (m *Master) needsElement() bool {
	return m.sends() && m.command>>28 != Send && (!m.begun || m.whole)
}

// format gives the bits of a word, how many go at once, and the last word of an element with the distance between words.
func (m *Master) format() (bits, lanes, lastPacked, stride uint32) {
	bits, lanes = m.command>>16&31+1, 1
	operation := m.command >> 28
	if m.command&Quad != 0 && operation != Duplex {
		lanes = 4
	}
	switch packing := m.command >> 21 & 3; {
	case operation == Check:
		bits = (bits-1)&15 + 1
	case operation == Send || operation == Dummy:
	case packing == 1:
		lastPacked, stride = 1, 16
	case packing == 2:
		lastPacked, stride = 3, 8
	}
	return bits, lanes, lastPacked, stride
}

func (m *Master) beginWords() {
	m.state, m.words, m.offset, m.begun = shifting, 1, 0, false
	m.duplex = m.command>>28 == Duplex || m.duplex && m.at == m.clock.after(m.endedAt, 1)
	switch m.command >> 28 {
	case Send:
		m.sent = m.command & 0xFFFF
	case Write, Duplex:
		m.pass(1)
		fallthrough
	case Read:
		m.words = m.command&0xFFFF + 1
	}
	if bits, lanes, _, _ := m.format(); bits%lanes != 0 {
		m.hang("a quad word must have a multiple of 4 bits")
	} else if m.duplex && !m.sends() {
		m.hang("after a full-duplex command it cannot read until it has paused")
	}
}

// shiftWord works out a whole word as it begins.
func (m *Master) shiftWord() {
	bits, lanes, lastPacked, stride := m.format()
	if m.needsElement() {
		m.sent = m.Take(m.Out, m.clock.after(m.at, 1))
	}
	if !m.begun && !m.sends() && bits == lanes {
		m.shiftBits(bits, lanes) // the receiver does not see a word end in its first period
	}
	m.shiftBits(bits, lanes)

	m.whole = m.packed == lastPacked
	m.begun, m.offset, m.packed = true, m.offset+stride, port.Flag(!m.whole, (m.packed+1)%4)
	switch operation := m.command >> 28; {
	case m.whole && operation == Check:
		m.held = holds(m.command>>24&3, uint16(m.received), uint16(m.command))
	case m.whole && (operation == Read || operation == Duplex):
		if !m.Put(m.received, m.at) {
			m.Warn("SPI overrun", m.Name+" loses what it reads: its receive channel is not running, or is too slow")
		}
	}
	if m.words--; m.words == 0 {
		m.state, m.endedAt = idle, m.at
		if m.Probe.On() {
			m.Probe.Set(m.middle(m.at), wire.SPIData0, 4, 0)
		}
	}
}

func holds(kind uint32, got, want uint16) bool {
	return [...]bool{got == want, got&want == want, got&^want == 0, got&want != want}[kind]
}

func (m *Master) shiftBits(bits, lanes uint32) {
	operation, all := m.command>>28, uint32(1)<<lanes-1
	lsbFirst := m.command&LSBFirst != 0 && operation != Send && operation != Dummy
	sends, receives, start := m.sends(), m.receives(), m.at
	for clocks, done := tick(1), lanes; done <= bits; clocks, done = clocks+1, done+lanes {
		from := m.offset + bits - done
		to := from
		if lsbFirst {
			from, to = m.offset+done-lanes, m.offset+done-1 // a quad read lands three bits too high
		}
		lines := port.Flag(sends, m.sent>>(from%32)&all)
		if m.selected != 0 {
			lines |= m.clockParts(lines, start, clocks)
		}
		if m.Probe.On() {
			m.drawPeriod(m.clock.after(start-1, clocks), lines)
		}
		if lanes == 1 {
			lines >>= 1
		}
		if receives {
			m.received = m.received&^(all<<(to%32)) | lines&all<<(to%32)
		}
	}
	m.pass(tick(bits / lanes))
}

// clockParts gives the lines that the parts drive in the period that ends so many edges after start.
func (m *Master) clockParts(lines uint32, start, clocks tick) (driven uint32) {
	for i, part := range m.parts {
		if part == nil || m.selected>>i&1 == 0 {
			continue
		}
		e := &m.bytes[i]
		switch rest := uint32(e.reply.Data << e.position); e.reply.Lanes {
		case wire.QuadIn:
			e.taken, e.position = e.taken<<4|byte(lines), e.position+4
		case wire.QuadOut:
			e.taken, e.position, driven = e.taken<<4|byte(rest>>4), e.position+4, driven|rest>>4
		default:
			e.taken, e.position, driven = e.taken<<1|byte(lines&1), e.position+1, driven|rest>>7<<1
		}
		if e.position == 8 {
			*e = exchange{reply: part.Receive(m.TimeOf(m.clock.after(start, clocks)), e.taken)}
		}
	}
	return driven
}

func (m *Master) selectPart(n uint32) {
	if m.selected>>n&1 == 0 && m.parts[n] != nil {
		m.bytes[n] = exchange{reply: m.parts[n].Select(m.TimeOf(m.at))}
	}
	m.setSelected(m.selected | 1<<n)
}

func (m *Master) deselect() {
	for i, part := range m.parts {
		if part != nil && m.selected>>i&1 != 0 {
			part.Deselect(m.TimeOf(m.at), m.bytes[i].position != 0)
		}
	}
	m.setSelected(0)
}

func (m *Master) setSelected(selected uint32) {
	if m.selected = selected; m.Probe.On() {
		m.Probe.Set(m.TimeOf(m.at), wire.SPISelect0, 4, ^selected)
	}
}

// middle is the time halfway through the period that begins at an edge.
func (m *Master) middle(edge master.Tick) time.Duration {
	start := m.TimeOf(edge)
	return start + (m.TimeOf(m.clock.after(edge, 1))-start)/2
}

// drawPeriod has the data change in its middle. They are sampled at its end, in either phase.
func (m *Master) drawPeriod(edge tick, lines uint32) {
	middle, end := m.middle(edge), m.clock.after(edge, 1)
	m.Probe.Set(middle, wire.SPIData0, 4, lines)
	if m.mode&Phase != 0 {
		m.drawClock(middle, true)
		m.drawClock(m.TimeOf(end), false)
	} else {
		m.drawClock(m.TimeOf(end), true)
		m.drawClock(m.middle(end), false)
	}
}

func (m *Master) drawClock(at time.Duration, active bool) {
	if m.Probe.On() {
		m.Probe.Set(at, wire.SPIClock, 1, port.Flag(active != (m.mode&Polarity != 0), 1))
	}
}
