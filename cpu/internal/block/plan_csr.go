package block

import (
	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/csr"
)

func (p *planner) accessCSR(op *Op) verdict {
	in, csrs := &op.Inst, &p.Arena.CSR
	n := csr.Number(in.Imm)
	if !csrs.Permits(n) {
		return refused
	}
	if target, ok := csrs.Common(n, csrfile.Operation(in.Op-isa.CSRWrite), in.WritesCSR()); ok {
		switch {
		case p.goal == keyed:
			return misfit
		case p.clock.pipe.AwaitsDevice():
			return refused
		}
		op.Kind, op.Value, p.tellsTime = Counter, uint32(target), true
		return accepted
	}
	storage, plain := csrs.Plain(n)
	if n == csr.FCSR {
		storage, plain = csrs.Plain(csr.FFlags)
	}
	lags := storage.Slot == csrfile.SlotFRM || storage.Slot.IsLoop() && p.nearLoopEnd(LoopReach)
	if !plain || lags && in.WritesCSR() {
		return refused
	}
	if op.Storage = storage; storage.Slot.IsLoop() && in.WritesCSR() {
		p.loops[(storage.Slot-csrfile.SlotLoopStart)/3] = loopFacts{}
	}
	return accepted
}

// settling stands in for the counters while a block is timed, and notes the cycles whose end they must hear of.
type settling struct {
	held uint32
	// left is how many more cycles a write to PCER or PCMR is on its way.
	left uint8
	ends []cycleEnd
}

type cycleEnd struct {
	at      arena.Events
	held    uint32
	settles bool
}

func (s *settling) pending() bool { return s.left != 0 }

func (s *settling) start(op *Op) {
	target := csrfile.Target(op.Value)
	if s.held = target.Held(); target > csrfile.AllCounters && op.Inst.WritesCSR() {
		s.left = 2
	}
}

// EndCycle implements timing.Counters.
func (s *settling) EndCycle(totals *csr.Totals, _ bool) bool {
	s.ends = append(s.ends, cycleEnd{arena.Pack(totals), s.held, s.pending()})
	s.held, s.left = 0, max(s.left, 1)-1
	return !s.pending()
}

// placeEnds puts an op for each of those cycles around the last op. The first early ones come before it issues.
//
// Nothing can follow an op that leaves the block. The cycle in which it issues may as well come in front,
// as long as it counts the same whatever the op then does; that fails for an access, a float or a CSR, which may trap.
func (p *planner) placeEnds(early int, issued arena.Events) {
	last := p.ops[len(p.ops)-1]
	if in := &last.Inst; !in.Accesses() && in.Class != isa.ClassCSR && in.Class < isa.ClassFloat {
		early = len(p.settling.ends)
	}
	add := func(ends []cycleEnd, due int16) {
		for _, end := range ends {
			p.note(Op{Kind: EndCycle, Value: end.held, Settles: end.settles, Moment: p.moment(end.at)}).Due = due
		}
	}
	p.ops = p.ops[:len(p.ops)-1]
	if add(p.settling.ends[:early], last.Due); last.Kind == Counter {
		last.Moment = p.moment(issued)
	}
	p.moved(len(p.ops)-early, len(p.ops))
	p.ops = append(p.ops, last)
	add(p.settling.ends[early:], -1)
	p.settling.ends = p.settling.ends[:0]
}

func (p *planner) moment(at arena.Events) uint16 {
	p.block.Moments = append(p.block.Moments, at)
	return uint16(len(p.block.Moments) - 1)
}

// noteMasking follows a write to mstatus.
func (p *planner) noteMasking() {
	var at arena.Events
	if p.goal == keyed {
		p.lookUp()
	} else {
		at = arena.Pack(&p.clock.pipe.Totals)
	}
	p.note(Op{Kind: NoteMasking, Moment: p.moment(at)})
}
