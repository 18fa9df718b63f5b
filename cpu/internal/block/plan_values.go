package block

import "github.com/pulpemu/pulpemu/cpu/internal/isa"

// value is what a block knows of a register: a constant away from the value
// that some op left behind. Origin 0 stands for zero.
type value struct {
	origin uint16
	offset uint32
}

func (v value) isConstant() bool { return v.origin == 0 }

// known is an access, of whose address the low bits in mask are as in want.
type known struct {
	value
	op                 int
	ranges, mask, want uint8
}

func (k known) at(op int) known {
	k.op = op
	return k
}

// addresses is what a block knows of its registers and accesses, so that these can share their checks.
type addresses struct {
	values  [isa.NoReg + 1]value
	origins uint16
	// leaders are the accesses that check for others, and stores those that test guards.
	leaders, stores []known
	// spaces go with Block.Ranges.
	spaces []space
}

// widestGroup bounds the span that one check covers, so that it seldom fails for an access that is not made.
const widestGroup = 2048

func (a *addresses) unknown() value {
	a.origins++
	return value{origin: a.origins}
}

func (a *addresses) forgetValues() {
	for r := isa.RA; r < isa.NoReg; r++ {
		a.values[r] = a.unknown()
	}
}

func (a *addresses) sum(in *isa.Inst) value {
	if in.Is(isa.Indexed) {
		return a.unknown()
	}
	return value{a.values[in.Rs1].origin, a.values[in.Rs1].offset + in.Imm}
}

func (a *addresses) addressOf(in *isa.Inst) value {
	if in.Is(isa.PostIncrement) {
		return a.values[in.Rs1]
	}
	return a.sum(in)
}

// follow notes what an instruction writes.
func (a *addresses) follow(op *Op) {
	in, result := &op.Inst, a.unknown()
	switch {
	case op.Kind == Constant:
		result = value{offset: op.Value}
	case in.Op == isa.Add && in.Is(isa.Immediate):
		result = a.sum(in)
	case in.Op == isa.Add && in.Rs1 == isa.Zero:
		result = a.values[in.Rs2]
	case in.Is(isa.PostIncrement):
		a.values[in.Rs1] = a.sum(in)
	}
	a.values[in.Rd], a.values[isa.Zero] = result, value{}
}

// moved notes that an access has a new index among the ops.
func (a *addresses) moved(from, to int) {
	for _, list := range [...][]known{a.leaders, a.stores} {
		if last := len(list) - 1; last >= 0 && list[last].op == from {
			list[last].op = to
		}
	}
}

// movedBy gives which of the known low bits of an address still are, a distance further on.
func movedBy(mask, distance uint8) uint8 {
	if distance%4 == 0 {
		return mask
	}
	return mask &^ (mask + 1) // no carry comes from below these
}

// leaderFor gives the earlier access that can check for this one, if any, and adds what is known through it.
func (p *planner) leaderFor(this *known, w *wants) *known {
	for i := range p.leaders {
		l := &p.leaders[i]
		distance := int32(this.offset - l.offset)
		if l.origin != this.origin || l.ranges != this.ranges || distance < -widestGroup || distance > widestGroup {
			continue
		}
		mask := movedBy(l.mask, uint8(distance))
		if want := (l.want + uint8(distance)) & mask; w.checked&^mask == 0 && want&w.aligned == 0 {
			this.mask, this.want = mask, want
			return l
		}
	}
	return nil
}

func (p *planner) needsGuard(in *isa.Inst) bool { return in.Class == isa.ClassStore || p.GuardLoads }

// guard says which guards an access tests. A store may let an earlier one test for it: one to the same bytes, or to the word beside it.
func (p *planner) guard(op *Op, at value, alone bool) {
	const word = 4
	size := int32(op.Inst.Size)
	if op.Inst.Class == isa.ClassLoad {
		op.Access.GuardSize = op.Inst.Size
		return
	}
	if size == word && op.Access.Addr%word == 0 && p.site(p.pc).marks&(hooked|misaligned) == hooked && !p.settling.pending() {
		op.Access.GuardSize, op.Tells = word, true
		return
	}
	for _, earlier := range p.stores {
		s, distance := &p.ops[earlier.op].Access, int32(at.offset-earlier.offset)
		switch from := int32(s.GuardFrom); {
		case earlier.origin != at.origin || alone:
		case distance >= from && distance <= from+int32(s.GuardSize)-size:
			return
		case s.GuardSize == word && size == word && (distance == word || distance == -word):
			s.GuardFrom, s.GuardSize = int8(min(distance, 0)), 2*word
			return
		}
	}
	if op.Access.GuardSize = op.Inst.Size; !alone {
		p.stores = append(p.stores, known{value: at, op: len(p.ops)})
	}
}
