package timing

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/csr"
)

// executeStage is the zero value when it is empty.
type executeStage struct {
	// ports are the transfers still to be granted, the next one first.
	ports     [2]port
	transfers uint8
	class     isa.Class
	// busy is how many cycles the unit needs after this one; for fdiv and fsqrt, their latency.
	busy uint8
	// result is the register that it writes other than by loading, or Zero.
	result isa.Reg
	// aluPort says that it writes through the ALU's port, be it to x0.
	aluPort bool
	// bubble says that it holds a leftover, stuck behind a slow transfer, which gives no result.
	bubble bool
}

// port is the way to a transfer's target.
type port struct {
	// wait is how many cycles later than L2 the target answers.
	wait uint8
	bank bank
}

// writeBackStage is the transfer that has been granted and not yet answered.
type writeBackStage struct {
	// answerIn is 1 in the cycle of the answer, and 0 when there is no transfer.
	answerIn uint8
	bridged  bool
	load     bool
	loaded   isa.Reg
	// lastLoad is the destination of the latest load issued, while any load is under way.
	lastLoad isa.Reg
}

// floatDivider is the fdiv or fsqrt that has left execute.
type floatDivider struct {
	// returnIn is 1 in the cycle of its return, and 0 when there is none.
	returnIn uint8
	result   isa.Reg
}

// maxWait keeps a device's delay within the fields that hold it.
const maxWait = 1<<8 - 2

// startExecute puts the instruction that has just issued into execute.
func (p *Pipeline) startExecute(op *Op, banks bool) {
	in, ex := op.Inst, &p.execute
	ex.class = isa.ClassALU
	if in.Rd != isa.NoReg {
		ex.result, ex.aluPort = in.Rd, in.Class < isa.ClassFloat
	}
	switch in.Class {
	case isa.ClassMulHigh:
		ex.class, ex.busy = in.Class, mulHighLatency-1
	case isa.ClassDivide:
		ex.busy = op.Latency - 1
	case isa.ClassFloatDivide:
		ex.class, ex.busy = in.Class, op.Latency
	case isa.ClassBranch, isa.ClassFloat:
		ex.class = in.Class
	case isa.ClassLoad, isa.ClassStore:
		ex.class, ex.transfers, ex.result, ex.aluPort = in.Class, op.Transfers, isa.Zero, in.Is(isa.PostIncrement)
		if ex.aluPort {
			ex.result = in.Rs1
		}
		if in.Class == isa.ClassLoad {
			p.writeBack.lastLoad = in.Rd
		}
		for i := range op.Transfers {
			ex.ports[i] = portOf(&op.Transfer[i], banks)
		}
		countExternal(p, op)
	}
}

// Route gives all that the timing of a transfer takes from it.
func Route(addr bus.Addr, wait bus.Cycle) uint16 {
	return uint16(bankOf(addr))<<8 | uint16(min(wait, maxWait))
}

func portOf(t *Transfer, banks bool) port {
	p := port{wait: uint8(min(t.Wait, maxWait))}
	if b := bankOf(t.Addr); banks || b == bridge {
		p.bank = b
	}
	return p
}

// Grant implements Model.
func (*RI5CY) Grant(p *Pipeline, op *Op) bus.Cycle {
	answer, bridged := p.Now, false
	if ex, wb := &p.execute, &p.writeBack; ex.transfers != 0 {
		answer, bridged = p.Now+1+bus.Cycle(ex.ports[0].wait), ex.ports[0].bank == bridge
	} else if wb.answerIn != 0 {
		answer, bridged = p.Now+bus.Cycle(wb.answerIn)-1, wb.bridged
	}
	grant := func() bus.Cycle {
		if bridged {
			return max(p.Now+1, answer+1)
		}
		return max(p.Now+1, answer)
	}
	if op.Transfers == 1 {
		first := portOf(&op.Transfer[0], false)
		answer, bridged = grant()+1+bus.Cycle(first.wait), first.bank == bridge
	}
	return grant()
}

// unwritten gives the registers whose new values have not reached the register
// file, which is the only place that jalr reads. The core sees a result only at
// the write port, so it misses one that the divide unit keeps from there.
func (s *State) unwritten() isa.RegSet {
	set := s.writeBack.loaded.Set()
	if s.divider.returnIn == 0 || s.divider.returnIn > 1 && s.execute.aluPort {
		set |= s.execute.result.Set()
	}
	if s.execute.class == isa.ClassLoad {
		set |= s.writeBack.lastLoad.Set()
	}
	return set
}

// floatHazards gives what the divide unit holds against in. Writes says that in
// is live and not stalled by a load, so that its destination counts too.
func (s *State) floatHazards(in *isa.Inst, writes bool) (h hazards) {
	if in.Class == isa.ClassCSR {
		h = csrHazard
	}
	result := s.divider.result
	switch s.divider.returnIn {
	case 0:
		result = s.execute.result
	case 1:
		return h
	}
	if s.floatReads(in)&result.Set() != 0 || writes && in.Class == isa.ClassLoad && in.Rd == result {
		h |= floatHazard
	}
	return h
}

// floatReads gives the registers that in shows the divide unit. Execute borrows decode's second
// operand for the first half of a word-crossing access, and its third in the middle of a mulh.
func (s *State) floatReads(in *isa.Inst) isa.RegSet {
	rs2IsThird := in.Op == isa.FAdd || in.Op == isa.FSub || in.Class == isa.ClassStore
	switch ex := &s.execute; {
	case ex.transfers == 2 && !rs2IsThird:
		return in.Rs1.Set() | in.Rs3.Set()
	case ex.class == isa.ClassMulHigh && ex.busy != 0 && ex.busy < mulHighLatency-1 && rs2IsThird:
		return in.Rs1.Set()
	}
	return in.FloatReads()
}

