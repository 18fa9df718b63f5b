package timing

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/csr"
)

// GVSoC has the rules of that simulator: an instruction takes effect in its
// first cycle, and its cost depends only on itself and on the next in memory.
type GVSoC struct {
	// CSRs are the registers of the core; nil when planning.
	CSRs *csrfile.File
}

// Traits implements Model.
func (*GVSoC) Traits() Traits { return Traits{LateTimer: true} }

// Follower implements Model.
func (*GVSoC) Follower(op *Op) (bus.Addr, bool) {
	return op.PC + bus.Addr(op.Inst.Len), resultCost(op.Inst.Class) != 0
}

// Latency implements Model.
func (*GVSoC) Latency(*isa.Inst, uint32, uint32) uint8 { return 0 }

// Issue implements Model.
func (*GVSoC) Issue(p *Pipeline, _ *Op, limit bus.Cycle) bool { return p.Now <= limit }

// Grant implements Model.
func (*GVSoC) Grant(p *Pipeline, _ *Op) bus.Cycle { return p.Now }

// resultCost gives the cost of an instruction that pays one more if its result is used next, else 0.
func resultCost(class isa.Class) bus.Cycle {
	switch class {
	case isa.ClassLoad, isa.ClassMul:
		return 1
	case isa.ClassMulHigh:
		return 2
	case isa.ClassFloatDivide:
		return 8
	case isa.ClassDivide:
		return 30
	}
	return 0
}

// gvsocSources gives the registers that GVSoC's decoder lists as inputs.
func gvsocSources(in *isa.Inst) isa.RegSet {
	const nop = 0x13
	switch {
	case in.Class == isa.ClassLoad, in.Raw == nop:
		return 0
	case in.Class == isa.ClassStore:
		return in.Rs1.Set() | in.Rs2.Set()
	case in.Op == isa.Lui && in.Len == 2:
		return in.Rd.Set()
	case in.Op == isa.Jalr && in.Len == 2, in.Op == isa.FenceI, in.Op == isa.Ecall:
		return in.Sources | isa.Zero.Set()
	}
	return in.Sources
}

// Finish implements Model.
func (m *GVSoC) Finish(p *Pipeline, op *Op) {
	in, totals := op.Inst, &p.Totals
	cost, used := resultCost(in.Class), false
	if cost != 0 {
		if used = gvsocSources(op.Follower)&in.Rd.Set() != 0; used {
			cost++
		}
		if cost > 1 {
			totals[csr.LoadStall]++
		}
	}
	cost = max(cost, 1)
	compressed := in.Len == 2
	switch in.Class {
	case isa.ClassLoad, isa.ClassStore:
		cost += m.access(p, op, used)
		compressed = compressed && !in.Is(isa.FloatAccess)
	case isa.ClassJump:
		cost = 2
		totals[csr.Jump]++
	case isa.ClassBranch:
		totals[csr.Branch]++
		if op.Redirects {
			cost = 3
			totals[csr.BranchTaken]++
		}
	case isa.ClassWait:
		cost = 0
	}
	if op.StartsCounting && !p.alert {
		m.CSRs.Overlook(csr.Cycles)
		m.CSRs.Overlook(csr.Instr)
	}
	if compressed {
		totals[csr.Compressed]++
	}
	totals[csr.Instr]++
	totals[csr.Cycles] += uint64(cost)
	p.Now += cost
	p.alert = in.Class == isa.ClassCSR || in.Class == isa.ClassReturn || in.Class == isa.ClassWait
}

// access counts a load or store and gives its extra cycles.
func (*GVSoC) access(p *Pipeline, op *Op, used bool) (extra bus.Cycle) {
	totals := &p.Totals
	switch {
	case op.Inst.Is(isa.FloatAccess): // GVSoC counts neither flw nor fsw
	case op.Inst.Class == isa.ClassStore:
		totals[csr.Store]++
	default:
		totals[csr.Load]++
	}
	for _, t := range op.Transfer[:op.Transfers] {
		extra += t.Wait
		p.Now += t.Frozen
	}
	countExternal(p, op)
	if op.Transfers == 2 {
		totals[csr.Load]++ // GVSoC counts the second half of a store as a load too
		if used {
			totals[csr.Cycles]++ // counted, although the two stalls overlap
		} else {
			extra++
		}
	}
	return extra
}

// Interrupt implements Model.
func (*GVSoC) Interrupt(p *Pipeline, _ *Op) { p.alert = false }

// Dismiss implements Model.
func (*GVSoC) Dismiss(*Pipeline, *Op) {}

// Sleep implements Model.
func (*GVSoC) Sleep(p *Pipeline, _ *Op, until bus.Cycle) { p.Now = until }

// Wake implements Model.
func (*GVSoC) Wake(p *Pipeline, _ *Op, slept bool) {
	p.Now++
	p.Totals[csr.Cycles]++
	if slept {
		p.Totals[csr.Cycles]++
	}
}

func countExternal(p *Pipeline, op *Op) {
	for i := range op.Transfers {
		if t := &op.Transfer[i]; t.External {
			p.CountExternal(op.Inst.Class == isa.ClassStore, t.Wait)
		}
	}
}

// CountExternal counts a transfer that leaves L2, and its cycles from grant to answer.
func (p *Pipeline) CountExternal(store bool, wait bus.Cycle) {
	count, cycles := csr.LoadExt, csr.LoadExtCycles
	if store {
		count, cycles = csr.StoreExt, csr.StoreExtCycles
	}
	p.Totals[count]++
	p.Totals[cycles] += 1 + uint64(wait)
}
