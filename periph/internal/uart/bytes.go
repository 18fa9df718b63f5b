package uart

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/port"
	"github.com/pulpemu/pulpemu/periph/internal/udma"
	"github.com/pulpemu/pulpemu/wire"
)

const (
	setupBits  = 0xFFFF033F
	bytesAhead = 8
	bytesKept  = 6
	// answerDelay is how long the far end takes to begin a frame, once the firmware is ready.
	answerDelay = 2
	// statusDelay is that of the synchroniser in front of STATUS.
	statusDelay = 2
)

// Bytes is the chip's UART.
type Bytes struct {
	line
	out udma.Out
	in  udma.In

	interruptEnable uint32
	// sending is on the wire, and the frame before it ended at sentAt.
	sending byte
	sentAt  port.Tick
	// Polled receive has data on show. Wanted says that the firmware has looked for more.
	data   byte
	wanted bool
}

// NewBytes makes one.
func NewBytes(ports Ports) *Bytes {
	u := &Bytes{line: newLine(ports)}
	u.out = ports.DMA.Out(bytesAhead, ports.Sent, u.Retime)
	u.in = ports.DMA.In(bytesKept, ports.Received, u.Retime)
	return u
}

func (u *Bytes) bit() port.Tick   { return u.format.divider() + 1 }
func (u *Bytes) frame() port.Tick { return u.format.bits() * u.bit() }

// latency runs from a start bit, over the middle of the first stop bit, to the uDMA.
func (u *Bytes) latency() port.Tick {
	return (1+u.format.dataBits()+port.Tick(u.format&Parity))*u.bit() + u.format.divider()/2 + 9
}

func (u *Bytes) polled() bool    { return u.setup&Polled != 0 || u.interruptEnable&1 != 0 }
func (u *Bytes) receiving() bool { return u.setup&(ReceiveOn|Flush) == ReceiveOn }

func (u *Bytes) ready() bool {
	if u.polled() {
		return u.receiving() && u.wanted
	}
	return u.receiving() && u.in.Running()
}

// Retime follows every change: it starts the frames that can start, and sets the alarm.
func (u *Bytes) Retime() {
	if u.sendAt == port.NeverTick && u.out.Len() > 0 && u.setup&TransmitOn != 0 {
		// One idle cycle parts two frames, and the start bit is a cycle longer.
		u.startAt = max(u.Clock.TickAt(max(u.out.ReadyAt(), u.Clock.Now)), u.sentAt+1)
		u.sendAt = u.startAt + 1 + u.frame()
		u.sending = u.format.clip(byte(u.out.Take(u.Clock.CycleOf(u.startAt))))
		if u.Probe.On() {
			u.drawFrame(wire.UARTTx, u.startAt, u.startAt+1+u.bit(), u.bit(), u.sending)
		}
	}
	switch ready := u.ready() && u.answer != EndOfInput; {
	case u.receiveAt == port.NeverTick:
		if ready && u.in.Len() == 0 {
			u.receiveAt = u.now() + answerDelay + u.latency()
			if u.askedAt != 0 {
				u.receiveAt = max(u.receiveAt, u.askedAt+u.frame())
			}
		}
	case !u.receiving() || !ready && u.now()+u.latency() < u.receiveAt: // a frame that has begun goes on
		u.receiveAt = port.NeverTick
	}
	u.Alarm.Set(u.cycleOf(min(u.sendAt, u.receiveAt)))
}

// Run implements port.Runner.
func (u *Bytes) Run() {
	if u.cycleOf(u.sendAt) <= u.Clock.Now {
		u.finishFrame()
	}
	if u.cycleOf(u.receiveAt) <= u.Clock.Now {
		u.receive()
	}
}

func (u *Bytes) finishFrame() {
	u.FarEnd.Send(u.sending)
	u.sentAt, u.sendAt = u.sendAt, port.NeverTick
	u.Retime()
}

