package block

import "github.com/pulpemu/pulpemu/bus"

// fence is an address from which on no byte is guarded. Most firmware has its code in front
// of its data, and a store that its range check keeps behind the fence has no guard to test.
type fence struct {
	at bus.Addr
	// guarded is the highest address that has been given a guard, and visited that of an instruction which may get one.
	guarded, visited bus.Addr
}

// Guarded tells of the last offset in RAM that somebody else has given a guard.
func (c *Cache) Guarded(offset uint32) {
	c.fence.guarded = max(c.fence.guarded, bus.L2Base+bus.Addr(offset))
	c.moveFence()
}

// moveFence reports whether it had to. It leaves some room, since each move costs the blocks that trust it.
func (c *Cache) moveFence() bool {
	const room = 256
	f := &c.fence
	if f.guarded < f.at {
		return false
	}
	f.at = (max(f.guarded, f.visited) + 2*room) &^ (room - 1)
	c.dropIf(func(b *Block) bool { return b.trustsFence })
	return true
}

func (c *Cache) behindFence(s *site) bool { return s.marks&low == 0 && s.last >= c.fence.at }

// fenceIn makes an access check that it stays behind the fence, if it is likely to. It reports whether it has.
func (p *planner) fenceIn(checker *Access, s *site, within space) bool {
	if within.fenced = true; within.base != bus.L2Base || !p.behindFence(s) {
		return false
	}
	ranges, ok := p.rangesOf(within, s.last)
	if ok {
		checker.Ranges, p.block.trustsFence = ranges, true
	}
	return ok
}
