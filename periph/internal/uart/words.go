package uart

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/port"
	"github.com/pulpemu/pulpemu/periph/internal/udma"
	"github.com/pulpemu/pulpemu/wire"
)

const (
	wordsAhead = 8
	// fetchDelay runs from the start of a transfer to its first read.
	fetchDelay = 3
	// halfwords is a bit of a channel's CFG that is kept and does nothing.
	halfwords = 1 << 1
)

// Words is GVSoC's UART. Its channels start at whole words, take no turns at the banks and show no progress.
type Words struct {
	line
	in, out wordChannel

	queue               [4 * wordsAhead]queuedByte
	head, length, words uint8
	fetchAt             port.Tick
	// The last stop bit sent begins at stopAt and lasts stopTicks.
	stopAt, stopTicks port.Tick
}

type queuedByte struct {
	data     byte
	endsWord bool
}

type wordChannel struct {
	written, current, next udma.Transfer
	mode                   uint32
	running, queued        bool
}

// NewWords makes one.
func NewWords(ports Ports) *Words { return &Words{line: newLine(ports), fetchAt: port.NeverTick} }

func (c *wordChannel) read(offset uint32) (uint32, error) {
	switch offset {
	case udma.Address:
		return c.written.Address, nil
	case udma.Size:
		return c.written.Left, nil
	case udma.Config:
		return c.mode | port.Flag(c.running, udma.Enable) | port.Flag(c.queued, udma.Queued), nil
	}
	return 0, port.ErrNoRegister
}

func (c *wordChannel) configure(word uint32) {
	c.mode = word & (udma.Continuous | halfwords)
	switch t := (udma.Transfer{Address: c.written.Address &^ 3, Left: c.written.Left}); {
	case word&udma.Abort != 0:
		c.current, c.running, c.queued = udma.Transfer{}, false, false
	case word&udma.Enable == 0 || c.queued:
	case c.running:
		c.next, c.queued = t, true
	default:
		c.current, c.running = t, true
	}
}

// finish ends a transfer that has nothing left.
func (c *wordChannel) finish(end port.Event) {
	if c.running && c.current.Left == 0 {
		c.current, c.running, c.queued = c.next, c.queued, false
		end.Raise()
	}
}

// finishAll also ends an empty one that is queued behind it.
func (c *wordChannel) finishAll(end port.Event) {
	c.finish(end)
	c.finish(end)
}

func (u *Words) move(c *wordChannel, d udma.Direction, value byte) byte {
	data := [1]byte{value}
	u.DMA.Move(d, bus.Addr(c.current.Address), data[:])
	c.current.Address++
	c.current.Left--
	return data[0]
}

func (u *Words) channelAt(offset uint32) *wordChannel {
	if offset < Transmit {
		return &u.in
	}
	return &u.out
}

func (u *Words) Read(offset uint32) (uint32, error) {
	switch {
	case !u.DMA.Clocked():
		return 0, nil
	case offset < Status:
		return u.channelAt(offset).read(offset % udma.ChannelBlock)
	case offset == Status:
		return port.Flag(u.length > 0, 1), nil
	case offset == Setup:
		return u.setup, nil
	}
	return 0, port.ErrNoRegister
}

// Steady implements port.Device.
func (*Words) Steady(uint32) bus.Cycle { return bus.Never }

func (u *Words) Write(offset, word uint32) error {
	register := offset
	if offset < Status {
		register %= udma.ChannelBlock
	}
	switch c := u.channelAt(offset); {
	case u.DMA.Ignores(register, word):
		return nil
	case register == udma.Address:
		c.written.Address = word
		return nil
	case register == udma.Size:
		c.written.Left = word
		return nil
	case register == udma.Config:
		c.configure(word)
	case register == Setup:
		u.setup, u.format = word, format(word)
	default:
		return port.ErrNoRegister
	}
	if offset >= Transmit {
		u.wake(u.now())
	}
	u.listen(u.now())
	u.Retime()
	return nil
}

