package udma

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/porttest"
)

type bench struct {
	*porttest.Bench
	core      *Core
	slot      Slot
	l2        []byte
	contested bool
}

func newBench(t *testing.T) *bench {
	b := &bench{Bench: porttest.New(t), l2: []byte("abcdefghijklmnopqrstuvwxyz")}
	b.core = New(Ports{Hub: &b.Hub, Alarm: b.Socket.Alarm(), RAM: bus.NewRAM(b.l2, nil), Contested: &b.contested}, 1)
	b.slot = b.core.Slot(0, "the device")
	b.Plug(b.core)
	b.Set(Clocks, 1)
	b.Pass(100)
	return b
}

func (b *bench) start(c *channel, address, size uint32) {
	for i, word := range []uint32{address, size, Enable} {
		_ = c.Write(4*uint32(i), word)
	}
	b.Settle()
}

// arbitrate grants what a port asks for, but in the lost cycles. Cycles count from the answer to the start.
func (b *bench) arbitrate(d Direction, lost ...bus.Cycle) (grants []bus.Cycle, addrs []bus.Addr) {
	for cycle := bus.Cycle(2); cycle < 60; cycle++ {
		b.Pass(1)
		if ask := b.core.Ask(d, b.Now); ask.Asking && !slices.Contains(lost, cycle) {
			b.core.Grant(d, b.Now)
			grants, addrs = append(grants, cycle), append(addrs, ask.Addr-bus.L2Base)
		}
	}
	return grants, addrs
}

func TestReadsFollowTheirGrants(t *testing.T) {
	for _, c := range []struct{ lost, want []bus.Cycle }{
		{nil, []bus.Cycle{3, 4, 9, 10, 15, 16, 21, 22}},
		{[]bus.Cycle{4, 15, 16}, []bus.Cycle{3, 5, 9, 11, 17, 18, 23, 24}},
	} {
		b := newBench(t)
		b.contested = true
		out := b.slot.Out(8, b.Event(1), func() {})
		b.start(out.channel, 0, 20)
		assert.Equal(t, b.Now+2, b.core.NextAsk())
		grants, _ := b.arbitrate(Reads, c.lost...)
		assert.Equal(t, c.want, grants)
		assert.EqualValues(t, 99+3+8, out.ReadyAt())
		assert.EqualValues(t, 'a', out.Take(b.Now+10))
		b.Settle()
		assert.Equal(t, b.Now+16, b.Due())
	}
}

func TestAskThatNobodyArbitratesCountsAsGranted(t *testing.T) {
	for _, contested := range []bool{false, true} {
		b := newBench(t)
		b.contested = contested
		out := b.slot.Out(8, b.Event(1), func() {})
		b.start(out.channel, 0, 5)
		b.Pass(50)
		assert.Equal(t, 5, out.Len())
		assert.Equal(t, []porttest.Raised{{Event: 1, At: 99 + 15}}, b.Raised)
	}
}

func TestChannelsShareAPortAndSplitAtWords(t *testing.T) {
	b := newBench(t)
	b.contested = true
	one, other := b.slot.Out(8, b.Event(1), func() {}), b.slot.Out(8, b.Event(2), func() {})
	other.SetWidth(4)
	b.start(one.channel, 0, 2)
	b.start(other.channel, 10, 4)
	grants, addrs := b.arbitrate(Reads)
	assert.Equal(t, []bus.Cycle{3, 4, 5, 6}, grants)
	assert.Equal(t, []bus.Addr{0, 10, 12, 1}, addrs)
	assert.EqualValues(t, 'k'|'l'<<8|'m'<<16|'n'<<24, other.Peek(0))
}

func TestReceivedElementsWaitForATransferAndItsGrants(t *testing.T) {
	b := newBench(t)
	b.contested = true
	in := b.slot.In(6, b.Event(0), func() {})
	for i := range uint32(7) {
		assert.Equal(t, i < 6, in.Put('0'+i))
	}
	b.start(in.channel, 1, 4)
	b.Pass(2)
	left, _ := in.Read(Size)
	assert.EqualValues(t, 3, left, "the size does not wait for the grant")
	assert.Equal(t, "abcdef", string(b.l2[:6]))
	b.arbitrate(Writes)
	assert.Equal(t, "a0123f", string(b.l2[:6]))
	assert.Equal(t, 2, in.Len())
}
