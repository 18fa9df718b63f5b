package block

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
)

// nearLoopEnd reports whether a loop may end so soon that it misses a write to its registers.
func (p *planner) nearLoopEnd(reach bus.Addr) bool {
	for ahead := bus.Addr(2); ahead <= reach && p.Model.Traits().Pipelined; ahead += 2 {
		if p.marked(p.pc+ahead, loopEnd) {
			return true
		}
	}
	return false
}

// setUpLoop notes what an lp instruction writes.
func (p *planner) setUpLoop(in *isa.Inst) bool {
	start, end := LoopWrites(in, p.pc)
	if p.MarkLoopEnd(end) {
		p.stale = true
		return true
	}
	if p.nearLoopEnd(4) || p.marked(p.pc, loopEnd) {
		return false
	}
	p.guardedEnd = 0
	if start != 0 {
		p.loops[in.Loop].start = start
	}
	if end != 0 {
		p.loops[in.Loop].end = end
	}
	return true
}

// loopEnd plans an instruction at which a hardware loop may end, guessing that
// the loops are set up as they are now.
func (p *planner) loopEnd(op *timing.Op) bool {
	in := op.Inst
	if in.Class == isa.ClassDivide || in.Class == isa.ClassFloatDivide || in.Is(isa.EventLoad) || in.Class >= isa.ClassBranch && in.Class <= isa.ClassLoop {
		return false
	}
	planned, ok := p.straight(op)
	if !ok {
		return false
	}
	over, ok := p.time(op)
	if !ok {
		return false
	}
	var rounds []round
	for n, loop := range p.loops {
		guard := Op{Kind: NoLoopGuard, Loop: uint8(n)}
		if loop.end == p.pc {
			after, ok := p.timeLoopBack(*op, loop.start)
			if !ok {
				return false
			}
			guard.Kind, guard.Value = LoopGuard, uint32(loop.start)
			rounds = append(rounds, round{uint8(n), loop.start, after})
		}
		if p.guardedEnd != p.pc {
			p.emit(&noInst, guard)
		}
	}
	if p.emit(in, planned); len(rounds) == 0 {
		p.moveOn(in, &over, op.Next.PC)
		return true
	}
	p.guardedEnd = p.pc
	last := &rounds[len(rounds)-1]
	if first := &rounds[0]; first != last {
		p.emit(&noInst, Op{Kind: LoopBack, Loop: first.loop, Side: p.exit(&first.after, first.start, Direct)})
	}
	p.emit(&noInst, Op{Kind: LoopOn, Loop: last.loop, Side: p.exit(&over, op.Next.PC, Direct)})
	p.moveOn(in, &last.after, last.start)
	p.leaveForLoop()
	return true
}

// round is a hardware loop going back to its start.
type round struct {
	loop  uint8
	start bus.Addr
	after timing.Pipeline
}

func (p *planner) timeLoopBack(op timing.Op, start bus.Addr) (timing.Pipeline, bool) {
	next, startKnown := p.place(start &^ 1)
	beyond, beyondKnown := p.place(p.pc + 4)
	op.LoopBack, op.Next, op.LongAfterLoop = true, next, beyond.Split
	after, ok := p.time(&op)
	return after, ok && startKnown && beyondKnown && start&1 == 0 && p.site(start) != nil
}
