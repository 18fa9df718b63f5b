package block

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
)

// keyBits is the most that a key may have. More of them mean fewer look-ups, but each doubles the rows, which much code cannot afford.
func (c *Cache) keyBits() uint8 {
	const smallTable = 1 << 16
	switch {
	case c.Large():
		return 4
	case len(c.table) > smallTable:
		return 6
	}
	return 8
}

// segment is the part of a block since its start or the last Lookup.
type segment struct {
	// segmentStart is when it begins, slack included.
	segmentStart bus.Cycle
	bits         uint8
	width        Slot
	// lookup is 1 + the index of the op in front of it, or 0.
	lookup int
	// keyedAccesses are those whose address is in its key.
	keyedAccesses []known
}

// exit makes room in the row for a way out.
func (p *planner) exit() Slot {
	at := p.width
	p.width += EntrySize << p.bits
	return at
}

func (p *planner) closeSegment() {
	if p.lookup == 0 {
		p.block.width = p.width
	} else {
		p.ops[p.lookup-1].Value = uint32(p.width)
	}
}

// lookUp starts a new segment.
func (p *planner) lookUp() {
	p.note(Op{Kind: Lookup, Exit: p.exit()})
	p.closeSegment()
	p.segment = segment{segmentStart: p.clock.pipe.Now + p.slack, lookup: len(p.ops)}
}

// roomFor makes sure that the key can take so many more bits.
func (p *planner) roomFor(bits uint8) {
	if p.bits != 0 && p.bits+bits > p.keyBits() {
		p.lookUp()
	}
}

// addKey adds an op that puts bits from an instruction's operands into the key, and gives their place.
func (p *planner) addKey(kind Kind, in *isa.Inst, mask, bits uint8) uint8 {
	op := p.note(Op{Kind: kind, Inst: *in, Value: uint32(mask), KeyAt: p.bits})
	if op.Inst.Rd = isa.NoReg; in.Is(isa.PostIncrement) {
		op.Inst.Flags, op.Inst.Imm = in.Flags&^(isa.PostIncrement|isa.Indexed), 0
	}
	p.bits += bits
	return op.KeyAt
}

// divide plans an instruction whose latency depends on its operands.
func (p *planner) divide(op *Op) verdict {
	const ordinaryFloat = 0x3F800000
	in := &op.Inst
	if op.Latency = p.exact.Latency(in, ordinaryFloat, ordinaryFloat); op.Latency == 0 {
		return accepted
	}
	bits, usual := uint8(floatBits), !p.marked(p.pc, oddLatency)
	if op.Kind = TimedFloat; in.Class == isa.ClassDivide {
		op.Kind, op.Latency, bits = Divide, timing.SteadyDivide, divideBits
		usual = usual && p.goal != keyed && (p.Trail == nil || !p.Trail.Stacks()) && p.skipsSteadily(op)
	}
	if usual {
		return accepted
	}
	if p.goal != keyed {
		p.alwaysKeyed = true
		return misfit
	}
	p.roomFor(bits)
	op.Kind, op.keyed, op.KeyAt = Plain, true, p.addKey(KeyLatency, in, 0, bits)
	return accepted
}

// skipsSteadily reports whether the length of a divide leaves no trace in the State.
func (p *planner) skipsSteadily(op *Op) bool {
	trial, probe := timer{Cache: p.Cache, model: p.exact, pipe: p.clock.pipe}, *op
	trial.pipe.Settling, probe.PC = false, p.pc
	trial.issue(&probe, 0, nil)
	trial.finish()
	return trial.pipe.Steady()
}
