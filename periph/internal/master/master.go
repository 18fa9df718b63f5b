// Package master is what the SPI and I2C masters share: three channels, a list of
// commands that is read ahead, and the crossing into their own clock.
package master

import (
	"time"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/port"
	"github.com/pulpemu/pulpemu/periph/internal/udma"
)

// The registers. The first three are channels.
const (
	Receive  = 0x00
	Transmit = 0x10
	Commands = 0x20
	Status   = 0x30
)

// Tick counts periods of the peripheral clock while the master has had it.
type Tick int64

// Never is later than any tick of a run.
const Never = Tick(1) << 62

const (
	// gateDelay is how long the clock's enable takes to act.
	gateDelay = 2
	// Crossing is how many edges of the clock on the far side an element takes to get there.
	Crossing = 3
	// pulseDelay is that for an event.
	pulseDelay = 2
	// storeDelay runs from there to a received element's access to L2.
	storeDelay = 2
)

// Ports connect a master.
type Ports struct {
	Clock *port.Clock
	Alarm port.Alarm
	DMA   udma.Slot
	// Events mark the ends of the three channels, and an END command.
	Events [4]port.Event
	Probe  *port.Probe
	Warn   port.Warn
	// Name is for messages.
	Name string
}

// Design is what differs between the masters.
type Design struct {
	// Ahead is how many elements are read ahead, and Kept how many received ones can wait.
	Ahead, Kept uint32
	// Address and Size are the operations that program a channel.
	Address, Size uint32
	// Wide says that the data channels have elements of 1, 2 or 4 bytes.
	Wide bool
}

// Sequencer runs the commands.
type Sequencer interface {
	// Next is the tick at whose start Step is due, as far as that is known.
	Next() Tick
	Step(now Tick)
	// Period is that of the sequencer's clock.
	Period() Tick
}

// Core is embedded in a master, and makes a device of it.
type Core struct {
	Ports
	In        udma.In
	Out, List udma.Out
	// Heard has the tick in which each of the four selected events last set out for the master.
	Heard [4]Tick

	design    Design
	sequencer Sequencer
	// widths has bits 2:1 of the data channels' CFG.
	widths [2]uint32
	// passed counts the waiting commands that have had their chance to program a channel.
	passed int

	// The clock was last started at tick since, and stopped at tick until.
	skipped      port.Tick
	since, until Tick
	// The END event is due at endAt, and another can follow from endFreeAt.
	endAt     bus.Cycle
	endFreeAt Tick
}

// Connect sets the Core up in its place.
func (c *Core) Connect(ports Ports, design Design, sequencer Sequencer) {
	*c = Core{Ports: ports, design: design, sequencer: sequencer, endAt: bus.Never, Heard: [4]Tick{-Never, -Never, -Never, -Never}}
	c.In = c.DMA.In(design.Kept, ports.Events[0], c.Retime)
	c.Out = c.DMA.Out(design.Ahead, ports.Events[1], c.Retime)
	c.List = c.DMA.Out(design.Ahead, ports.Events[2], c.Retime)
	c.List.SetWidth(4)
	c.setWidth(Receive, 2)
	c.setWidth(Transmit, 2)
	c.DMA.Listen(c)
}

// channel is what In and Out have in common.
type channel interface {
	Read(offset uint32) (uint32, error)
	Write(offset, word uint32) error
	SetWidth(bytes uint8)
}

func (c *Core) channelAt(offset uint32) channel {
	switch {
	case offset < Transmit:
		return c.In
	case offset < Commands:
		return c.Out
	}
	return c.List
}

func (c *Core) setWidth(offset, log uint32) {
	if c.design.Wide {
		c.widths[offset/udma.ChannelBlock] = log
		c.channelAt(offset).SetWidth(1 << min(log, 2))
	}
}

// Read gives a channel's register.
func (c *Core) Read(offset uint32) (uint32, error) {
	if offset >= Status {
		return 0, port.ErrNoRegister
	}
	word, err := c.channelAt(offset).Read(offset % udma.ChannelBlock)
	switch offset {
	case Receive + udma.Config:
		word |= c.widths[0] << 1
	case Commands + udma.Config:
		word |= 2 << 1
	}
	return word, err
}

// Write sets a channel's register.
func (c *Core) Write(offset, word uint32) error {
	if offset >= Status {
		return port.ErrNoRegister
	}
	if offset%udma.ChannelBlock == udma.Config && offset < Commands && c.DMA.Clocked() {
		c.setWidth(offset, word>>1&3)
	}
	return c.channelAt(offset).Write(offset%udma.ChannelBlock, word)
}

// TickAt is the first tick that starts no earlier than a cycle.
func (c *Core) TickAt(cycle bus.Cycle) Tick {
	if cycle >= bus.Never {
		return Never
	}
	return min(max(Tick(c.Clock.TickAt(cycle))-Tick(c.skipped), c.since), c.until)
}

