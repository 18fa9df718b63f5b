package udma

import (
	"encoding/binary"
	"fmt"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/port"
)

// Registers of a channel.
const (
	Address      = 0x0
	Size         = 0x4
	Config       = 0x8
	ChannelBlock = 0x10
)

// Bits of a channel's CFG.
const (
	Continuous = 1 << 0
	Enable     = 1 << 4
	Queued     = 1 << 5
	Abort      = 1 << 6
)

const (
	addressBits = 1<<19 - 1
	sizeBits    = 1<<20 - 1

	// startDelay runs from the cycle in which a start holds to the first element.
	startDelay = 2
	// A read is due refillDelay after the grant of the last but one, and after the device has made room.
	refillDelay = 6
	// deliveryDelay runs from a read's grant to the device.
	deliveryDelay = 8
)

// Transfer is a range of L2 that is still to be moved.
type Transfer struct{ Address, Left uint32 }

// channel moves elements in one direction. It holds a running transfer and knows of one more.
type channel struct {
	slot      Slot
	direction Direction
	index     uint8
	depth     uint32
	event     port.Event
	changed   func()

	width                             uint8
	written, current                  Transfer
	continuous, running, queued, held bool
	startAt                           bus.Cycle

	// Elements are numbered. An Out issues their reads, has them filled and sees them taken.
	// An In has them filled by its device, and takes them as it issues their writes.
	elements              [16]element
	issued, filled, taken uint32
}

type element struct {
	data              [4]byte
	filledAt, takenAt bus.Cycle
}

func (s Slot) channel(d Direction, depth uint32, event port.Event, changed func()) *channel {
	l := &s.core.lanes[d]
	l.channels[l.count] = channel{slot: s, direction: d, index: l.count, depth: depth, event: event, changed: changed, width: 1}
	l.count++
	return &l.channels[l.count-1]
}

func (c *channel) at(n uint32) *element { return &c.elements[n%uint32(len(c.elements))] }

// Running reports whether there is a transfer.
func (c *channel) Running() bool { return c.running }

// Len is how many elements wait between L2 and the device.
func (c *channel) Len() int { return int(c.filled - c.taken) }

// Peek gives one of them, the oldest at 0.
func (c *channel) Peek(i int) uint32 {
	return binary.LittleEndian.Uint32(c.at(c.taken + uint32(i)).data[:])
}

// SetWidth makes the elements 1, 2 or 4 bytes long. They start as 1.
func (c *channel) SetWidth(bytes uint8) { c.width = bytes }

// Read gives a register. Address and size run with the transfer.
func (c *channel) Read(offset uint32) (uint32, error) {
	switch offset {
	case Address:
		return c.current.Address, nil
	case Size:
		return c.current.Left, nil
	case Config:
		return port.Flag(c.continuous, Continuous) | port.Flag(c.running, Enable) | port.Flag(c.queued, Queued), nil
	}
	return 0, port.ErrNoRegister
}

// Write sets a register, if the device is clocked.
func (c *channel) Write(offset, word uint32) error {
	if u := c.slot.core; offset == Address && word > uint32(bus.L2Base)+addressBits && u.RAM.Holds(bus.Addr(word), 1) {
		u.Warn("reach", fmt.Sprintf("the uDMA reaches only the first 512 KiB of L2, and takes %v for %v", bus.Addr(word), bus.L2Base+bus.Addr(word&addressBits)))
	}
	switch {
	case c.slot.Ignores(offset, word):
	case offset == Address:
		c.written.Address = word & addressBits
	case offset == Size:
		c.written.Left = max(word&sizeBits, 1) // the chip looks at the size only after it has moved an element
	case offset == Config:
		c.configure(word)
	default:
		return port.ErrNoRegister
	}
	return nil
}

func (c *channel) configure(word uint32) {
	c.continuous = word&Continuous != 0
	switch {
	case word&Enable != 0 && !c.running:
		c.current, c.running, c.startAt = c.written, true, c.slot.core.Hub.Now+startDelay
	case word&Abort != 0:
		c.current, c.running, c.queued = Transfer{}, false, false
	case word&Enable != 0:
		c.queued = true
	}
	c.slot.core.schedule()
}

// due is the cycle of the running transfer's next element, as far as it is known.
func (c *channel) due() bus.Cycle {
	switch {
	case c.direction == Writes && c.Len() > 0 && !c.held:
		return max(c.startAt, c.at(c.taken).filledAt)
	case c.direction == Writes || c.issued-c.filled >= 2 || c.issued-c.taken >= c.depth:
		return bus.Never
	}
	return max(c.startAt, max(c.at(c.issued-2).filledAt, c.at(c.issued-c.depth).takenAt)+refillDelay)
}

