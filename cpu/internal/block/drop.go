package block

import (
	"slices"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/arena"
)

const (
	// Code whose rewriting has cost blocks maxStrikes times is left to the interpreter until the next pardon.
	maxStrikes  = 4
	pardonEvery = 1 << 23

	// LoopReach is how many bytes ahead a write to the loop registers may go unseen.
	LoopReach = 8
)

// Flush drops all blocks, and all points with them.
func (c *Cache) Flush() {
	for _, i := range c.guarded {
		c.release(i)
	}
	if c.hasEdges {
		clear(c.Arena.Buckets[:])
	}
	c.empty()
	c.Flushed()
}

// release forgets that blocks have had the code at a halfword, once none has.
func (c *Cache) release(halfword uint32) {
	s := &c.sites[halfword]
	s.marks, s.fixed = s.marks&^(planned|starts|keyedStarts), 0
	c.Arena.Guard[2*halfword] &^= arena.GuardCode
	c.Arena.Guard[2*halfword+1] &^= arena.GuardCode
}

// dropAround drops the blocks that depend on the unbroken run of guarded code around a halfword.
// New code mostly comes in one piece, and this spares looking through all blocks for each of its words.
func (c *Cache) dropAround(halfword uint32) {
	run := span{halfword, halfword}
	for c.isGuarded(run.first - 1) {
		run.first--
	}
	for c.isGuarded(run.last + 1) {
		run.last++
	}
	c.dropSpan(run)
}

func (c *Cache) dropSpan(code span) {
	c.dropIf(func(b *Block) bool { return slices.ContainsFunc(b.spans, code.overlaps) })
	for i := code.first; i <= code.last; i++ {
		c.release(i)
	}
}

func (c *Cache) dropIf(outdated func(*Block) bool) {
	for _, b := range c.blocks {
		if b != nil && outdated(b) {
			c.drop(b)
		}
	}
}

func (c *Cache) drop(b *Block) {
	for _, p := range b.points {
		for _, at := range p.referrers {
			e := c.Entry(at)
			e.Next, e.Code = Slot(p.index), 0
		}
		p.Block, p.Code, p.referrers = nil, 0, nil
	}
	if s := c.site(b.PC); b.Keyed() {
		delete(c.keyed, keyedAt{b.PC, b.mode})
	} else if s.fixed != 0 {
		s.fixed--
	}
	c.blocks[b.ID] = nil
	if c.deadOps += len(b.Ops); b.joins {
		c.joinOps -= len(b.Ops)
	}
	c.Dropped(b)
}

// Rewritten drops the blocks that depend on the size bytes at an offset in RAM.
func (c *Cache) Rewritten(offset, size uint32) {
	for i := offset / 2; i < (offset+size+1)/2; i++ {
		if c.isGuarded(i) {
			s := &c.sites[i]
			if s.strikes++; s.strikes == 1 {
				c.struck = append(c.struck, i)
			}
			c.dropAround(i)
		}
	}
}

// Pardon gives rewritten code another chance from time to time.
func (c *Cache) Pardon(now bus.Cycle) {
	if len(c.struck) == 0 || now-c.lastPardon < pardonEvery {
		return
	}
	for _, i := range c.struck {
		if c.sites[i].strikes >= maxStrikes {
			c.dropAround(i)
		}
		c.sites[i].strikes = 0
	}
	c.struck, c.lastPardon = c.struck[:0], now
}

// MarkLoopEnd makes blocks test for a loop's end at pc. It reports whether they did not before.
func (c *Cache) MarkLoopEnd(pc bus.Addr) bool {
	if c.site(pc) == nil || c.isLoopEnd(pc) {
		return false
	}
	c.Arena.LoopEnds[halfwordOf(pc)] = true
	// What comes just in front of an end is planned differently too.
	near := span{max(halfwordOf(pc), LoopReach/2) - LoopReach/2, halfwordOf(pc)}
	for i := near.first; i <= near.last; i++ {
		if c.isGuarded(i) {
			c.dropSpan(near)
		}
	}
	return true
}

// SetStop says whether the instruction at pc must be left to the interpreter.
func (c *Cache) SetStop(pc bus.Addr, on bool) {
	switch s := c.site(pc); {
	case s == nil:
	case !on:
		s.marks &^= stop
	case s.marks&(planned|starts) != 0:
		c.dropSpan(span{halfwordOf(pc), halfwordOf(pc)})
		fallthrough
	default:
		s.marks |= stop
	}
}

// MayStop reports whether SetStop may be in force at pc.
func (c *Cache) MayStop(pc bus.Addr) bool { return c.site(pc) == nil || c.marked(pc, stop) }
