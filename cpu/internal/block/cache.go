package block

import (
	"encoding/binary"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
	"github.com/pulpemu/pulpemu/csr"
)

const (
	// maxOps bounds the memory that plans take to about 20 MB.
	maxOps = 120_000
	// maxSiblings bounds the blocks that start at one address.
	maxSiblings = 32

	// Code that is rewritten within restless cycles of the last flush for that
	// reason is not worth planning, until it is forgiven.
	restless = 1 << 20
	forgiven = 1 << 28
)

// site is what is known about one halfword of RAM.
type site struct {
	// first is 1 + the ID of the latest block that starts here.
	first uint32
	// within is 1 + the ID of a block that has the instruction here, as its op of that index.
	within uint32
	op     uint16
	heat   uint8
	// bias is how many more of the last seen runs of a branch took it than did not.
	seen  uint8
	bias  int8
	marks marks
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
	// volatile says that the bytes here keep being rewritten.
	volatile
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
	// Flushed is called when all blocks have been dropped.
	Flushed func()
}

// Cache has the blocks of one hart, and decides when to plan and when to drop them.
type Cache struct {
	Config
	sites   []site
	blocks  []*Block
	ops     int
	decoder *isa.Decoder
	// guarded are the halfwords on which blocks depend.
	guarded  []uint32
	volatile []uint32
	landings [2]Landing
	scratch  scratch

	lastRewrite, lastPardon bus.Cycle
	strikes                 int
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

// Visit gives the block that can run the instruction at pc, and the index of its
// op there. It plans one once the address has been visited often enough: as the
// head of a path, or in any way if no block has the instruction yet.
func (c *Cache) Visit(pc bus.Addr, state *timing.State, head bool) (*Block, int) {
	s := c.site(pc)
	if s == nil {
		return nil, 0
	}
	if s.marks&queueUnseen != 0 {
		state.ForgetQueue()
	}
	siblings := 0
	for b := c.first(pc); b != nil; b = b.sibling {
		if len(b.Ops) == 0 && b.State == *state {
			return nil, 0
		} else if b.State == *state {
			return b, 0
		}
		siblings++
	}
	if (head || s.within == 0) && siblings < maxSiblings {
		if s.heat >= c.Warmup {
			s.heat = 0
			c.add(pc, state)
			return c.Find(pc, state), 0
		}
		s.heat++
	}
	// An interrupt returns to anywhere. Joining a block midway spares planning one from every address.
	if s.within != 0 {
		if b := c.blocks[s.within-1]; b.Exits[b.Ops[s.op].Bail].State == *state {
			return b, int(s.op)
		}
	}
	return nil, 0
}

func (c *Cache) add(pc bus.Addr, state *timing.State) {
	if c.ops > maxOps {
		c.Flush()
		c.Warmup |= c.Warmup << 1 // too much is warm: be choosier
	}
	var b *Block
	for entry := *state; b == nil; {
		*state = entry
		c.Simplify(pc, state)
		b = c.plan(pc, state)
	}
	landed := c.Landing(pc).State
	c.Simplify(pc, &landed)
	b.ID, b.sibling, b.Landing = len(c.blocks), c.first(pc), len(b.Ops) != 0 && *state == landed
	c.blocks = append(c.blocks, b)
	c.ops += 1 + len(b.Ops)
	c.site(pc).first = uint32(len(c.blocks))
	for i := range b.Ops {
		op := &b.Ops[i]
		if s := c.site(op.PC); op.Kind != Leave && s.within == 0 {
			s.within, s.op = uint32(len(c.blocks)), uint16(i)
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

// Flush drops all blocks.
func (c *Cache) Flush() {
	for _, b := range c.blocks {
		c.site(b.PC).first = 0
		c.Arena.Landing[(b.PC-bus.L2Base)/2] = 0
	}
	for _, i := range c.guarded {
		c.sites[i].marks &^= planned | queueSeen | queueUnseen
		c.sites[i].within = 0
		c.Arena.Guard[2*i] &^= arena.GuardCode
		c.Arena.Guard[2*i+1] &^= arena.GuardCode
	}
	clear(c.blocks)
	c.blocks, c.guarded, c.ops = c.blocks[:0], c.guarded[:0], 0
	c.Flushed()
}

// MarkLoopEnd makes blocks test for a loop's end at pc. It reports whether that took a flush.
func (c *Cache) MarkLoopEnd(pc bus.Addr) bool {
	s := c.site(pc)
	if s == nil || s.marks&loopEnd != 0 {
		return false
	}
	s.marks |= loopEnd
	// Writes to the loop registers just in front of an end are planned differently too.
	for back := bus.Addr(0); back <= LoopReach; back += 2 {
		if c.marked(pc-back, planned|queueUnseen) {
			c.Flush()
			return true
		}
	}
	return false
}

// LoopReach is how many bytes ahead a write to the loop registers may go unseen.
const LoopReach = 8

// SetStop says whether the instruction at pc must be left to the interpreter.
func (c *Cache) SetStop(pc bus.Addr, on bool) {
	switch s := c.site(pc); {
	case s == nil:
	case on:
		s.marks |= stop
		if s.marks&planned != 0 {
			c.Flush()
		}
	default:
		s.marks &^= stop
		// A block that could not be planned would stand in the way of one that can.
		if b := c.first(pc); b != nil && s.marks&planned == 0 {
			s.first = 0
		}
	}
}

// MayStop reports whether SetStop may be in force at pc.
func (c *Cache) MayStop(pc bus.Addr) bool { return c.site(pc) == nil || c.marked(pc, stop) }

// Rewritten drops the blocks if any depends on the size bytes at an offset in RAM.
func (c *Cache) Rewritten(offset, size uint32, now bus.Cycle) {
	for at := offset; at < offset+size; at++ {
		if c.Arena.Guard[at]&arena.GuardCode == 0 {
			continue
		}
		c.Flush()
		if now-c.lastRewrite > restless {
			c.strikes = 0
		}
		c.lastRewrite = now
		if c.strikes++; c.strikes > 2 {
			for i := at / 2; i <= (min(offset+size, at+4)-1)/2; i++ {
				c.sites[i].marks |= volatile
				c.volatile = append(c.volatile, i)
			}
		}
		return
	}
}

// Pardon gives rewritten code another chance from time to time.
func (c *Cache) Pardon(now bus.Cycle) {
	if len(c.volatile) == 0 || now-c.lastPardon < forgiven {
		return
	}
	for _, i := range c.volatile {
		c.sites[i].marks &^= volatile
	}
	c.volatile, c.lastPardon = c.volatile[:0], now
	c.Flush()
}

// halfword reads code on which a block is going to depend.
func (c *Cache) halfword(pc bus.Addr) (uint16, bool) {
	if s := c.site(pc); s == nil || s.marks&volatile != 0 {
		return 0, false
	}
	at, guard := uint32(pc-bus.L2Base), &c.Arena.Guard
	if guard[at]&arena.GuardCode == 0 {
		guard[at] |= arena.GuardCode
		guard[at+1] |= arena.GuardCode
		c.guarded = append(c.guarded, at/2)
	}
	return binary.LittleEndian.Uint16(c.Arena.RAM[at:]), true
}

func (c *Cache) instruction(pc bus.Addr) (isa.Inst, bool) {
	low, ok := c.halfword(pc)
	var high uint16
	if ok && isa.Length(low) == 4 {
		high, ok = c.halfword(pc + 2)
	}
	return *c.decoder.Decode(uint32(high)<<16 | uint32(low)), ok
}

func (c *Cache) place(pc bus.Addr) (timing.Place, bool) {
	if pc&2 == 0 {
		return timing.Place{PC: pc}, true
	}
	low, ok := c.halfword(pc)
	return timing.PlaceOf(pc, low), ok
}

func (c *Cache) loopRegisters(n uint8) (start, end bus.Addr) {
	slots := &c.Arena.CSR.Slots
	return bus.Addr(slots[csr.SlotLoopStart.OfLoop(n)]), bus.Addr(slots[csr.SlotLoopEnd.OfLoop(n)])
}
