package block

import (
	"cmp"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
)

// loopFacts is what a block knows of a hardware loop's registers. Any that is 0 is unknown.
type loopFacts struct {
	start, end, notEnd bus.Addr
	// The count is at least least, and less than fewer.
	least, fewer uint8
}

// noLoop is neither of the two.
const noLoop = 2

// nearLoopEnd reports whether a loop may end so soon that it misses a write to its registers.
func (p *planner) nearLoopEnd(reach bus.Addr) bool {
	for ahead := bus.Addr(2); ahead <= reach && p.traits.Pipelined; ahead += 2 {
		if p.isLoopEnd(p.pc + ahead) {
			return true
		}
	}
	return p.isLoopEnd(p.pc)
}

// setUpLoop notes what an lp instruction writes.
func (p *planner) setUpLoop(in *isa.Inst) verdict {
	start, end := LoopWrites(in, p.pc)
	if p.MarkLoopEnd(end) {
		return stale
	}
	if p.nearLoopEnd(4) {
		return refused
	}
	l := &p.loops[in.Loop]
	if l.start = cmp.Or(start, l.start); end != 0 {
		l.end, l.notEnd = end, 0
	}
	if in.Is(isa.Immediate) || in.Op == isa.LoopCount || in.Op == isa.LoopSetup {
		l.least, l.fewer = 0, 0
	}
	return accepted
}

// turnAt adds the tests that make sure of which loop, if any, goes round after the instruction
// at an address, and gives its start. Passing is the loop that counts a pass before then.
func (p *planner) turnAt(pc bus.Addr, passing uint8) (loop uint8, start bus.Addr, ok bool) {
	if !p.isLoopEnd(pc) {
		return noLoop, 0, true
	}
	in, ok := p.Cache.instruction(pc)
	if !ok || p.settling.pending() {
		return noLoop, 0, false
	}
	for n := uint8(0); n < noLoop && in.Issues() && in.Class != isa.ClassJump; n++ {
		l, end, needed := &p.loops[n], loopEnd{pc, n}, uint8(2)
		if n == passing {
			needed++
		}
		if l.end != 0 && l.end != pc || l.notEnd == pc || l.fewer != 0 && l.fewer <= needed {
			continue
		}
		if start = cmp.Or(p.loopStarts[end], p.liveStart(end)); l.end == pc {
			start = cmp.Or(l.start, start)
		}
		if start == 0 {
			l.notEnd = pc
			p.note(Op{Kind: NoLoopGuard, Loop: n, Value: uint32(pc)})
			continue
		}
		p.testCount(n, needed)
		if l.end != pc || l.start != start {
			l.start, l.end, p.loopStarts[end] = start, pc, start
			p.note(Op{Kind: LoopGuard, Loop: n, Value: uint32(pc), Target: timing.Place{PC: start}})
		}
		return n, start, start&1 == 0 && p.site(start) != nil
	}
	return noLoop, 0, true
}

// testCount leaves, unless a loop has enough passes left, for a block that knows that it has not.
func (p *planner) testCount(n, needed uint8) {
	if l := &p.loops[n]; l.least < needed {
		op := p.note(Op{Kind: LoopTest, Loop: n, Value: uint32(needed), Exit: p.exit(), fewer: [2]uint8{p.loops[0].fewer, p.loops[1].fewer}})
		op.fewer[n], l.least = needed, needed
	}
}

func (p *planner) countPass(n uint8) {
	p.note(Op{Kind: CountPass, Loop: n})
	l := &p.loops[n]
	l.least, l.fewer, p.turnsHardware = l.least-1, max(l.fewer, 1)-1, true
}

// placeNext works out what fetch delivers after an instruction.
func (p *planner) placeNext(op *Op) bool {
	loop, start, ok := p.turnAt(p.pc, noLoop)
	switch in := &op.Inst; {
	case !ok || loop != noLoop && in.Class >= isa.ClassBranch && in.Class <= isa.ClassLoop:
		return false
	case loop != noLoop:
		beyond, beyondKnown := p.place(p.pc + 4)
		op.Next, ok = p.target(start)
		op.Loop, op.loopBack, op.longAfterLoop, ok = loop, true, beyond.Split, ok && beyondKnown
	case !p.traits.Banked || in.Op == isa.Jal:
		return true
	default:
		op.Next, ok = p.place(op.Next.PC)
	}
	return ok && p.lookAhead(&op.Next, loop)
}

func (p *planner) placeTarget(op *Op, pc bus.Addr) (ok bool) {
	op.Target, ok = p.target(pc)
	return ok && p.lookAhead(&op.Target, noLoop)
}

// lookAhead finds whether fetch turns back at a place that it comes to next.
func (p *planner) lookAhead(at *timing.Place, passing uint8) bool {
	if !p.traits.Banked {
		return true
	}
	loop, start, ok := p.turnAt(at.PC, passing)
	at.Loops, at.Start = loop != noLoop, start
	return ok
}
