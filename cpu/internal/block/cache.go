package block

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/trail"
)

const (
	// These bound the memory that plans take to about 150 MB, which is several times what code that fills L2 needs.
	maxOps, maxPoints, maxEntries, maxRealms = 600_000, 250_000, 3 << 20, 1 << 10
	// maxDeadOps is how much room dropped blocks may take, if that is also more than the others do.
	maxDeadOps = 30_000
	// maxFixed is how many States get a block of their own at one address, before the rest share a keyed one.
	maxFixed  = 4
	largeFrom = 24_000
	// joinPatience is how many times the warm-up it takes to plan a block that only joins another.
	joinPatience = 5
)

// Config is what a Cache plans for.
type Config struct {
	Arena *arena.Arena
	// Alias is how much of RAM also shows at address 0.
	RAMSize, Alias       uint32
	Dialect              csr.Dialect
	BankConflicts, Zfinx bool
	// Warmup is how often the interpreter runs an instruction before a block starts there.
	Warmup uint8
	Watching
	// Flushed is called when all blocks have been dropped, and Dropped when one has.
	Flushed func()
	Dropped func(*Block)
	// Device carries out an op of that kind, on the registers and events in the arena.
	Device func(*Op) Answer
}

// Watching is what blocks do for those who watch a run. It may change only at a flush.
type Watching struct {
	// GuardLoads makes loads respect the guards too.
	// WatchTraps makes each ecall and mret tell.
	GuardLoads, WatchStack, WatchTraps, TimeMasking bool
	Trail                                           trail.Follower
}

// Cache has the blocks of one hart, and decides when to plan and when to drop them.
type Cache struct {
	Config
	// Overdue counts the instructions that have taken longer than their plan allowed for, which none should.
	Overdue int
	// LargeFrom is the number of ops from which it is Large.
	LargeFrom int

	sites      []site
	loopStarts map[loopEnd]bus.Addr
	decoder    *isa.Decoder
	traits     timing.Traits
	replayer   timer
	planner    planner
	fence      fence
	contents
	// struck are the halfwords that have strikes.
	struck     []uint32
	lastPardon bus.Cycle
}

// contents is what a flush throws away.
type contents struct {
	blocks []*Block
	keyed  map[keyedAt]*Block
	// ops counts the ops of all blocks, deadOps those of dropped ones, and joinOps those of others that only join.
	ops, deadOps, joinOps int
	// guarded are the halfwords on which blocks have come to depend.
	guarded []uint32

	points []*Point
	spare  []Point
	bySpot map[Spot]*Point
	turns  map[turnFrom]*Turn

	table     []Entry
	kept      map[arena.Events]Slot
	hasEdges  bool
	overflown bool

	realms    map[csrfile.PMP]Realm
	lastRealm Realm
	lastPMP   csrfile.PMP
}

type keyedAt struct {
	pc   bus.Addr
	mode Mode
}

// NewCache returns an empty Cache.
func NewCache(config Config) *Cache {
	c := &Cache{Config: config, LargeFrom: largeFrom, sites: make([]site, config.RAMSize/2), loopStarts: map[loopEnd]bus.Addr{}, decoder: isa.NewDecoder(config.Zfinx)}
	c.replayer, c.planner.Cache = timer{Cache: c, model: c.newModel(c.BankConflicts, nil)}, c
	c.planner.exact, c.planner.nominal = c.newModel(c.BankConflicts, &c.planner.settling), c.newModel(false, nil)
	c.traits = c.replayer.model.Traits()
	c.empty()
	return c
}

func (c *Cache) newModel(bankConflicts bool, counters timing.Counters) timing.Model {
	if c.Dialect == csr.GVSoC {
		return &timing.GVSoC{}
	}
	return &timing.RI5CY{BankConflicts: bankConflicts, Counters: counters}
}

func (c *Cache) empty() {
	c.contents = contents{
		keyed: map[keyedAt]*Block{}, bySpot: map[Spot]*Point{}, turns: map[turnFrom]*Turn{},
		table: c.table[:0], kept: map[arena.Events]Slot{}, realms: map[csrfile.PMP]Realm{},
	}
	c.reservePair() // 0 is no slot
}

// Block gives the one with an ID, or nil if it has been dropped.
func (c *Cache) Block(id ID) *Block { return c.blocks[id] }