func (u *Bytes) receive() {
	sending := u.sendAt
	if sending == port.NeverTick && u.out.Running() && u.setup&TransmitOn != 0 {
		sending = u.receiveAt + 1
	}
	if data, ok := u.ask(sending, u.frame()); ok {
		if u.Probe.On() {
			u.drawReceived(u.latency(), u.bit(), data)
		}
		// While the firmware stays ready, frames follow each other without a gap.
		u.wanted, u.receiveAt = false, u.askedAt+u.frame()
		if u.in.Put(uint32(data)); !u.ready() {
			u.receiveAt = port.NeverTick
		}
	}
	u.Retime()
}

// status gives STATUS, and the first later tick in which it may change.
func (u *Bytes) status() (word uint32, until port.Tick) {
	now, until := u.now(), port.NeverTick
	busy := func(bit uint32, from, to port.Tick) {
		if from, to = from+statusDelay, to+statusDelay; now < from {
			until = min(until, from)
		} else if now < to {
			word, until = word|bit, min(until, to)
		}
	}
	if u.sentAt != 0 {
		busy(1, 0, u.sentAt)
	}
	if u.sendAt != port.NeverTick {
		busy(1, u.startAt, u.sendAt)
	}
	if u.receiveAt != port.NeverTick && u.answer == GotByte {
		busy(2, max(u.receiveAt+3, u.latency())-u.latency(), u.receiveAt-5)
	}
	return word, until
}

func (u *Bytes) Read(offset uint32) (uint32, error) {
	switch {
	case offset < Transmit:
		return u.in.Read(offset)
	case offset < Status:
		return u.out.Read(offset - Transmit)
	case offset == Status:
		word, _ := u.status()
		return word, nil
	case offset == Setup:
		return u.setup, nil
	case offset == InterruptEnable:
		return u.interruptEnable, nil
	case offset == Valid:
		return port.Flag(u.look(), 1), nil
	case offset == Data:
		if u.look() {
			u.in.Drop(1)
		}
		return uint32(u.data), nil
	}
	// ERROR stays 0: the far end never overruns the receiver or sends bad parity.
	return 0, port.ErrNoRegister
}

// look reports whether polled receive has a byte. If not, the far end may send one.
func (u *Bytes) look() bool {
	switch {
	case !u.polled():
	case u.in.Len() > 0:
		u.data = byte(u.in.Peek(0))
		return true
	case !u.wanted:
		u.wanted = true
		u.Retime()
	}
	return false
}

// Steady implements port.Device.
func (u *Bytes) Steady(offset uint32) bus.Cycle {
	switch offset {
	case Data:
		return 0
	case Status:
		if _, until := u.status(); until != port.NeverTick {
			return u.Clock.CycleOf(until - 1)
		}
	}
	return bus.Never
}

func (u *Bytes) Write(offset, word uint32) (err error) {
	switch {
	case offset < Transmit:
		err = u.in.Write(offset, word)
	case offset < Status:
		return u.out.Write(offset-Transmit, word)
	case !u.DMA.Clocked():
	case offset == Setup:
		if word&^u.setup&(TransmitOn|ReceiveOn) != 0 {
			u.format = format(word)
		}
		if u.setup = word & setupBits; word&Flush != 0 {
			u.in.Drop(u.in.Len())
		}
		u.in.Hold(u.polled())
	case offset == InterruptEnable:
		u.interruptEnable = word & 3
		u.in.Hold(u.polled())
	default:
		return port.ErrNoRegister
	}
	u.Retime()
	return err
}

// Drain implements port.Drainer.
func (u *Bytes) Drain() {
	for u.out.Hurry() || u.sendAt != port.NeverTick {
		if u.sendAt != port.NeverTick {
			u.finishFrame()
		}
	}
}

// Explain implements port.Explainer.
func (u *Bytes) Explain() []string { return u.explain(u.ready(), u.in.Running(), u.out.Len() > 0) }
