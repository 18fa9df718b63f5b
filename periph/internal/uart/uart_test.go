package uart

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/port"
	"github.com/pulpemu/pulpemu/periph/internal/porttest"
	"github.com/pulpemu/pulpemu/periph/internal/udma"
)

// bench has a UART with its uDMA, and is its far end.
type bench struct {
	*porttest.Bench
	l2, input []byte
	sentAt    []bus.Cycle
}

func (b *bench) Send(byte)    { b.sentAt = append(b.sentAt, b.Now) }
func (*bench) Scripted() bool { return false }

func (b *bench) Receive(port.Tick, bool) (byte, Answer) {
	if len(b.input) == 0 {
		return 0, EndOfInput
	}
	data := b.input[0]
	b.input = b.input[1:]
	return data, GotByte
}

func newBench[U port.Device](t *testing.T, kind func(Ports) U, divider uint32) *bench {
	b := &bench{Bench: porttest.New(t), l2: make([]byte, 32), input: []byte("abcdefgh")}
	socket := &port.Socket{Hub: &b.Hub}
	dma := udma.New(udma.Ports{Hub: &b.Hub, Alarm: socket.Alarm(), RAM: bus.NewRAM(b.l2, nil), Contested: new(bool)}, 1)
	socket.Runner = dma
	require.NoError(t, dma.Write(udma.Clocks, 1))
	b.Plug(kind(Ports{Clock: &b.Clock, Alarm: b.Socket.Alarm(), DMA: dma.Slot(0, "the UART"), Received: b.Event(0), Sent: b.Event(1), FarEnd: b}))
	b.Set(Setup, divider<<16|TransmitOn|ReceiveOn|6)
	b.Pass(100)
	return b
}

// start gives the cycle of the store's answer.
func (b *bench) start(channel, size uint32) bus.Cycle {
	b.Set(channel+udma.Address, uint32(bus.L2Base))
	b.Set(channel+udma.Size, size)
	b.Set(channel+udma.Config, udma.Enable)
	return b.Now - 1
}

func TestChipTransmitCycles(t *testing.T) {
	const frame = 10*4 + 2
	b := newBench(t, NewBytes, 3)
	first := b.start(Transmit, 11) + 11
	var idle []bus.Cycle
	for b.Pass(first + statusDelay - 1 - b.Now); b.Now < first+100; b.Pass(1) {
		if b.Get(Status) == 0 {
			idle = append(idle, b.Now-statusDelay+1-first)
		}
	}
	b.Pass(1000)
	assert.Equal(t, []bus.Cycle{0, frame, 2 * frame}, idle)
	assert.Equal(t, []porttest.Raised{{Event: 1, At: first + 2*frame + 6}}, b.Raised, "the 11th byte is due when the third has begun")
	assert.Equal(t, first+11*frame-1, b.sentAt[10])
}

func TestChipReceiveCycles(t *testing.T) {
	for _, divider := range []bus.Cycle{0, 5, 6, 433} {
		b := newBench(t, NewBytes, uint32(divider))
		last := b.start(Receive, 3) + 3 + 2*10*(divider+1)
		b.Pass(100_000)
		assert.Equal(t, []porttest.Raised{{At: last + 9*(divider+1) + divider/2 + 9}}, b.Raised)
		assert.Equal(t, "abc\x00", string(b.l2[:4]))
		assert.Equal(t, "defgh", string(b.input), "no more is taken from the far end")
	}
}

func TestFrameUnderWayAtAnAbortGoesToTheNextTransfer(t *testing.T) {
	b := newBench(t, NewBytes, 9)
	b.start(Receive, 4)
	b.Pass(150)
	assert.EqualValues(t, 2, b.Get(Status))
	b.Set(Receive+udma.Config, udma.Abort)
	b.Pass(1000)
	assert.Equal(t, "a\x00", string(b.l2[:2]))

	answer := b.start(Receive, 1)
	b.Pass(1000)
	assert.Equal(t, []porttest.Raised{{At: answer + 3}}, b.Raised)
	assert.Equal(t, "b\x00", string(b.l2[:2]))
	assert.Equal(t, "cdefgh", string(b.input))
}

func TestGVSoCShowsNoProgressAndEndsWithTheFirstWord(t *testing.T) {
	b := newBench(t, NewWords, 8)
	b.start(Transmit, 10)
	b.Pass(10_000)
	require.Len(t, b.sentAt, 10)
	assert.EqualValues(t, 100, b.sentAt[1]-b.sentAt[0])
	assert.Equal(t, []porttest.Raised{{Event: 1, At: b.sentAt[3]}}, b.Raised)
	assert.EqualValues(t, 10, b.Get(Transmit+udma.Size))
}
