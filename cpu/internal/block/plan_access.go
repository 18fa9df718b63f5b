package block

import (
	"math/bits"
	"slices"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
)

// wants is what the timing of an access depends on, by what it has been seen to do.
type wants struct {
	space
	// The low bits of its address in checked are taken to be as in want. Those in keyed vary.
	checked, want, keyed uint8
	// aligned has those among checked that are 0 because it is aligned.
	aligned uint8
}

// space is where an access may go.
type space struct {
	regions regions
	base    bus.Addr
	// apart says that it must lie within one of the regions, and fenced that it must lie behind the fence.
	apart, fenced bool
	// permission is 0 in machine mode.
	permission csrfile.Permission
}

func (s *space) keysRegion(banked bool) bool { return banked && bits.OnesCount8(uint8(s.regions)) > 1 }

// access plans a load or a store.
func (p *planner) access(op *Op) verdict {
	in, a := &op.Inst, &op.Access
	at, s := p.addressOf(in), *p.site(p.pc)
	if s.regions == outside {
		return p.deviceAccess(op, &s)
	} else if at.isConstant() {
		return p.fixedAccess(op, at)
	}
	if s.regions == 0 {
		p.noteAccess(&s, p.guess(at, in), 1)
		s.varied = bankBits
	}
	if s.regions&allRAM == 0 {
		return refused
	}
	w := p.wantsOf(op, &s)
	ranges, ok := p.rangesOf(w.space, s.last-bus.L2Base+w.base)
	if !ok {
		return refused
	}
	this := known{value: at, ranges: ranges, mask: w.checked, want: w.want}
	alone := s.marks&solo != 0 || w.base != bus.L2Base || w.keysRegion(p.traits.Banked)
	var leader *known
	if !alone {
		leader = p.leaderFor(&this, &w)
	}
	if w.keyed &^= this.mask & bankBits; this.mask&byteBits == byteBits {
		w.keyed &^= byteBits
	}
	if p.goal != keyed && (w.keyed != 0 || w.keysRegion(p.traits.Banked)) {
		p.alwaysKeyed = w.keyed != bankBits || p.clock.pipe.DataOwnsInterleaved() || p.pc >= interleavedBase
		return misfit
	}
	p.keyAccess(op, &w, this)
	checker, checkerSite := a, &s
	if a.Base = w.base; leader != nil {
		distance := int16(at.offset - leader.offset)
		checker, checkerSite = &p.ops[leader.op].Access, p.site(p.ops[leader.op].PC)
		if checker.Low, checker.High = min(checker.Low, distance), max(checker.High, distance+int16(in.Size)); checkerSite.regions == 0 {
			checkerSite = &s
		}
	} else {
		a.Checks, a.High, a.Mask, a.Want, a.Ranges = true, int16(in.Size), w.checked, w.want, ranges
	}
	if p.needsGuard(in) && (!p.behindFence(&s) || !p.fenceIn(checker, checkerSite, w.space)) {
		p.guard(op, at, alone)
	}
	if leader == nil && !alone {
		p.leaders = append(p.leaders, this.at(len(p.ops)))
	}
	return accepted
}

// deviceAccess calls out of the block for a word that has always been a device's.
func (p *planner) deviceAccess(op *Op, s *site) verdict {
	in := &op.Inst
	if s.marks&(quickDevice|awkward) != quickDevice || in.Size != 4 || in.Is(isa.PostIncrement|isa.Indexed) || op.loopBack || p.settling.pending() ||
		p.Trail != nil && p.Trail.Stacks() || !p.Arena.CSR.AllowsAll(permission(in), uint32(s.last), in.Size) {
		return refused
	}
	if p.goal == keyed {
		return misfit
	}
	op.Kind, op.Access.Addr, op.Latency, p.tellsTime = Device, s.last, s.wait, true
	return accepted
}

func (p *planner) fixedAccess(op *Op, at value) verdict {
	in, addr, base := &op.Inst, bus.Addr(at.offset), bus.L2Base
	last := addr + bus.Addr(in.Size) - 1
	if uint32(last) < p.Alias && addr <= last {
		base = 0
	}
	inRAM := p.site(addr-base+bus.L2Base) != nil && p.site(last-base+bus.L2Base) != nil
	if !inRAM || !p.Arena.CSR.AllowsAll(permission(in), uint32(addr), in.Size) || addr/4 != last/4 && !p.mayCross(op) {
		return refused
	}
	op.Access = Access{Fixed: true, Base: bus.L2Base, Addr: addr - base + bus.L2Base}
	switch {
	case !p.needsGuard(in):
	case op.Access.Addr >= p.fence.at:
		p.block.trustsFence = true
	default:
		p.guard(op, value{offset: uint32(op.Access.Addr)}, p.marked(p.pc, solo))
	}
	return accepted
}

func permission(in *isa.Inst) csrfile.Permission {
	if in.Class == isa.ClassStore {
		return csrfile.MayWrite
	}
	return csrfile.MayRead
}

// mayCross reports whether a block can count the access if it crosses a word. For one
// whose result is used next, GVSoC counts a cycle that does not pass.
func (p *planner) mayCross(op *Op) bool {
	return p.traits.Pipelined || op.Inst.Class == isa.ClassStore || p.decode(p.pc+bus.Addr(op.Inst.Len)).Sources&op.Inst.Rd.Set() == 0 && op.Inst.Rd != isa.Zero
}

