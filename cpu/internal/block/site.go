package block

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
)

// site is what is known about one halfword of RAM.
type site struct {
	// last is where the access here last went in RAM, or if it never has, to a device.
	last  bus.Addr
	marks marks
	// regions are those to which it has gone, and varied has the low bits in which its addresses have differed.
	regions regions
	varied  uint8
	// revision counts the changes to what plans assume of the instruction.
	revision uint8
	heat     uint8
	// bias is how many more of the last seen runs of a branch took it than did not.
	seen uint8
	bias int8
	// fixed counts the fixed blocks that start here.
	fixed uint8
	// strikes counts the rewrites that have cost blocks since the last pardon.
	strikes uint8
	// wait is how much later than L2 that device answers.
	wait uint8
}

type marks uint16

const (
	// stop says that the interpreter must run the instruction here.
	stop marks = 1 << iota
	// planned says that a block has the instruction here; starts, that one starts here; keyedStarts, a keyed one.
	planned
	starts
	keyedStarts
	// head says that the firmware comes here by itself from elsewhere, and not only from an interrupt.
	head
	misaligned
	// low says that the access has gone in front of the fence.
	low
	// hooked says that an observer has been told of the store.
	hooked
	// solo says that the access must check for itself alone.
	solo
	// oddLatency says that the divide or root here has been quicker than usual.
	oddLatency
	// quickDevice says that the access has gone to a device the short way; awkward, that it has also gone otherwise, or taken another time.
	quickDevice
	awkward
)

// regions is a set of the parts of the address space that plans tell apart.
type regions uint8

const (
	private0 regions = 1 << iota
	private1
	interleaved
	direct
	alias
	outside

	allRAM = private0 | private1 | interleaved

	interleavedBase = bus.L2Base + 2*timing.PrivateSize
	// The low bits of an address tell its place in a word, and its bank among the interleaved ones.
	byteBits, bankBits uint8 = 3, 12
)

func regionOf(addr bus.Addr) regions { return 1 << min((addr-bus.L2Base)/timing.PrivateSize, 2) }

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

func (c *Cache) isLoopEnd(pc bus.Addr) bool {
	return c.site(pc) != nil && c.Arena.LoopEnds[halfwordOf(pc)]
}

func (s *site) learn(m marks) {
	if s.marks&m == 0 {
		s.marks |= m
		s.revision++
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

// Accessed records where the interpreter made the access at pc.
func (c *Cache) Accessed(pc, addr bus.Addr, size uint8) {
	if s := c.site(pc); s != nil {
		c.noteAccess(s, addr, size)
	}
}

func (c *Cache) noteAccess(s *site, addr bus.Addr, size uint8) {
	regions, varied, way := s.regions, s.varied, direct
	if uint32(addr) < c.Alias {
		addr, way = addr+bus.L2Base, alias
	}
	if c.site(addr) == nil {
		regions |= outside
	} else {
		for _, field := range [...]uint8{byteBits, bankBits} {
			if regions&allRAM != 0 && uint8(addr^s.last)&field != 0 {
				varied |= field
			}
		}
		if regions, s.last = regions|regionOf(addr)|way, addr; uint8(addr)&(size-1) != 0 {
			s.learn(misaligned)
		}
		if addr < c.fence.at {
			s.learn(low)
		}
	}
	if regions != s.regions || varied != s.varied {
		s.regions, s.varied = regions, varied
		s.revision++
	}
}

// Answered records how a device has answered the access at pc.
func (c *Cache) Answered(pc, addr bus.Addr, wait bus.Cycle, quick bool) {
	longestWait := bus.Cycle(12)
	if c.traits.Pipelined {
		longestWait = 4 // the access stays in execute, which Overrun has to cover
	}
	switch s := c.site(pc); {
	case s == nil || s.regions != outside:
	case !quick || wait > longestWait || s.marks&quickDevice != 0 && timing.Route(s.last, bus.Cycle(s.wait)) != timing.Route(addr, wait):
		s.learn(awkward)
	default:
		s.last, s.wait = addr, uint8(wait)
		s.learn(quickDevice)
	}
}

// Hooked records that an observer has been told of the store at pc.
func (c *Cache) Hooked(pc bus.Addr) {
	if s := c.site(pc); s != nil {
		s.learn(hooked)
	}
}

// Divided records the latency of the divide or root at pc.
func (c *Cache) Divided(pc bus.Addr, latency uint8) {
	if s := c.site(pc); s != nil && latency != 0 && latency < timing.SteadyDivide {
		s.learn(oddLatency)
	}
}

// Revise follows the step to which a block has bailed. It drops the block if a new plan would do better.
func (c *Cache) Revise(b *Block, index uint16) {
	op := &b.Ops[index]
	s := c.site(op.PC)
	if s == nil || int(b.ID) >= len(c.blocks) || c.blocks[b.ID] != b {
		return
	}
	if a := &op.Access; op.Kind == Plain && s.revision == op.revision && (a.Checks && a.High-a.Low > int16(op.Inst.Size) || a.GuardSize > op.Inst.Size) {
		s.learn(solo)
	}
	if s.revision != op.revision {
		c.drop(b)
		c.site(b.PC).heat = c.Warmup
	}
}

// Foresee precedes that step. If the block has bailed because a loop or mtvec is set up otherwise, it notes that.
func (c *Cache) Foresee(b *Block, index uint16) {
	const mostRevisions = 12
	switch op := &b.Ops[index]; op.Kind {
	case Trap:
		if s := c.site(op.PC); c.Arena.CSR.Slots[csrfile.SlotMTVec] != op.Value && s.revision < mostRevisions {
			s.revision++
		}
	case LoopGuard, NoLoopGuard:
		s, end := c.site(op.PC), loopEnd{bus.Addr(op.Value), op.Loop}
		if start := c.liveStart(end); start != 0 && start != op.Target.PC && s.revision < mostRevisions {
			c.loopStarts[end] = start
			s.revision++
		}
	}
}

// loopEnd is an address at which one of the hardware loops ends.
type loopEnd struct {
	pc   bus.Addr
	loop uint8
}

// liveStart gives the start of the loop if it ends there now, or 0.
func (c *Cache) liveStart(end loopEnd) bus.Addr {
	if slots := &c.Arena.CSR.Slots; bus.Addr(slots[csrfile.SlotLoopEnd.OfLoop(end.loop)]) == end.pc {
		return bus.Addr(slots[csrfile.SlotLoopStart.OfLoop(end.loop)])
	}
	return 0
}
