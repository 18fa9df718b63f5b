package block

import (
	"slices"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
)

const (
	// maxOps bounds the memory that plans take to about 20 MB.
	maxOps = 120_000
	// maxSiblings bounds the blocks that start at one address.
	maxSiblings = 32
	// maxDeadOps is how much room dropped blocks may take before all is flushed to win it back.
	maxDeadOps = 10_000
)

// site is what is known about one halfword of RAM.
type site struct {
	// first is 1 + the ID of the latest block that starts here.
	first uint32
	// within is 1 + the ID of a block that has the instruction here, and entry is its place there.
	within uint32
	entry  Entry
	heat   uint8
	// bias is how many more of the last seen runs of a branch took it than did not.
	seen  uint8
	bias  int8
	marks marks
	// strikes counts the rewrites that have cost blocks since the last pardon.
	strikes uint8
}

type marks uint8

const (
	// loopEnd says that a hardware loop has ended here at some time.
	loopEnd marks = 1 << iota
	// stop says that the interpreter must run the instruction here.
	stop
	// planned says that a block has the instruction here.
	planned
	// queueSeen and queueUnseen say whether the fill of the prefetch queue can matter from here on.
	queueSeen
	queueUnseen
)

// Config is what a Cache plans for.
type Config struct {
	Arena   *arena.Arena
	RAMSize uint32
	// Model must not be tied to a hart's CSRs.
	Model timing.Model
	Zfinx bool
	// Warmup is how often the interpreter runs an instruction before a block starts there.
	Warmup uint8
	// WatchStack and TimeMasking may change only at a flush.
	WatchStack, TimeMasking bool
	// Flushed is called when all blocks have been dropped, and Dropped when one has.
	Flushed func()
	Dropped func(*Block)
}

// Cache has the blocks of one hart, and decides when to plan and when to drop them.
type Cache struct {
	Config
	sites  []site
	blocks []*Block
	// ops counts the ops of all blocks, and deadOps those of dropped ones.
	ops, deadOps int
	decoder      *isa.Decoder
	// guarded are the halfwords on which blocks have come to depend.
	guarded []uint32
	// struck are the halfwords that have strikes.
	struck   []uint32
	landings [2]Landing
	scratch  scratch

	lastPardon bus.Cycle
}

// NewCache returns an empty Cache.
func NewCache(config Config) *Cache {
	c := &Cache{Config: config, sites: make([]site, config.RAMSize/2), decoder: isa.NewDecoder(config.Zfinx)}
	c.landings = landings(config.Model)
	return c
}

// site gives what is known about an address, or nil outside RAM.
func (c *Cache) site(pc bus.Addr) *site {
	if i := uint32(pc-bus.L2Base) / 2; i < uint32(len(c.sites)) {
		return &c.sites[i]
	}
	return nil
}

func (c *Cache) marked(pc bus.Addr, m marks) bool {
	s := c.site(pc)
	return s != nil && s.marks&m != 0
}

func (c *Cache) first(pc bus.Addr) *Block {
	if s := c.site(pc); s != nil && s.first != 0 {
		return c.blocks[s.first-1]
	}
	return nil
}

// Find gives the block for an address and a state, or nil if there is none that can run.
func (c *Cache) Find(pc bus.Addr, state *timing.State) *Block {
	for b := c.first(pc); b != nil; b = b.sibling {
		if b.State == *state && len(b.Ops) != 0 {
			return b
		}
	}
	return nil
}

// Visit gives the block that can run the instruction at pc, and where to enter
// it. It plans one once the address has been visited often enough: as the
// head of a path, or in any way if no block has the instruction yet.
func (c *Cache) Visit(pc bus.Addr, state *timing.State, head bool) (*Block, Entry) {
	s := c.site(pc)
	if s == nil {
		return nil, Entry{}
	}
	if s.marks&queueUnseen != 0 {
		state.ForgetQueue()
	}
	siblings := 0
	for b := c.first(pc); b != nil; b = b.sibling {
		if b.State == *state {
			if len(b.Ops) == 0 {
				b = nil
			}
			return b, Entry{}
		}
		siblings++
	}
	if (head || s.within == 0) && siblings < maxSiblings {
		if s.heat >= c.Warmup {
			s.heat = 0
			c.add(pc, state)
			return c.Find(pc, state), Entry{}
		}
		s.heat++
	}
	// An interrupt returns to anywhere. Joining a block midway spares planning one from every address.
	if s.within != 0 {
		if b := c.blocks[s.within-1]; b.Exits[s.entry.Bail].State == *state {
			return b, s.entry
		}
	}
	return nil, Entry{}
}

func (c *Cache) add(pc bus.Addr, state *timing.State) {
	if c.deadOps > maxDeadOps {
		c.Flush()
	} else if c.ops > maxOps {
		c.Flush()
		c.Warmup |= c.Warmup << 1 // too much is warm: be choosier
	}
	var b *Block
	for entry := *state; b == nil; {
		*state, c.scratch.spans = entry, c.scratch.spans[:0]
		c.Simplify(pc, state)
		b = c.plan(pc, state)
	}
	landed := c.Landing(pc).State
	c.Simplify(pc, &landed)
	b.ID, b.sibling, b.Landing = len(c.blocks), c.first(pc), len(b.Ops) != 0 && *state == landed
	b.spans = slices.Clone(c.scratch.spans)
	c.blocks = append(c.blocks, b)
	c.ops += 1 + len(b.Ops)
	c.site(pc).first = uint32(len(c.blocks))
	for i := range b.Ops {
		op := &b.Ops[i]
		if s := c.site(op.PC); op.Kind != Leave && s.within == 0 {
			s.within, s.entry = uint32(len(c.blocks)), Entry{uint16(i), op.Bail}
		}
	}
}

// Branched records which way the interpreter took the branch at pc.
func (c *Cache) Branched(pc bus.Addr, taken bool) {
	const memory = 64
	s := c.site(pc)
	if s == nil {
		return
	}
	if s.seen++; taken {
		s.bias++
	} else {
		s.bias--
	}
	if s.seen == memory {
		s.seen, s.bias = s.seen/2, s.bias/2
	}
}
