package block

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
)

// timeRedirect gives the pipeline after op has sent control to an address.
func (p *planner) timeRedirect(op timing.Op, to bus.Addr) (timing.Pipeline, bool) {
	var readable bool
	op.Redirects = true
	op.Target, readable = p.place(to)
	after, ok := p.time(&op)
	return after, ok && readable
}

// branch goes on in the direction that the interpreter has mostly seen.
func (p *planner) branch(op *timing.Op) bool {
	in, target := op.Inst, p.pc+bus.Addr(op.Inst.Imm)
	taken, ok := p.timeRedirect(*op, target)
	if !ok {
		return false
	}
	backward := target <= p.pc
	bias := p.site(p.pc).bias
	if target != p.start && 4*max(int(bias), -int(bias)) < 3*int(p.site(p.pc).seen) {
		p.wavers = true
	}
	if bias < 0 || bias == 0 && !backward {
		return p.commit(op, Op{Kind: ExitIfTaken, Side: p.exit(&taken, target, Direct)})
	}
	untaken, _ := p.time(op)
	p.emit(in, Op{Kind: ExitIfNotTaken, Side: p.exit(&untaken, op.Next.PC, Direct)})
	p.moveOn(in, &taken, target)
	if backward {
		p.leaveForLoop()
	}
	return true
}

func (p *planner) jump(op *timing.Op) bool {
	in := op.Inst
	target := p.pc + bus.Addr(in.Imm)
	if in.Op == isa.Jalr {
		if p.known&in.Rs1.Set() == 0 {
			return p.indirect(op)
		}
		target = bus.Addr(p.values[in.Rs1]+in.Imm) &^ 1
	}
	after, ok := p.timeRedirect(*op, target)
	if !ok {
		return false
	}
	loops := target <= p.pc && in.Op == isa.Jal && in.Rd == isa.Zero
	p.emit(in, Op{Kind: Constant, Value: uint32(op.Next.PC), Target: target})
	p.moveOn(in, &after, target)
	switch {
	case in.IsCall():
		p.returns = append(p.returns, op.Next.PC)
	case in.IsReturn() && len(p.returns) != 0:
		p.returns = p.returns[:len(p.returns)-1]
	case loops:
		p.leaveForLoop()
	}
	return true
}

// indirect plans a jalr. It can leave for any target if it lands there as a
// jump does that nothing holds up; and it can go on if it returns from a call in this block.
func (p *planner) indirect(op *timing.Op) bool {
	in := op.Inst
	whole, landings := jumpOutcomes(p.Model, p.pipe, *op)
	usual := landings == p.landings
	side := p.bail
	if usual {
		side = p.exit(&whole, 0, Landed)
		p.reach(whole.Now + bus.Cycle(landings[1].Events.Cycles()))
	}
	if last := len(p.returns) - 1; in.IsReturn() && last >= 0 {
		if after, ok := p.timeRedirect(*op, p.returns[last]); ok {
			p.emit(in, Op{Kind: Return, Target: p.returns[last], Side: side})
			p.moveOn(in, &after, p.returns[last])
			p.returns = p.returns[:last]
			return true
		}
	}
	if usual {
		p.emit(in, Op{Kind: Indirect, Side: side})
		p.done = true
	}
	return usual
}
