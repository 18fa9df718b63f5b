package block

import (
	"math"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
	"github.com/pulpemu/pulpemu/csr"
)

// TurnKey is all that a call of the timing model depends on, besides the point at which it is made.
type TurnKey struct{ What, How uint64 }

// Turn is what the timing model made of something that no block holds: a trap, a return, a
// device access. Each takes it long to work out, and firmware repeats the same few all the time.
type Turn struct {
	key    TurnKey
	Next   *Point
	Cycles uint8
	// counted has the events that occur in it, with their counts.
	counted [9]struct {
		event csr.Event
		count uint8
	}
}

type turnFrom struct {
	key   TurnKey
	point *Point
}

// Recall gives a turn that has been taken from a point before, or nil.
func (c *Cache) Recall(p *Point, key TurnKey) *Turn {
	if t := p.turns[0]; t != nil && t.key == key {
		return t
	}
	return c.recallOlder(p, key)
}

func (c *Cache) recallOlder(p *Point, key TurnKey) *Turn {
	t := p.turns[1]
	if t == nil || t.key != key {
		if t = c.turns[turnFrom{key, p}]; t != nil {
			p.turns = [2]*Turn{t, p.turns[0]}
		}
	}
	return t
}

// Take brings the pipeline to the end of the turn.
func (t *Turn) Take(pipe *timing.Pipeline) {
	pipe.State = t.Next.State
	pipe.Now += bus.Cycle(t.Cycles)
	for i := 0; i < len(t.counted) && t.counted[i].count != 0; i++ {
		pipe.Totals[t.counted[i].event] += uint64(t.counted[i].count)
	}
}

// Remember keeps the way from a point, where the pipeline was as given, to where the core
// is now, in front of pc. It gives the point there, or nil if the way is too long to keep.
func (c *Cache) Remember(p *Point, key TurnKey, before *timing.Pipeline, pc bus.Addr) *Point {
	pipe := &c.Arena.Pipe
	if pipe.Now-before.Now > math.MaxUint8 {
		return nil
	}
	t, kept := &Turn{key: key, Cycles: uint8(pipe.Now - before.Now)}, 0
	for event, count := range pipe.Totals.Since(before.Totals) {
		if count > math.MaxUint8 || count != 0 && kept == len(t.counted) {
			return nil
		} else if count != 0 {
			t.counted[kept].event, t.counted[kept].count = csr.Event(event), uint8(count)
			kept++
		}
	}
	spot := c.here(pc)
	t.Next = c.intern(&spot)
	c.turns[turnFrom{key, p}], p.turns = t, [2]*Turn{t, p.turns[0]}
	c.checkRoom()
	return t.Next
}
