// Package porttest is a bench on which one device is tested alone.
package porttest

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/fll"
	"github.com/pulpemu/pulpemu/periph/internal/port"
)

// Bench has both clocks at 50 MHz, and records events.
type Bench struct {
	port.Hub
	// Socket gives the device its ports.
	Socket port.Socket
	Raised []Raised

	t      testing.TB
	device port.Device
}

// Raised is an event and its cycle.
type Raised struct {
	Event port.EventNumber
	At    bus.Cycle
}

// New makes an empty one.
func New(t testing.TB) *Bench {
	b := &Bench{t: t}
	b.Socket.Hub, b.EdgeDelay = &b.Hub, 3
	fll.NewIdeal(&b.Clock, nil)
	return b
}

// Event gives a port that leads to Raised.
func (b *Bench) Event(n port.EventNumber) port.Event { return port.Event{To: b, Number: n} }

// Raise records an event.
func (b *Bench) Raise(n port.EventNumber) { b.Raised = append(b.Raised, Raised{n, b.Now}) }

// Plug powers the device on.
func (b *Bench) Plug(d port.Device) {
	b.device = d
	b.Socket.Runner, _ = d.(port.Runner)
	if clocked, ok := d.(port.Clocked); ok {
		clocked.Retime()
	}
	b.Pass(0)
}

// Pass lets cycles go by.
func (b *Bench) Pass(cycles bus.Cycle) {
	b.Settle()
	b.Advance(b.Now + cycles)
	require.NoError(b.t, b.Failure)
}

// Get reads a register in the present cycle.
func (b *Bench) Get(offset uint32) uint32 {
	word, err := b.device.Read(offset)
	require.NoError(b.t, err)
	b.Settle()
	return word
}

// Set writes a register, so that the value holds from the present cycle.
func (b *Bench) Set(offset, word uint32) {
	require.NoError(b.t, b.device.Write(offset, word))
	b.Settle()
}

// TakeLines gives the pending lines, and clears them.
func (b *Bench) TakeLines() uint32 {
	b.CatchUpLines(^uint32(0))
	mask, pending := b.Lines()
	b.SetLines(mask, 0)
	b.Settle()
	return pending
}
