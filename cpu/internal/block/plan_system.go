package block

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
)

// holdsSystem reports whether the block can have an instruction that the controller carries out.
func (p *planner) holdsSystem(in *isa.Inst) bool {
	traps := in.Op == isa.Ecall || in.Op == isa.Mret
	return (in.Class == isa.ClassFence || traps && p.block.mode.Realm == 0) && !p.settling.pending()
}

// refetch plans a fence.
func (p *planner) refetch(op *Op) verdict {
	if p.isLoopEnd(op.Next.PC) || !p.placeTarget(op, op.Next.PC) {
		return refused
	}
	op.Kind = Fence
	p.commit(op)
	return accepted
}

// trap follows an ecall into its handler.
func (p *planner) trap(op *Op) verdict {
	op.Kind, op.Value, op.Tells = Trap, p.Arena.CSR.Slots[csrfile.SlotMTVec], p.WatchTraps
	if p.isLoopEnd(bus.Addr(op.Value&^3)) || !p.placeTarget(op, bus.Addr(op.Value&^3)) {
		return refused
	}
	p.commit(op)
	p.turned, p.returns = true, nil
	return accepted
}
