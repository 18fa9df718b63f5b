// Package mastertest is a bench on which a master is tested with only the uDMA beside it.
package mastertest

import (
	"encoding/binary"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/master"
	"github.com/pulpemu/pulpemu/periph/internal/port"
	"github.com/pulpemu/pulpemu/periph/internal/porttest"
	"github.com/pulpemu/pulpemu/periph/internal/udma"
	"github.com/pulpemu/pulpemu/wire"
)

// Where the bench keeps what is sent and what is received.
const (
	Sent     = 0x400
	Received = 0x800
)

// EndEvent is that of an END command.
const EndEvent = 3

// Bench has the master's clock on and its wires watched, and records warnings.
type Bench struct {
	*porttest.Bench
	DMA      *udma.Core
	L2       [0x1000]byte
	Warnings []string
}

// New makes one, for the master that build gives.
func New(t testing.TB, build func(master.Ports) port.Device) *Bench {
	b := &Bench{Bench: porttest.New(t)}
	warn := func(_, text string) { b.Warnings = append(b.Warnings, text) }
	socket := &port.Socket{Hub: &b.Hub}
	b.DMA = udma.New(udma.Ports{Hub: &b.Hub, Alarm: socket.Alarm(), RAM: bus.NewRAM(b.L2[:], nil), Warn: warn, Contested: new(false)}, 1)
	socket.Runner = b.DMA
	ports := master.Ports{Clock: &b.Clock, Alarm: b.Socket.Alarm(), DMA: b.DMA.Slot(0, "it"), Probe: &b.Probe, Warn: warn, Name: "it"}
	for i := range ports.Events {
		ports.Events[i] = b.Event(port.EventNumber(i))
	}
	b.Probe.Switch(true)
	b.Plug(build(ports))
	require.NoError(t, b.DMA.Write(udma.Clocks, 1))
	b.Pass(10)
	return b
}

// Start starts a channel on bytes.
func (b *Bench) Start(channel, address, size uint32) {
	b.Set(channel+udma.Address, address)
	b.Set(channel+udma.Size, size)
	b.Set(channel+udma.Config, udma.Enable)
}

// Begin starts a list of commands.
func (b *Bench) Begin(commands ...uint32) {
	for i, command := range commands {
		binary.LittleEndian.PutUint32(b.L2[4*i:], command)
	}
	b.Start(master.Commands, 0, 4*uint32(len(commands)))
}

// Finish lets time pass until nothing more happens.
func (b *Bench) Finish() {
	for b.Due() != bus.Never {
		b.Pass(b.Due() - b.Now)
	}
}

// Run is Begin and Finish.
func (b *Bench) Run(commands ...uint32) {
	b.Begin(commands...)
	b.Finish()
}

// Ends gives the cycles of the END events.
func (b *Bench) Ends() (cycles []bus.Cycle) {
	for _, raised := range b.Raised {
		if raised.Event == EndEvent {
			cycles = append(cycles, raised.At)
		}
	}
	return cycles
}

// Sample takes all that was drawn. At each change of a clock to a level, it gives the
// level of another wire as a digit, and the time in cycles.
func (b *Bench) Sample(clock wire.Wire, edge bool, data wire.Wire) (digits string, cycles []bus.Cycle) {
	level := b.Probe.Levels(nil)[data].High
	for _, change := range b.Probe.Take(nil, b.Probe.End()) {
		if change.Wire == data {
			level = change.High
		} else if change.Wire == clock && change.High == edge {
			digits, cycles = digits+string(rune('0'+port.Flag(level, 1))), append(cycles, b.CycleAt(change.At))
		}
	}
	return digits, cycles
}
