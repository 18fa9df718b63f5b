package periph

import "github.com/pulpemu/pulpemu/bus"

// UART registers, after those of its two channels.
const (
	uartReceive         = 0x00
	uartTransmit        = 0x10
	uartStatus          = 0x20
	uartSetup           = 0x24
	uartError           = 0x28
	uartInterruptEnable = 0x2C
	uartValid           = 0x30
	uartData            = 0x34
)

// Bits of the UART's SETUP.
const (
	setupParity      = 1 << 0
	setupTwoStopBits = 1 << 3
	setupPolled      = 1 << 4
	setupFlush       = 1 << 5
	setupTransmit    = 1 << 8
	setupReceive     = 1 << 9
	setupBits        = 0xFFFF033F
)

// uart keeps its deadlines in ticks, which a change of clocks leaves valid.
type uart struct {
	setup, interruptEnable uint32
	format                 frameFormat
	tx                     transmitter
	rx                     receiver
	due                    bus.Cycle
}

// frameFormat is the value of SETUP that is in force.
type frameFormat uint32

func (f frameFormat) dataBits() tick { return 5 + tick(f>>1&3) }

// tailBits follow the data: parity and stop bits.
func (f frameFormat) tailBits() tick {
	return 1 + tick(f&setupParity) + tick(f&setupTwoStopBits/setupTwoStopBits)
}

func (f frameFormat) clip(data byte) byte { return data & (0xFF >> (8 - f.dataBits())) }

func (b *Board) bitTicks() tick { return tick(b.uart.format>>16) + b.rules.bitExtra }

func (b *Board) frameTicks() tick {
	return (1 + b.uart.format.dataBits() + b.uart.format.tailBits()) * b.bitTicks()
}

func (u *uart) reset() {
	u.tx.fetchAt, u.tx.sendAt, u.rx.due = neverTick, neverTick, neverTick
}

func (b *Board) scheduleUART() {
	u := &b.uart
	u.due = bus.Never
	if next := min(u.tx.due(), u.rx.due); next < neverTick {
		u.due = max(b.clocks.cycleOf(next), b.now+1)
	}
}

func (b *Board) runUART() {
	u := &b.uart
	if at := u.tx.due(); at <= u.rx.due {
		b.rules.transmit(b, at)
	} else {
		b.receive(u.rx.due)
	}
	b.scheduleUART()
}

func (b *Board) readUART(offset uint32) (uint32, bool) {
	u := &b.uart
	switch {
	case !b.rules.byteDMA && !b.udma.uartClocked():
		return 0, true
	case offset < uartTransmit:
		return b.readChannel(&u.rx.channel, offset)
	case offset < uartStatus:
		return b.readChannel(&u.tx.channel, offset-uartTransmit)
	case offset == uartStatus:
		return flag(b.transmitterBusy(), 1) | flag(b.rules.byteDMA && u.rx.busy(), 2), true
	case offset == uartSetup:
		return u.setup, true
	case !b.rules.byteDMA:
	case offset == uartInterruptEnable:
		return u.interruptEnable, true
	case offset == uartValid:
		return flag(u.rx.valid, 1), true
	case offset == uartData:
		return uint32(u.rx.data), true
	}
	// ERROR stays 0: the far end never overruns the receiver or sends bad parity.
	return 0, false
}

func (b *Board) loadedUART(offset uint32) {
	rx := &b.uart.rx
	switch {
	case offset == uartData && rx.valid:
		rx.valid = false
	case (offset == uartValid || offset == uartData) && !rx.valid && !rx.wanted && b.polledReceive():
		rx.wanted = true
		b.listen(b.clocks.tickAt(b.now))
		b.scheduleUART()
		b.settle()
	}
}

func (b *Board) writeUART(offset, word uint32) bool {
	u := &b.uart
	ok := true
	switch {
	case !b.udma.uartClocked():
		return true
	case offset < uartTransmit:
		ok = b.writeChannel(&u.rx.channel, offset, word)
	case offset < uartStatus:
		ok = b.writeChannel(&u.tx.channel, offset-uartTransmit, word)
	case offset == uartSetup:
		b.setUpUART(word)
	case offset == uartInterruptEnable && b.rules.byteDMA:
		u.interruptEnable = word & 3
	default:
		return false
	}
	if offset >= uartStatus || offset%channelBlock == channelConfig {
		now := b.clocks.tickAt(b.now)
		if offset >= uartTransmit {
			b.wakeTransmitter(now)
		}
		b.listen(now)
		b.scheduleUART()
	}
	return ok
}

func (b *Board) setUpUART(word uint32) {
	u := &b.uart
	if !b.rules.byteDMA {
		u.setup, u.format = word, frameFormat(word)
		return
	}
	if word&^u.setup&(setupTransmit|setupReceive) != 0 {
		u.format = frameFormat(word)
	}
	u.setup = word & setupBits
	if word&setupFlush != 0 {
		u.rx.valid = false
	}
}