// guess gives an address for an access that has not been seen yet. If it is wrong, the block is planned anew.
func (p *planner) guess(at value, in *isa.Inst) bus.Addr {
	if i := slices.IndexFunc(p.leaders, func(l known) bool { return l.origin == at.origin }); i >= 0 {
		return p.ops[p.leaders[i].op].Access.Addr &^ 3
	}
	for _, addr := range [...]uint32{p.Arena.Regs[in.Rs1], p.Arena.Regs[isa.SP] - 1} {
		if p.site(bus.Addr(addr)) != nil {
			return bus.Addr(addr) &^ 3
		}
	}
	return bus.L2Base
}

func (p *planner) wantsOf(op *Op, s *site) (w wants) {
	in, banked := &op.Inst, p.traits.Banked
	if w.regions, w.base = allRAM, bus.L2Base; banked {
		w.regions &= s.regions
	}
	if s.regions&direct == 0 {
		w.base = 0
	}
	if p.block.mode.Realm != 0 {
		w.permission = permission(in)
	}
	var needed uint8
	if s.marks&misaligned != 0 && p.mayCross(op) {
		needed, w.apart = byteBits, w.keysRegion(banked)
	} else {
		w.aligned = in.Size - 1
	}
	if banked && w.regions&interleaved != 0 && p.bankMatters(op) {
		needed |= bankBits
	}
	w.checked, w.keyed = needed&^s.varied|w.aligned, needed&s.varied
	w.want = uint8(s.last) & w.checked &^ w.aligned
	return w
}

// bankMatters reports whether timing can tell to which of the interleaved banks an access goes. It
// cannot if data owns them all, and fetch stays away until the next instruction has issued.
func (p *planner) bankMatters(op *Op) bool {
	const reach = 32 // more than fetch runs ahead
	pipe := &p.clock.pipe
	near := func(pc bus.Addr) bool { return pc+reach >= interleavedBase }
	if p.goal == keyed || !pipe.DataOwnsInterleaved() || pipe.AwaitsDevice() || near(pipe.Ahead()) || near(p.pc) || near(op.Next.Start) {
		return true
	}
	next, ok := p.Cache.instruction(op.Next.PC)
	switch {
	case !ok || near(op.Next.PC):
		return true
	case next.Op == isa.Jalr:
		return next.Reads&op.Inst.Rd.Set() == 0
	}
	return next.Op == isa.Jal && near(op.Next.PC+bus.Addr(next.Imm))
}

// rangesOf gives the index of the ranges of a space, with the one that holds likely first, or false if there are none.
func (p *planner) rangesOf(s space, likely bus.Addr) (uint8, bool) {
	if i := slices.Index(p.spaces, s); i >= 0 {
		return uint8(i), true
	}
	size := p.RAMSize
	if s.base == 0 {
		size = p.Alias
	}
	var ranges []Range
	add := func(first, last int) {
		within := csrfile.Range{Low: uint64(first) * timing.PrivateSize, High: uint64(size)}
		if last < 2 {
			within.High = min(within.High, uint64(last+1)*timing.PrivateSize)
		}
		if within.Low, within.High = within.Low+uint64(s.base), within.High+uint64(s.base); s.fenced {
			within.Low = max(within.Low, uint64(p.fence.at))
		}
		if within.Low >= within.High {
			return
		}
		for _, r := range p.Arena.CSR.Allowed(s.permission, within) {
			if ranges = append(ranges, Range{bus.Addr(r.Low), bus.Addr(r.High)}); bus.Addr(r.Low) <= likely && likely < bus.Addr(r.High) {
				ranges[0], ranges[len(ranges)-1] = ranges[len(ranges)-1], ranges[0]
			}
		}
	}
	if first, last := bits.TrailingZeros8(uint8(s.regions)), bits.Len8(uint8(s.regions))-1; s.apart {
		for region := first; region <= last; region++ {
			add(region, region)
		}
	} else {
		add(first, last)
	}
	if len(ranges) == 0 {
		return 0, false
	}
	p.spaces, p.block.Ranges = append(p.spaces, s), append(p.block.Ranges, ranges)
	return uint8(len(p.spaces) - 1), true
}

// keyAccess says how to time an access: by what is known of its address, and for the rest by the key.
func (p *planner) keyAccess(op *Op, w *wants, this known) {
	const inside = 0x40 // any place in the region will do
	a, byRegion := &op.Access, w.keysRegion(p.traits.Banked)
	a.Addr = bus.L2Base + inside + bus.Addr(this.want&^w.keyed)
	if !byRegion {
		a.Addr += timing.PrivateSize * bus.Addr(bits.TrailingZeros8(uint8(w.regions)))
	}
	for _, other := range p.keyedAccesses {
		distance, needed := uint8(this.offset-other.offset), w.keyed|w.checked
		if w.keyed != 0 && !byRegion && other.origin == this.origin && other.ranges == this.ranges && needed&^movedBy(other.mask, distance) == 0 {
			o := &p.ops[other.op].Access
			a.Addr, a.keyMask, a.keyAt, a.distance = o.Addr, o.keyMask, o.keyAt, distance%16
			return
		}
	}
	keyedBits := uint8(bits.OnesCount8(w.keyed))
	if byRegion {
		p.roomFor(regionBits + keyedBits)
		a.regionAt = 1 + p.addKey(KeyRegion, &op.Inst, 0, regionBits)
		p.ops[len(p.ops)-1].Access.Base = w.base
	} else if keyedBits != 0 {
		p.roomFor(keyedBits)
	}
	if keyedBits != 0 {
		a.keyMask, a.keyAt = w.keyed, p.addKey(KeyAddress, &op.Inst, w.keyed, keyedBits)
		if this.mask |= w.keyed; !byRegion {
			p.keyedAccesses = append(p.keyedAccesses, this.at(len(p.ops)))
		}
	}
}
