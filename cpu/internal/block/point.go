package block

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
)

// Realm stands for the privilege: it is 0 in machine mode, and in user mode one number for each setting of the PMP.
type Realm uint16

// Mode is what a plan takes for granted, besides the State.
type Mode struct {
	Realm Realm
	// fewer is a number that the count of each hardware loop is below, or 0.
	fewer [2]uint8
}

// Spot is all that the timing of what follows depends on.
type Spot struct {
	State timing.State
	PC    bus.Addr
	Mode
	// within is 0, or behind a Lookup, the block's ID and the index of the next op.
	within uint32
}

// Point is a Spot at which the core has been. There is one for each, so that all that is known of it can hang on it.
type Point struct {
	Spot
	// Block is nil until one has been planned, and Row is this point's row for it.
	Block *Block
	Row   Slot
	// Lead is what the budget must hold back on entering a keyed block, whose ops are timed from an idle pipeline.
	Lead int32
	// Code and Gate are for an engine to note how it enters the block. They are 0 at first.
	Code, Gate uint32

	turns [2]*Turn
	index uint32
	// referrers are the entries that are linked to it.
	referrers []Slot
}

// from gives the index of the op at which the point lies in its block.
func (p *Point) from() int { return int(p.within % (1 << OpBits)) }

func (c *Cache) intern(spot *Spot) *Point {
	p := c.bySpot[*spot]
	if p == nil {
		if len(c.spare) == 0 {
			c.spare = make([]Point, min(len(c.points)+16, 1024))
		}
		p, c.spare = &c.spare[0], c.spare[1:]
		p.Spot, p.index = *spot, uint32(len(c.points))
		c.bySpot[*spot], c.points = p, append(c.points, p)
	}
	return p
}

// enterBy makes a block the one that runs from a point.
func (c *Cache) enterBy(p *Point, b *Block, width Slot) {
	if p.Block, p.Row, p.Lead = b, c.newRow(p, width), 0; b.Keyed() {
		p.Lead = int32(p.State.Lead())
	}
	b.points = append(b.points, p)
}

// Realm gives the one that the core is in.
func (c *Cache) Realm() Realm {
	if !c.Arena.CSR.UserMode() {
		return 0
	}
	return c.userRealm(c.Arena.CSR.PMP())
}

func (c *Cache) userRealm(pmp *csrfile.PMP) Realm {
	if c.lastRealm == 0 || *pmp != c.lastPMP {
		if c.realms[*pmp] == 0 {
			c.realms[*pmp] = Realm(len(c.realms) + 1)
		}
		c.lastRealm, c.lastPMP = c.realms[*pmp], *pmp
	}
	return c.lastRealm
}

// here gives the spot of the core, which is about to run the instruction at pc.
func (c *Cache) here(pc bus.Addr) Spot {
	return Spot{State: c.Arena.Pipe.State, PC: pc, Mode: Mode{Realm: c.Realm()}}
}
