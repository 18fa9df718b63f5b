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

// Flush drops all blocks.
func (c *Cache) Flush() {
	for _, b := range c.blocks {
		if b != nil {
			c.site(b.PC).first, c.Arena.Landing[halfwordOf(b.PC)] = 0, 0
		}
	}
	for _, i := range c.guarded {
		c.release(i)
	}
	clear(c.blocks)
	c.blocks, c.guarded, c.ops, c.deadOps = c.blocks[:0], c.guarded[:0], 0, 0
	c.Flushed()
}

func (c *Cache) release(halfword uint32) {
	s := &c.sites[halfword]
	s.marks, s.within = s.marks&^(planned|queueSeen|queueUnseen), 0
	c.Arena.Guard[2*halfword] &^= arena.GuardCode
	c.Arena.Guard[2*halfword+1] &^= arena.GuardCode
}

// dropAround drops the blocks that depend on the unbroken run of guarded code
// around a halfword. What is known of the queue at one address rests on the rest of the run.
func (c *Cache) dropAround(halfword uint32) {
	run := span{halfword, halfword}
	for c.isGuarded(run.first - 1) {
		run.first--
	}
	for c.isGuarded(run.last + 1) {
		run.last++
	}
	for _, b := range c.blocks {
		if b != nil && (slices.ContainsFunc(b.spans, run.overlaps) || run.overlaps(span{halfwordOf(b.PC), halfwordOf(b.PC)})) {
			c.drop(b)
		}
	}
	for i := run.first; i <= run.last; i++ {
		c.release(i)
	}
}

func (c *Cache) drop(b *Block) {
	if first := c.first(b.PC); first != b {
		for first.sibling != b {
			first = first.sibling
		}
		first.sibling = b.sibling
	} else if c.site(b.PC).first = 0; b.sibling != nil {
		c.site(b.PC).first = uint32(b.sibling.ID + 1)
	}
	if b.Landing {
		c.Arena.Landing[halfwordOf(b.PC)] = 0
	}
	for i := range b.Ops {
		if s := c.site(b.Ops[i].PC); s != nil && s.within == uint32(b.ID+1) {
			s.within = 0
		}
	}
	c.blocks[b.ID] = nil
	c.deadOps += 1 + len(b.Ops)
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

// MarkLoopEnd makes blocks test for a loop's end at pc. It reports whether that dropped any.
func (c *Cache) MarkLoopEnd(pc bus.Addr) (dropped bool) {
	s := c.site(pc)
	if s == nil || s.marks&loopEnd != 0 {
		return false
	}
	s.marks |= loopEnd
	// Writes to the loop registers just in front of an end are planned differently too.
	for at := pc - LoopReach; at <= pc; at += 2 {
		if c.marked(at, planned|queueUnseen) {
			c.dropAround(halfwordOf(at))
			dropped = true
		}
	}
	return dropped
}

// SetStop says whether the instruction at pc must be left to the interpreter.
func (c *Cache) SetStop(pc bus.Addr, on bool) {
	switch s := c.site(pc); {
	case s == nil:
	case on:
		if s.marks |= stop; s.marks&planned != 0 {
			c.dropAround(halfwordOf(pc))
		}
	case s.marks&stop != 0:
		// The empty blocks that stand for the stop would be in the way of real ones.
		for s.marks &^= stop; s.first != 0; {
			c.drop(c.first(pc))
		}
	}
}

// MayStop reports whether SetStop may be in force at pc.
func (c *Cache) MayStop(pc bus.Addr) bool { return c.site(pc) == nil || c.marked(pc, stop) }
