package block

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
	"github.com/pulpemu/pulpemu/csr"
)

// Landing is the part of an indirect jump that depends on its target. A Landed
// exit counts the jump as if the target did not straddle two words.
type Landing struct {
	State  timing.State
	Events arena.Events
}

// jumpOutcomes times a jump to a whole and to a split target. It gives the
// pipeline after the first, and the landing of each.
func jumpOutcomes(model timing.Model, from timing.Pipeline, op timing.Op) (timing.Pipeline, [2]Landing) {
	whole, split := from, from
	op.Redirects = true
	advance(model, &whole, &op)
	op.Target.Split = true
	advance(model, &split, &op)
	extra := split.Totals.Since(whole.Totals)
	return whole, [2]Landing{{State: whole.State}, {split.State, arena.Pack(&extra)}}
}

// landings gives the outcomes of a jump that nothing holds up.
func landings(model timing.Model) [2]Landing {
	const jumpToZero = 0x67
	in := isa.Decode(jumpToZero, false)
	_, both := jumpOutcomes(model, timing.Boot(0), timing.Op{Inst: &in})
	return both
}

func advance(model timing.Model, p *timing.Pipeline, op *timing.Op) {
	model.Issue(p, op, bus.Never)
	model.Finish(p, op)
}

// Landing gives the landing at an address in RAM.
func (c *Cache) Landing(pc bus.Addr) *Landing {
	if timing.PlaceOf(pc, uint16(c.Arena.RAM[pc-bus.L2Base])).Split {
		return &c.landings[1]
	}
	return &c.landings[0]
}

// Land completes an indirect jump to an address in RAM, adding its events to
// the frame.
func (c *Cache) Land(pc bus.Addr, left int64) Outcome {
	landing := c.Landing(pc)
	c.Arena.Frame.Events.Add(&landing.Events)
	b := c.first(pc)
	for b != nil && !b.Landing {
		b = b.sibling
	}
	return Outcome{State: &landing.State, Position: Position{PC: pc}, Left: left - landing.Events.Cycles(), Next: b}
}

// counted gives the events of a pipeline that started from nothing.
func counted(p *timing.Pipeline) arena.Events {
	totals := p.Totals
	totals[csr.Cycles] = uint64(p.Now)
	return arena.Pack(&totals)
}
