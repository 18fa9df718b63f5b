package events

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/port"
	"github.com/pulpemu/pulpemu/periph/internal/porttest"
)

const (
	queuedLine          = 1 << 0
	software, reference = 160, 168
)

func ports(b *porttest.Bench) Ports {
	s := &b.Socket
	return Ports{Clock: &b.Clock, Alarm: s.Alarm(), Queued: s.Line(0), Lost: s.Line(1), Software: software, Reference: reference}
}

func newArbiterBench(t *testing.T) (*porttest.Bench, *Arbiter) {
	b := porttest.New(t)
	g := NewArbiter(ports(b), [2]port.Line{b.Socket.Line(30), b.Socket.Line(31)})
	b.Plug(g)
	b.Set(Masks+software/8, ^uint32(0xFF))
	return b, g
}

func popAll(b *porttest.Bench, g *Arbiter) (popped []uint32) {
	for b.Pass(10); b.TakeLines()&queuedLine != 0; b.Pass(10) {
		g.Lowered(queuedLine)
		popped = append(popped, g.ReadFIFO()-software)
	}
	return popped
}

func TestArbiterServesInTurn(t *testing.T) {
	b, g := newArbiterBench(t)
	b.Set(Raise, 1<<3)
	assert.EqualValues(t, latency, b.Due())
	b.Pass(10)
	b.Set(Raise, 1<<1|1<<3|1<<6)
	assert.Equal(t, []uint32{3, 6, 1, 3}, popAll(b, g))
}

func TestArbiterLosesTheEighth(t *testing.T) {
	b, g := newArbiterBench(t)
	for range 8 {
		assert.False(t, g.Lost.Pending())
		b.Set(Raise, 1)
		b.Pass(10)
	}
	assert.True(t, g.Lost.Pending())
	assert.Equal(t, []uint32{1, 0}, []uint32{b.Get(Overflow + software/8), b.Get(Overflow + software/8)})
	assert.Len(t, popAll(b, g), 7)
}

type startLog []int

func (s *startLog) StartByEvent(half int) { *s = append(*s, half) }

func TestMaskedReferenceEventStartsAnArmedTimer(t *testing.T) {
	b, g := newArbiterBench(t)
	var started startLog
	b.Set(SelectHigh, reference)
	assert.Equal(t, bus.Never, b.Due())
	g.Arm(1, &started, true)
	b.Pass(766)
	assert.Equal(t, startLog{1}, started)
}

func TestDirectDropsTheNinthAndPopsByReading(t *testing.T) {
	b := porttest.New(t)
	g := NewDirect(ports(b))
	b.Plug(g)
	b.Set(Masks+software/8, 0)
	b.Set(Raise, 0xFF)
	b.Set(Raise, 1)
	assert.Equal(t, bus.Never, b.Due(), "reference edges find no room")
	for i := range uint32(8) {
		assert.EqualValues(t, queuedLine, b.TakeLines())
		assert.Equal(t, software+i, g.ReadFIFO())
	}
	assert.Zero(t, b.TakeLines())
	b.Pass(766)
	assert.EqualValues(t, reference, g.ReadFIFO())
}