// requests reports whether execute asks the bus for a transfer in this cycle.
func (s *State) requests() bool {
	wb := &s.writeBack
	return s.execute.transfers != 0 && (wb.answerIn == 0 || wb.answerIn == 1 && (!wb.bridged || s.execute.ports[0].bank != bridge))
}

// executeReady reports whether execute can take an instruction at the end of this cycle.
func (s *State) executeReady(lost masters) bool {
	ex := &s.execute
	switch {
	case ex.class == isa.ClassBranch:
		return true
	case s.writeBack.answerIn > 1, s.divider.returnIn == 1 && ex.aluPort:
		return false
	case ex.transfers != 0:
		return ex.transfers == 1 && lost&dataLost == 0 && s.requests()
	case ex.class >= isa.ClassFloat:
		return s.divider.returnIn == 0
	}
	return ex.busy == 0
}

// executeValid reports whether execute has a result in this cycle, which is what ends
// a flush. The divide unit's will do, although it keeps the instruction there a cycle longer.
func (s *State) executeValid(lost masters) bool {
	switch ex := &s.execute; {
	case s.writeBack.answerIn > 1, ex.bubble:
		return false
	case ex.transfers != 0:
		return lost&dataLost == 0 && s.requests()
	case ex.class == isa.ClassFloatDivide:
		return s.divider.returnIn == 1
	case ex.class == isa.ClassFloat:
		return s.divider.returnIn <= 1
	}
	return s.execute.busy == 0
}

// advanceExecute ends the cycle for execute, write-back and the divide unit.
func (p *Pipeline) advanceExecute(ready bool, h hazards, lost masters) {
	ex, wb := &p.execute, &p.writeBack
	granted := lost&dataLost == 0 && p.requests()
	if wb.answerIn != 0 {
		if wb.answerIn--; wb.answerIn == 0 {
			*wb = writeBackStage{lastLoad: wb.lastLoad}
			if ex.class != isa.ClassLoad {
				wb.lastLoad = isa.Zero
			}
		}
	}
	if p.divider.returnIn != 0 {
		p.advanceDivider(h)
	} else if ex.class == isa.ClassFloatDivide {
		// One that cannot leave execute starts all the same, and again once it has returned.
		p.divider = floatDivider{ex.busy, ex.result}
	}
	if granted {
		p.transfer()
	}
	switch {
	case !ready:
		if ex.busy != 0 && ex.class != isa.ClassFloatDivide {
			ex.busy--
		}
		return
	case ex.class == isa.ClassBranch:
		p.Totals[csr.Branch]++
	}
	*ex = executeStage{}
}

// transfer hands a granted transfer to write-back. The last one stays in
// execute too, and is made again if the instruction cannot leave.
func (p *Pipeline) transfer() {
	ex, wb := &p.execute, &p.writeBack
	wb.answerIn, wb.bridged = ex.ports[0].wait+1, ex.ports[0].bank == bridge
	if wb.load = ex.class == isa.ClassLoad; wb.load {
		wb.loaded = wb.lastLoad
		p.Totals[csr.Load]++
	} else {
		p.Totals[csr.Store]++
	}
	if ex.transfers == 2 {
		*ex = executeStage{ports: [2]port{ex.ports[1]}, transfers: 1, class: ex.class}
	}
}

func (p *Pipeline) advanceDivider(h hazards) {
	if p.execute.class >= isa.ClassFloat && h&floatHazard == 0 {
		p.Totals[csr.FPUBusy]++
	}
	if p.divider.returnIn--; p.divider.returnIn == 0 {
		p.divider = floatDivider{}
		if p.execute.aluPort {
			p.Totals[csr.FPUWriteBack]++
		}
	}
}

// Lead bounds the cycles by which what is still under way can hold up all that follows.
func (s *State) Lead() uint16 {
	const refill, conflicts, useOfResult = 2, 3, 2
	return refill + useOfResult + conflicts*uint16(s.execute.transfers) + s.Lingering()
}

// Lingering is the part of that which is owed to slow units and devices.
func (s *State) Lingering() uint16 {
	ex := &s.execute
	cycles := uint16(ex.busy) + uint16(max(s.writeBack.answerIn, 1)-1) + uint16(s.divider.returnIn) + uint16(ex.ports[0].wait) + uint16(ex.ports[1].wait)
	if ex.class == isa.ClassFloatDivide {
		cycles += uint16(ex.busy) + 2 // it may have to start again
	}
	return cycles
}

// AwaitsDevice reports whether an access that takes longer than one to L2 is under way.
func (s *State) AwaitsDevice() bool {
	ports := &s.execute.ports
	return s.writeBack.answerIn > 1 || ports[0].wait|ports[1].wait != 0
}

// Steady reports whether, of a divide that has just issued, the cycles beyond
// SteadyDivide can be skipped: nothing else is under way that they would outlast.
func (p *Pipeline) Steady() bool {
	return p.divider.returnIn == 0 && p.writeBack.answerIn <= 1 && !p.Settling
}

// SkipDivide passes over those cycles, if they end by the limit, so that a
// long divide leaves the same State whatever its length.
func (p *Pipeline) SkipDivide(limit bus.Cycle) {
	const steadyBusy = SteadyDivide - 1
	if busy := p.execute.busy; busy > steadyBusy && p.Steady() && p.Now+bus.Cycle(busy) <= min(limit, p.Asks) {
		p.execute.busy = steadyBusy
		p.Now += bus.Cycle(busy - steadyBusy)
		p.Totals[csr.Cycles] += uint64(busy - steadyBusy)
	}
}
