package irq

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/porttest"
)

type queue struct{ lowered []uint32 }

func (*queue) ReadFIFO() uint32       { return 42 }
func (q *queue) Lowered(lines uint32) { q.lowered = append(q.lowered, lines) }

func newBench(t *testing.T) (*porttest.Bench, *Controller, *queue) {
	b, q := porttest.New(t), &queue{}
	c := &Controller{Hub: &b.Hub, Reference: b.Socket.Line(14), Queue: q}
	b.Plug(c)
	return b, c, q
}

func TestHighestLineWinsAndIsAcknowledged(t *testing.T) {
	b, c, q := newBench(t)
	b.Set(Mask, 1<<3|1<<5)
	b.Pass(10)
	b.Set(Pending+Set, 1<<3|1<<9)
	b.Pass(10)
	b.Set(Pending+Set, 1<<5)
	shown, _ := b.ShownAt(b.Now)
	assert.EqualValues(t, []bus.Cycle{5, 10, 20}, []bus.Cycle{bus.Cycle(shown.Line), shown.Since, shown.LineSince})

	c.Acknowledge(5)
	b.Taken(5)
	shown, _ = b.ShownAt(b.Now - 1)
	assert.EqualValues(t, []bus.Cycle{3, 10}, []bus.Cycle{bus.Cycle(shown.Line), shown.LineSince})
	b.Set(Pending+Clear, 1<<3)
	assert.Equal(t, []uint32{1 << 9, 1 << 5, 42}, []uint32{b.Get(Pending), b.Get(Ack), b.Get(FIFO)})
	assert.Equal(t, []uint32{0, 0, 1 << 5, 1 << 3}, q.lowered)
}

func TestReferenceEdgesAreDeadlinesOnlyWhileWatched(t *testing.T) {
	b, _, _ := newBench(t)
	assert.Equal(t, bus.Never, b.Due())
	b.Pass(765)
	assert.Zero(t, b.Get(Pending))
	assert.EqualValues(t, 766, b.NextRise(1<<14))
	b.Pass(1000)
	assert.EqualValues(t, 1<<14, b.Get(Pending))

	b.Set(Mask, 1<<14)
	b.Pass(1000)
	assert.Equal(t, bus.Never, b.Due())
	b.Set(Pending, 0)
	assert.EqualValues(t, 3052+3, b.Due())
}
