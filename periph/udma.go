package periph

import (
	"fmt"

	"github.com/pulpemu/pulpemu/bus"
)

// The uDMA's own registers come first, then a block for each device.
const (
	udmaClocks      = 0x00
	udmaEventSelect = 0x04
	udmaBlock       = 0x80
	udmaDevices     = 17
)

// Registers of a channel.
const (
	channelAddress = 0x0
	channelSize    = 0x4
	channelConfig  = 0x8
	channelBlock   = 0x10
)

// Bits of a channel's CFG.
const (
	channelContinuous = 1 << 0
	channelHalfwords  = 1 << 1
	channelEnable     = 1 << 4
	channelQueued     = 1 << 5
	channelAbort      = 1 << 6
)

// The widths of the chip's address and size registers.
const (
	dmaAddressBits = 1<<19 - 1
	dmaSizeBits    = 1<<20 - 1
)

func decodeUDMA(offset uint32) place {
	switch block := offset / udmaBlock; {
	case block == 0:
		return place{udmaControl, offset}
	case block == 1:
		return place{uartChannel, offset - udmaBlock}
	case block <= udmaDevices:
		return place{udmaDevice, offset - 2*udmaBlock}
	}
	return place{target: hole}
}

type udma struct {
	clocks, eventSelect uint32
}

func (u *udma) uartClocked() bool { return u.clocks&1 != 0 }

func (u *udma) read(offset uint32) (uint32, bool) {
	switch offset {
	case udmaClocks:
		return u.clocks, true
	case udmaEventSelect:
		return u.eventSelect, true
	}
	return 0, false
}

func (b *Board) writeUDMA(offset, word uint32) bool {
	switch offset {
	case udmaClocks:
		if b.udma.clocks = word; b.rules.byteDMA {
			b.udma.clocks &= 1<<udmaDevices - 1
		}
	case udmaEventSelect:
		b.udma.eventSelect = word
	default:
		return false
	}
	return true
}

// transfer is a range of L2 that is still to be moved.
type transfer struct {
	address, left uint32
}

// channel moves data in one direction. It holds a running transfer and one more.
type channel struct {
	written         transfer // the address and size registers
	mode            uint32
	current, next   transfer
	running, queued bool
}

func (b *Board) readChannel(c *channel, offset uint32) (uint32, bool) {
	shown := c.written
	if b.rules.byteDMA {
		shown = c.current
	}
	switch offset {
	case channelAddress:
		return shown.address, true
	case channelSize:
		return shown.left, true
	case channelConfig:
		return c.mode | flag(c.running, channelEnable) | flag(c.queued, channelQueued), true
	}
	return 0, false
}

func (b *Board) writeChannel(c *channel, offset, word uint32) bool {
	switch offset {
	case channelAddress:
		c.written.address = word
	case channelSize:
		c.written.left = word
	case channelConfig:
		c.mode = word & (channelContinuous | flag(!b.rules.byteDMA, channelHalfwords))
		switch {
		case word&channelAbort != 0:
			c.current, c.running, c.queued = transfer{}, false, false
		case word&channelEnable == 0 || c.queued:
		case c.running:
			c.next, c.queued = b.transferFrom(c.written), true
		default:
			c.current, c.running = b.transferFrom(c.written), true
		}
	default:
		return false
	}
	return true
}

func (b *Board) transferFrom(registers transfer) transfer {
	if b.rules.byteDMA {
		// The chip looks at the size only after it has moved a byte.
		return transfer{registers.address & dmaAddressBits, max(registers.left&dmaSizeBits, 1)}
	}
	return transfer{registers.address &^ 3, registers.left}
}

// finishTransfer raises the channel's event and starts what comes next. The
// chip reads the registers for that only now.
func (b *Board) finishTransfer(c *channel, e event) {
	switch {
	case b.rules.byteDMA && (c.queued || c.mode&channelContinuous != 0):
		c.current = b.transferFrom(c.written)
	case c.queued:
		c.current = c.next
	default:
		c.current, c.running = transfer{}, false
	}
	c.queued = false
	b.raiseEvent(e)
}

// moveByte reads or writes the next byte of a transfer. One that leaves L2 ends the run.
func (b *Board) moveByte(c *channel, value byte, write bool) byte {
	addr := bus.Addr(c.current.address)
	c.current.address++
	c.current.left--
	if b.rules.byteDMA {
		addr += bus.L2Base
		c.current.address &= dmaAddressBits
	}
	data := [1]byte{value}
	var ok bool
	if write {
		ok = b.ram.Write(addr, data[:])
	} else {
		ok = b.ram.Read(addr, data[:])
	}
	if !ok {
		b.fail(fmt.Errorf("a uDMA transfer of the UART reaches %v, which is not in L2", addr))
	}
	return data[0]
}

func flag(set bool, bit uint32) uint32 {
	if set {
		return bit
	}
	return 0
}