// Large reports whether there is so much code that its size counts for more than the speed of any one piece.
func (c *Cache) Large() bool { return c.ops-c.deadOps-c.joinOps >= c.LargeFrom }

// Overflow asks for a flush at the next Tidy, because an engine has run out of room.
func (c *Cache) Overflow() { c.overflown = true }

// Overflown reports whether that has been asked for.
func (c *Cache) Overflown() bool { return c.overflown }

// Tidy flushes the cache if it is full, or mostly dead.
func (c *Cache) Tidy() {
	if c.overflown {
		if 2*c.deadOps < c.ops {
			c.Warmup = min(2*c.Warmup, 255/joinPatience) // too much is warm: be choosier
		}
		c.Flush()
	}
}

// checkRoom follows whatever has made the cache grow.
func (c *Cache) checkRoom() {
	full := c.ops > maxOps || len(c.points)+len(c.turns) > maxPoints || len(c.table) > maxEntries || len(c.realms) > maxRealms
	if full || c.deadOps > maxDeadOps && 2*c.deadOps > c.ops {
		c.Overflow()
	}
}

// Visit gives the point at which the core is, in front of pc, if a block can run from there. It plans one once the
// address has been visited often enough. At is that point if it is known, and isHead says that the core has jumped there.
func (c *Cache) Visit(at *Point, pc bus.Addr, isHead bool) *Point {
	s := c.site(pc)
	if s == nil || s.marks&stop != 0 || s.strikes >= maxStrikes {
		return nil
	}
	if isHead {
		c.makeHead(pc)
	}
	if at == nil && s.marks&starts != 0 {
		spot := c.here(pc)
		if at = c.bySpot[spot]; at == nil && s.marks&keyedStarts != 0 {
			at = c.intern(&spot)
		}
	}
	if at != nil && (at.Block != nil || c.share(at)) {
		return at
	}
	if s.heat < c.Warmup || s.marks&(planned|head) == planned && s.heat/joinPatience < c.Warmup {
		s.heat, c.fence.visited = s.heat+1, max(c.fence.visited, pc)
		return nil
	}
	if s.heat = 0; at == nil {
		spot := c.here(pc)
		at = c.intern(&spot)
	}
	if c.plan(at); at.Block == nil {
		return nil
	}
	return at
}

// makeHead gives up the short blocks that start at an address, which now deserves better.
func (c *Cache) makeHead(pc bus.Addr) {
	if s := c.site(pc); s != nil && s.marks&head == 0 {
		if s.marks |= head; s.marks&starts != 0 {
			c.dropIf(func(b *Block) bool { return b.PC == pc && b.joins })
		}
	}
}

// share gives a point the keyed block at its address, unless a fixed one may serve it better.
func (c *Cache) share(p *Point) bool {
	if !c.marked(p.PC, keyedStarts) {
		return false
	}
	b := c.keyed[keyedAt{p.PC, p.Mode}]
	if b == nil || !b.alwaysKeyed && c.site(p.PC).fixed < maxFixed && p.State.DataOwnsInterleaved() {
		return false
	}
	c.enterBy(p, b, b.width)
	return true
}

// plan gives a point a block: a fixed one if that can be.
func (c *Cache) plan(p *Point) {
	s, at := c.site(p.PC), keyedAt{p.PC, p.Mode}
	var b *Block
	if s.fixed < maxFixed {
		b = c.planner.plan(p, preferFixed)
	}
	if b == nil {
		if b = c.keyed[at]; b != nil {
			c.enterBy(p, b, b.width)
			return
		}
		always := s.fixed >= maxFixed || c.planner.alwaysKeyed
		if b = c.planner.plan(p, keyed); b != nil {
			b.alwaysKeyed = always
		} else {
			b = c.planner.plan(p, onlyFixed)
		}
	}
	if s.marks |= starts; b.Keyed() {
		s.marks |= keyedStarts
		c.keyed[at] = b
	} else if s.fixed < 255 {
		s.fixed++
	}
	b.ID, c.blocks, c.ops = ID(len(c.blocks)), append(c.blocks, b), c.ops+len(b.Ops)
	if c.enterBy(p, b, b.width); b.joins {
		c.joinOps += len(b.Ops)
	}
	c.planner.publish(b)
}

// Latency is that of the timing model.
func (c *Cache) Latency(in *isa.Inst, a, b uint32) uint8 { return c.replayer.model.Latency(in, a, b) }
