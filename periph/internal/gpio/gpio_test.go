package gpio

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pulpemu/pulpemu/periph/internal/port"
	"github.com/pulpemu/pulpemu/periph/internal/porttest"
)

func ports(b *porttest.Bench) Ports {
	return Ports{Clock: &b.Clock, Alarm: b.Socket.Alarm(), Line: b.Socket.Line(0), Event: b.Event(7)}
}

func TestPaddedPinNeedsItsPadAndTakesThreeCycles(t *testing.T) {
	b := porttest.New(t)
	g := NewPadded(ports(b))
	b.Plug(g)
	for _, register := range []uint32{Direction, Enable, InterruptEnable, TypeLow, Set} {
		b.Set(4*register, 1)
	}
	b.Pass(10)
	assert.Zero(t, b.Get(4*Input))

	g.SetPads(1)
	b.Pass(3)
	assert.Equal(t, []uint32{1, 1, 0, 1}, []uint32{b.Get(4 * Input), b.Get(4 * Status), b.Get(4 * Status), b.TakeLines()})
	b.Set(4*Clear, 1)
	b.Pass(3)
	assert.Zero(t, b.Get(4*Input))
	assert.Equal(t, []porttest.Raised{{Event: 7, At: 13}}, b.Raised, "only the rising edge counts")
}

func TestMirroredPinsRaiseAnEventEach(t *testing.T) {
	b := porttest.New(t)
	g := NewMirrored(ports(b))
	b.Plug(g)
	b.Set(4*InterruptEnable, 3)
	b.Set(4*Output, 7)
	b.Set(4*Output, 0)
	assert.Len(t, b.Raised, 2)
	assert.Equal(t, []uint32{3, 3}, []uint32{b.Get(4 * Status), b.Get(4 * Status)})
	assert.Equal(t, port.ErrNoRegister, g.Write(4*Set, 1))
}
