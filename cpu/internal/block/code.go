package block

import (
	"encoding/binary"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
)

// span is a range of halfwords of RAM, both ends included.
type span struct{ first, last uint32 }

func (s span) overlaps(other span) bool { return s.first <= other.last && other.first <= s.last }

func halfwordOf(pc bus.Addr) uint32 { return uint32(pc-bus.L2Base) / 2 }

func (c *Cache) isGuarded(halfword uint32) bool {
	return halfword < uint32(len(c.sites)) && c.Arena.Guard[2*halfword]&arena.GuardCode != 0
}

// depend notes that the block being planned depends on the halfword at pc, in RAM.
func (c *Cache) depend(pc bus.Addr) {
	i, spans := halfwordOf(pc), c.planner.spans
	if !c.isGuarded(i) {
		c.Arena.Guard[2*i] |= arena.GuardCode
		c.Arena.Guard[2*i+1] |= arena.GuardCode
		c.guarded, c.fence.guarded = append(c.guarded, i), max(c.fence.guarded, bus.L2Base+bus.Addr(2*i+1))
	}
	for n := len(spans) - 1; n >= max(len(spans)-4, 0); n-- {
		if s := &spans[n]; i >= s.first && i <= s.last+1 {
			s.last = max(s.last, i)
			return
		}
	}
	c.planner.spans = append(spans, span{i, i})
}

// halfword reads code for a plan, unless it lies outside RAM or keeps being rewritten.
func (c *Cache) halfword(pc bus.Addr) (uint16, bool) {
	if s := c.site(pc); s == nil || s.strikes >= maxStrikes {
		return 0, false
	}
	c.depend(pc)
	return binary.LittleEndian.Uint16(c.Arena.RAM[pc-bus.L2Base:]), true
}

func (c *Cache) instruction(pc bus.Addr) (isa.Inst, bool) {
	low, ok := c.halfword(pc)
	var high uint16
	if ok && isa.Length(low) == 4 {
		high, ok = c.halfword(pc + 2)
	}
	return *c.decoder.Decode(uint32(high)<<16 | uint32(low)), ok
}

// target gives the place to which a plan redirects. Reading it also makes the plan depend on whether a loop ends there.
func (c *Cache) target(pc bus.Addr) (timing.Place, bool) {
	low, ok := c.halfword(pc)
	return timing.PlaceOf(pc, low), ok
}

// place reads no more than it must, since what follows a jump may be data.
func (c *Cache) place(pc bus.Addr) (timing.Place, bool) {
	if pc&2 == 0 {
		return timing.Place{PC: pc}, true
	}
	return c.target(pc)
}

// decode gives an instruction on which a block already depends. It holds until the next is decoded.
func (c *Cache) decode(pc bus.Addr) *isa.Inst {
	return c.decoder.Decode(binary.LittleEndian.Uint32(c.Arena.RAM[pc-bus.L2Base:]))
}