// issue has the next element ask for L2. Address and size show it at once, granted or not.
func (c *channel) issue() {
	u, t := c.slot.core, &c.current
	size := uint8(min(uint32(c.width), max(t.Left, 1)))
	a := ask{addr: bus.L2Base + bus.Addr(t.Address), from: u.Hub.Now, channel: c.index}
	if c.direction == Writes {
		a.data, c.at(c.taken).takenAt = c.at(c.taken).data, u.Hub.Now
		c.taken++
	} else {
		size, c.at(c.issued).data = c.width, [4]byte{}
		c.issued++
	}
	for ; !a.last; a.addr, a.first = a.addr&^3+4, a.end {
		a.end = min(size, a.first+4-uint8(a.addr%4))
		a.last = a.end == size
		u.lanes[c.direction].push(a)
	}

	if t.Left > uint32(c.width) {
		*t = Transfer{(t.Address + uint32(c.width)) & addressBits, t.Left - uint32(c.width)}
	} else {
		*t, c.running, c.queued = Transfer{}, c.queued || c.continuous, false
		if c.running {
			*t = c.written // the chip reads the registers only now
		}
		c.event.Raise()
	}
	if c.direction == Writes {
		c.changed()
	}
}

// Out is a channel that reads L2 ahead of its device.
type Out struct{ *channel }

// Out makes one that reads up to 14 elements ahead, not counting the one in use.
// It raises the event when a transfer's last is due, and calls arrived when one has been read.
func (s Slot) Out(ahead uint32, end port.Event, arrived func()) Out {
	return Out{s.channel(Reads, ahead, end, arrived)}
}

// ReadyAt is the first cycle in which the device can take the oldest element, or bus.Never.
func (c Out) ReadyAt() bus.Cycle {
	if c.Len() == 0 {
		return bus.Never
	}
	return c.at(c.taken).filledAt + deliveryDelay
}

// PassedAt is the first cycle in which a waiting element, the oldest at 0, is on its way
// to the device's clock. It is bus.Never while it is one of the two that find no room there.
func (c Out) PassedAt(i int) bus.Cycle {
	const passing = 4
	n, room := c.taken+uint32(i), c.depth-2
	if i >= min(c.Len(), int(room)) {
		return bus.Never
	}
	return max(c.at(n).filledAt, c.at(n-room).takenAt) + passing
}

// Take gives the oldest element. It leaves in a cycle that may be still to come.
func (c Out) Take(at bus.Cycle) uint32 {
	value := c.Peek(0)
	c.at(c.taken).takenAt = at
	c.taken++
	c.slot.core.schedule()
	return value
}

// Hurry reads at once, for a device that drains. A continuous transfer ends with this pass.
// It reports false if there is nothing to read, or no room.
func (c Out) Hurry() bool {
	u := c.slot.core
	c.continuous = false
	if u.lanes[Reads].length == 0 {
		if !c.running || c.due() == bus.Never {
			return false
		}
		c.issue()
	}
	u.Grant(Reads, u.Hub.Now)
	return true
}

// In is a channel that writes what its device receives.
type In struct{ *channel }

// In makes one that keeps up to 16 elements while it has no transfer.
// It raises the event when a transfer's last element is due, and calls left when one has gone.
func (s Slot) In(depth uint32, end port.Event, left func()) In {
	return In{s.channel(Writes, depth, end, left)}
}

// Put makes an element due in the present cycle. It reports false if there is no room.
func (c In) Put(value uint32) bool { return c.PutAt(value, c.slot.core.Hub.Now) }

// PutAt is Put for that cycle or a later one.
func (c In) PutAt(value uint32, due bus.Cycle) bool {
	if c.Len() == int(c.depth) {
		return false
	}
	e := c.at(c.filled)
	binary.LittleEndian.PutUint32(e.data[:], value)
	e.filledAt = due
	c.filled++
	c.slot.core.Run()
	return true
}

// RoomAt is the cycle from which there has been room for an element, or bus.Never.
func (c In) RoomAt() bus.Cycle {
	if c.Len() == int(c.depth) {
		return bus.Never
	}
	return c.at(c.filled - c.depth).takenAt
}

// Hold keeps the elements from the transfer, for a device that hands them out itself.
func (c In) Hold(held bool) {
	if c.held && !held {
		c.startAt = c.slot.core.Hub.Now + startDelay
	}
	c.held = held
	c.slot.core.schedule()
}

// Drop removes the oldest elements.
func (c In) Drop(n int) {
	c.taken += uint32(n)
	c.slot.core.schedule()
}
