package block

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
)

const (
	// maxLength is the most instructions in a block.
	maxLength = 128
	// joinLength is the length from which a block ends where another starts, rather than repeat it.
	joinLength = 16
	// A loop is unrolled up to maxPasses times, a hardware loop twice that, as far as fits in unrolledLength.
	maxPasses, unrolledLength = 4, 48
	// maxWavers is how many branches without a clear direction a block goes past.
	maxWavers = 3
	// A block that only joins another ends at a multiple of joinStride, so that the next can be shared.
	joinStride = 32
)

// path is the way that the block has taken so far.
type path struct {
	// passes counts the returns to its start, and wavers the branches that have no clear direction.
	passes, wavers int
	// closing says that it ends behind the next branch or jump, or at meeting, where its last branch leads.
	closing bool
	meeting bus.Addr
	// turned says that the last instruction was one of those, and turnsHardware that a hardware loop has gone round.
	turned, turnsHardware bool
	mustEnd               bool
	// returns are the return addresses of the calls that it has followed.
	returns []bus.Addr
}

// endsHere reports whether the block should end in front of p.pc.
func (p *planner) endsHere() bool {
	turned, start := p.turned, p.block.PC
	p.turned = false
	const opsOfOne = 16 // more than an instruction has
	switch startsHere := p.marked(p.pc, head) && p.marked(p.pc, starts); {
	case p.mustEnd || p.length >= maxLength+2 || len(p.ops) >= 1<<OpBits-2*opsOfOne:
		return true
	case p.settling.pending():
		return false
	case p.block.joins:
		return turned || startsHere || p.pc/joinStride != (start+joinStride/4)/joinStride && p.pc/joinStride != start/joinStride
	case p.pc != start:
		return p.length >= maxLength || p.closing && (turned || p.pc == p.meeting) ||
			p.passes == 0 && p.length >= joinLength && len(p.returns) == 0 && startsHere
	}
	most := maxPasses
	if p.turnsHardware {
		most *= 2
	}
	p.passes++
	return p.wavers != 0 || len(p.returns) != 0 || p.passes >= most || p.length+p.length/p.passes > unrolledLength
}

// leaveForLoop ends the block at the head of a loop other than its own, which should start a block.
func (p *planner) leaveForLoop() {
	if p.pc != p.block.PC || p.block.joins {
		p.leave()
	}
}

// branch goes on in the direction that the interpreter has mostly seen.
func (p *planner) branch(op *Op) verdict {
	target := p.pc + bus.Addr(op.Inst.Imm)
	if !p.placeTarget(op, target) {
		return refused
	}
	s, backward := p.site(p.pc), target <= p.pc
	taken := s.bias > 0 || s.bias == 0 && backward
	p.turned = p.closing || p.block.joins
	if target != p.block.PC && 4*max(int(s.bias), -int(s.bias)) < 3*int(s.seen) {
		if p.wavers++; !backward && !p.closing && (p.Large() || p.wavers >= maxWavers) {
			taken, p.closing, p.meeting = false, true, target
		}
	}
	if op.Kind, op.Exit = ExitIfTaken, p.exit(); taken {
		op.Kind = ExitIfNotTaken
	}
	if p.commit(op); taken && backward {
		p.leaveForLoop()
	}
	return accepted
}

func (p *planner) jump(op *Op) verdict {
	in, target := &op.Inst, p.pc+bus.Addr(op.Inst.Imm)
	if in.Op == isa.Jalr {
		if !p.values[in.Rs1].isConstant() {
			return p.indirect(op)
		}
		target = bus.Addr(p.values[in.Rs1].offset+in.Imm) &^ 1
	}
	if !p.placeTarget(op, target) {
		return refused
	}
	loops := target <= p.pc && in.Op == isa.Jal && in.Rd == isa.Zero
	op.Kind, op.Value, p.turned = Constant, uint32(op.Next.PC), true
	p.commit(op)
	switch {
	case (in.IsCall() || in.IsReturn()) && p.Trail != nil && p.Trail.Stacks():
		p.leave()
	case in.IsCall():
		p.returns = append(p.returns, op.Next.PC)
	case in.IsReturn() && len(p.returns) != 0:
		p.returns = p.returns[:len(p.returns)-1]
	case loops:
		p.leaveForLoop()
	}
	return accepted
}

// indirect plans a jalr or an mret, behind which the block goes on only if it returns from a call in the block.
func (p *planner) indirect(op *Op) verdict {
	op.Kind, op.Exit, op.Target.PC = Indirect, p.exit(), p.pc&^3
	if last := len(p.returns) - 1; op.Inst.IsReturn() && last >= 0 && !p.isLoopEnd(p.returns[last]) {
		if target, ok := p.target(p.returns[last]); ok {
			op.Kind, op.Target, p.returns, p.turned = Return, target, p.returns[:last], true
		}
	}
	if op.Inst.Op == isa.Mret {
		op.Kind, op.Tells = TrapReturn, p.WatchTraps
	}
	if p.commit(op); op.Kind != Return {
		p.closeSegment()
		p.done = true
	}
	return accepted
}