func (u *Words) bit() port.Tick         { return u.format.divider() + 2 }
func (u *Words) transmitsAt() port.Tick { return min(u.fetchAt, u.sendAt) }

// Retime implements port.Clocked.
func (u *Words) Retime() {
	u.Alarm.Set(max(u.cycleOf(min(u.transmitsAt(), u.receiveAt)), u.Clock.Now+1))
}

// Run implements port.Runner.
func (u *Words) Run() {
	if now := u.receiveAt; u.transmitsAt() <= now {
		u.transmit()
	} else {
		if data, ok := u.ask(u.transmitsAt(), u.format.bits()*u.bit()); ok {
			if u.move(&u.in, udma.Writes, data); u.Probe.On() {
				u.drawReceived(u.format.bits()*u.bit(), u.bit(), data)
			}
		}
		u.listen(now)
	}
	u.Retime()
}

// listen starts or cancels a frame after anything that bears on readiness.
func (u *Words) listen(now port.Tick) {
	u.in.finishAll(u.Received)
	if u.answer == EndOfInput || !u.in.running {
		u.receiveAt = port.NeverTick
	} else if u.receiveAt == port.NeverTick {
		u.receiveAt = max(now, u.askedAt) + u.format.bits()*u.bit()
	}
}

// wake follows what may have given the transmitter work.
func (u *Words) wake(now port.Tick) {
	if u.out.running || u.length > 0 {
		u.fetchAt = min(u.fetchAt, now+fetchDelay)
	}
}

// transmit makes one step. A transfer ends when a word, its own or
// not, is finished and all of its words have been read.
func (u *Words) transmit() {
	now, enabled := u.transmitsAt(), u.setup&TransmitOn != 0
	bit := port.Tick(1) // a disabled transmitter drops a bit in every cycle
	if enabled {
		bit = u.bit()
	}

	if u.sendAt == now {
		q := u.queue[u.head]
		u.head, u.length, u.sendAt = (u.head+1)%uint8(len(u.queue)), u.length-1, port.NeverTick
		if enabled {
			u.FarEnd.Send(u.format.clip(q.data))
		}
		u.stopAt, u.stopTicks = now+u.format.tailBits()*bit, bit
		if q.endsWord {
			u.words--
			u.out.finish(u.Sent)
			u.wake(now)
		}
	} else {
		u.fetchAt = port.NeverTick
		u.fetch()
	}

	if u.sendAt == port.NeverTick && u.length > 0 {
		// GVSoC's peripheral clock stands while the line is idle, so the last stop
		// bit still has its whole length to run when new data comes.
		u.startAt = max(u.stopAt, now) + max(u.stopTicks, 1)
		u.sendAt = u.startAt + u.format.dataBits()*bit
		if enabled && u.Probe.On() {
			u.drawFrame(wire.UARTTx, u.startAt, u.startAt+bit, bit, u.queue[u.head].data)
		}
	}
}

func (u *Words) fetch() {
	c := &u.out
	if u.length == 0 {
		c.finishAll(u.Sent)
	}
	for ; c.running && c.current.Left > 0 && u.words < wordsAhead; u.words++ {
		for n := min(c.current.Left, 4); n > 0; n-- {
			u.queue[(u.head+u.length)%uint8(len(u.queue))] = queuedByte{u.move(c, udma.Reads, 0), n == 1}
			u.length++
		}
	}
}

// Drain implements port.Drainer.
func (u *Words) Drain() {
	for u.transmitsAt() < port.NeverTick && !u.DMA.Failed() {
		u.transmit()
	}
	u.Retime()
}

// Explain implements port.Explainer.
func (u *Words) Explain() []string { return u.explain(u.in.running, u.in.running, u.length > 0) }

// Transfers reports whether a channel is running.
func (u *Words) Transfers() (reads, writes bool) { return u.out.running, u.in.running }