// Now is the present tick.
func (c *Core) Now() Tick { return c.TickAt(c.Clock.Now) }

// CycleOf is the first cycle that sees the start of a tick.
func (c *Core) CycleOf(t Tick) bus.Cycle {
	if t >= c.until {
		return bus.Never
	}
	return c.Clock.CycleOf(port.Tick(max(t, 0)) + c.skipped)
}

// TimeOf is when a tick starts.
func (c *Core) TimeOf(t Tick) time.Duration { return c.Clock.TimeOfTick(port.Tick(t) + c.skipped) }

// Offered is the tick in which the oldest element of a channel set out for the master, or Never.
func (c *Core) Offered(from udma.Out) Tick { return c.TickAt(from.PassedAt(0)) }

// Take takes an element that leaves its FIFO as a tick starts.
func (c *Core) Take(from udma.Out, leaves Tick) uint32 {
	if from == c.List {
		c.passed = max(c.passed-1, 0)
	}
	return from.Take(max(c.Clock.CycleOf(port.Tick(leaves)+c.skipped)-1, c.Clock.Now))
}

// Put sends a received element on its way as a tick starts. It reports false if there is no room.
func (c *Core) Put(value uint32, at Tick) bool {
	return c.In.PutAt(value, c.Clock.CycleOf(port.Tick(at)+c.skipped)+Crossing+storeDelay)
}

// End sends the END event on its way as a tick starts. One that comes while the last is still being acknowledged is lost.
func (c *Core) End(at Tick) {
	if at >= c.endFreeAt && c.endAt == bus.Never {
		period := c.sequencer.Period()
		c.endAt, c.endFreeAt = c.Clock.Now+pulseDelay, at+(Crossing/period+Crossing)*period
	}
}

// ClockChanged implements udma.Listener.
func (c *Core) ClockChanged() {
	if now := c.Clock.TickAt(c.Clock.Now) + gateDelay; c.DMA.Clocked() {
		c.skipped = max(now-port.Tick(c.until), c.skipped)
		c.since, c.until = Tick(now-c.skipped), Never
	} else {
		c.until = Tick(now - c.skipped)
	}
	c.Retime()
}

// Trigger implements udma.Listener. The event passed the uDMA two cycles ago.
func (c *Core) Trigger(selected uint8) {
	if at := c.TickAt(c.Clock.Now - 1); at > c.Heard[selected]+(pulseDelay+1)*c.sequencer.Period() {
		c.Heard[selected] = at
		c.Retime()
	}
}

// programsAt is when the next ADDRESS or SIZE command acts, which is as it is read ahead.
func (c *Core) programsAt() bus.Cycle {
	for ; c.passed < c.List.Len() && c.DMA.Clocked(); c.passed++ {
		if operation := c.List.Peek(c.passed) >> 28; operation == c.design.Address || operation == c.design.Size {
			return c.List.PassedAt(c.passed)
		}
	}
	return bus.Never
}

func (c *Core) program(command uint32) {
	const toTransmit, addressBits = 1 << 27, 1<<19 - 1
	offset := port.Flag(command&toTransmit != 0, Transmit)
	channel := c.channelAt(offset)
	if command>>28 == c.design.Address {
		_ = channel.Write(udma.Address, command&addressBits)
		return
	}
	c.setWidth(offset, command>>25&3)
	config, _ := channel.Read(udma.Config)
	_ = channel.Write(udma.Size, command)
	_ = channel.Write(udma.Config, config&udma.Continuous|udma.Enable)
}

// CatchUp implements port.Clocked.
func (*Core) CatchUp() {}

// Retime follows every change, and sets the alarm.
func (c *Core) Retime() { c.Alarm.Set(min(c.endAt, c.programsAt(), c.CycleOf(c.sequencer.Next()))) }

// Run implements port.Runner.
func (c *Core) Run() {
	if c.endAt <= c.Clock.Now {
		c.endAt = bus.Never
		c.Events[3].Raise()
	}
	for ; c.programsAt() <= c.Clock.Now; c.passed++ {
		c.program(c.List.Peek(c.passed))
	}
	for next := c.sequencer.Next(); c.CycleOf(next) <= c.Clock.Now; next = c.sequencer.Next() {
		c.sequencer.Step(next)
	}
	c.Retime()
}

// Stalled gives the causes for a master that waits for something, which may be nothing.
func (c *Core) Stalled(why string) []string {
	switch {
	case !c.DMA.Clocked() && (c.List.Len() > 0 || why != ""):
		return []string{c.Name + " has commands to run, but its clock is off"}
	case why != "":
		return []string{c.Name + " " + why}
	case c.In.Running():
		return []string{c.Name + " has a receive queued, but no command that reads"}
	}
	return nil
}
