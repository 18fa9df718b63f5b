// Package uart is the UART: the chip's, which moves Bytes, and GVSoC's, which moves Words.
// Both keep their deadlines in ticks, which a change of clocks leaves valid.
package uart

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/port"
	"github.com/pulpemu/pulpemu/periph/internal/udma"
)

// The registers. The first two are channels.
const (
	Receive         = 0x00
	Transmit        = 0x10
	Status          = 0x20
	Setup           = 0x24
	Errors          = 0x28
	InterruptEnable = 0x2C
	Valid           = 0x30
	Data            = 0x34
)

// Bits of SETUP.
const (
	Parity      = 1 << 0
	TwoStopBits = 1 << 3
	Polled      = 1 << 4
	Flush       = 1 << 5
	TransmitOn  = 1 << 8
	ReceiveOn   = 1 << 9
)

const (
	// idleLineTicks is how long a line with nothing on it is left alone: about a millisecond.
	idleLineTicks = 50_000
	// mostDeferrals is how many of the transmitter's steps the far end waits through
	// before it talks over firmware that never stops sending.
	mostDeferrals = 8192
)

// Answer says whether the far end has a byte.
type Answer uint8

// The answers.
const (
	NothingYet Answer = iota
	GotByte
	EndOfInput
)

// FarEnd sends only while the firmware is ready, so no byte is lost.
type FarEnd interface {
	Send(data byte)
	// Receive asks for the byte whose frame ends now. Alone says that no device has anything else to do.
	Receive(now port.Tick, alone bool) (byte, Answer)
	// Scripted says that Receive may hold the run until a byte comes.
	Scripted() bool
}

// Ports connect a UART.
type Ports struct {
	Clock          *port.Clock
	Alarm          port.Alarm
	DMA            udma.Slot
	Received, Sent port.Event
	FarEnd         FarEnd
	Probe          *port.Probe
}

// format is the value of SETUP that is in force.
type format uint32

func (f format) divider() port.Tick  { return port.Tick(f >> 16) }
func (f format) dataBits() port.Tick { return 5 + port.Tick(f>>1&3) }

// tailBits follow the data: parity and stop bits.
func (f format) tailBits() port.Tick { return 1 + port.Tick(f&Parity+f&TwoStopBits/TwoStopBits) }

func (f format) bits() port.Tick     { return 1 + f.dataBits() + f.tailBits() }
func (f format) clip(data byte) byte { return data & (0xFF >> (8 - f.dataBits())) }

// line is what both kinds have.
type line struct {
	Ports
	setup  uint32
	format format
	// The frame being sent begins at startAt, and the far end has it at sendAt.
	startAt, sendAt port.Tick

	// The far end is next asked at receiveAt, and last was at askedAt.
	receiveAt, askedAt port.Tick
	deferrals          int
	answer             Answer
}

func newLine(ports Ports) line {
	return line{Ports: ports, sendAt: port.NeverTick, receiveAt: port.NeverTick}
}

func (*line) CatchUp() {}

func (l *line) now() port.Tick { return l.Clock.TickAt(l.Clock.Now) }

func (l *line) cycleOf(t port.Tick) bus.Cycle {
	if t >= port.NeverTick {
		return bus.Never
	}
	return l.Clock.CycleOf(t)
}

// ask gives the byte that is due, if there is one. The transmitter has its next step at sending.
func (l *line) ask(sending, frame port.Tick) (byte, bool) {
	// Scripted input hears the firmware out first. A program on a pipe that waits
	// for a reply would otherwise be awaited itself, with the reply half sent.
	if sending == port.NeverTick || !l.FarEnd.Scripted() {
		l.deferrals = 0
	} else if l.deferrals < mostDeferrals {
		l.deferrals++
		l.receiveAt = sending
		return 0, false
	}
	var data byte
	l.askedAt, l.receiveAt = l.receiveAt, port.NeverTick
	if data, l.answer = l.FarEnd.Receive(l.askedAt, sending == port.NeverTick && l.Alarm.Alone()); l.answer == NothingYet {
		l.receiveAt = l.askedAt + max(frame, idleLineTicks)
	}
	return l.format.clip(data), l.answer == GotByte
}

func (l *line) explain(ready, receiving, unsent bool) (causes []string) {
	if ready && l.answer == EndOfInput {
		causes = append(causes, "the UART's input has ended")
	} else if receiving && !ready {
		causes = append(causes, "a UART receive is queued, but SETUP does not let it run")
	}
	if unsent && l.setup&TransmitOn == 0 {
		causes = append(causes, "the UART has data to send, but its transmitter is off")
	}
	return causes
}
