package timing

import (
	"math/bits"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/platform"
)

// RI5CY steps the chip's pipeline one cycle at a time. This file has the
// controller and the decode stage; the stages on either side have their own.
type RI5CY struct {
	Counters Counters
	// BankConflicts makes fetch, data and the uDMA's Ports compete for the banks of L2.
	BankConflicts bool
	Ports         platform.Ports
}

// Counters hear of the end of each cycle while Pipeline.Settling.
type Counters interface {
	// EndCycle is told whether the instruction that is now in execute has to stay there. It reports whether they have settled.
	EndCycle(totals *csr.Totals, stays bool) (settled bool)
}

// decodeStage is the zero value between instructions, but for waking.
type decodeStage struct {
	// entered says that the instruction has been taken from the prefetch queue.
	entered bool
	// stalled says that decode did not advance in the last cycle; stalls and jumps count only if it did.
	stalled bool
	// jumped says that the jump in decode has redirected fetch, and split that the target straddles two words.
	jumped, split bool
	// waking is the cycle after sleep in which decode is still empty.
	waking bool
	// drowsy says that the clock stays on for another cycle of a wfi.
	drowsy bool
}

// cycle is what the controller does in one cycle.
type cycle uint8

const (
	// live says that the instruction in decode is being decoded, and is no leftover.
	live cycle = 1 << iota
	// halt keeps it from issuing, and the next one from moving in.
	halt
	// haltFetch does only the latter.
	haltFetch
	// redirect sends fetch to the op's target.
	redirect
	// asleep keeps fetch from making a new request.
	asleep
)

// hazards are the reasons for which decode stalls.
type hazards uint8

const (
	loadHazard hazards = 1 << iota
	jumpHazard
	floatHazard
	csrHazard
)

// Traits implements Model.
func (m *RI5CY) Traits() Traits { return Traits{Pipelined: true, Banked: m.BankConflicts} }

// Follower implements Model: a taken branch squashes an instruction that can still stall.
func (*RI5CY) Follower(op *Op) (bus.Addr, bool) {
	return op.Next.PC, op.Inst.Class == isa.ClassBranch && op.Redirects
}

// Latencies of the divide units.
const (
	ShortestDivide = 2
	LongestDivide  = 35
	// SteadyDivide is the latency from which a longer divide only delays what follows.
	SteadyDivide = 8

	mulHighLatency      = 5
	floatDivideLatency  = 11
	floatSpecialLatency = 2
)

// Latency implements Model.
func (*RI5CY) Latency(in *isa.Inst, a, b uint32) uint8 {
	switch {
	case in.Class == isa.ClassDivide && in.Is(isa.Signed) && int32(b) < 0:
		return uint8(LongestDivide - 1 - bits.Len32(^b))
	case in.Class == isa.ClassDivide:
		return uint8(LongestDivide - bits.Len32(b))
	case isSpecial(a), in.Op == isa.FDiv && isSpecial(b), in.Op == isa.FSqrt && int32(a) < 0:
		return floatSpecialLatency
	}
	return floatDivideLatency
}

// isSpecial reports whether a float is zero, infinite or not a number.
func isSpecial(f uint32) bool { return f<<1 == 0 || f<<1 >= 0xFF000000 }

// hazards gives the reasons for which in cannot leave decode in this cycle.
func (s *State) hazards(in *isa.Inst, c cycle) (h hazards) {
	ex, wb := &s.execute, &s.writeBack
	if ex.class == isa.ClassLoad || wb.load && wb.answerIn > 1 {
		waitsFor := in.Reads
		if c&live != 0 && ex.transfers < 2 {
			waitsFor |= aluWrites(in)
		}
		if waitsFor&wb.lastLoad.Set() != 0 {
			h = loadHazard
		}
	}
	if in.Op == isa.Jalr && in.Reads&s.unwritten() != 0 {
		h |= jumpHazard
	}
	if s.divider.returnIn != 0 || ex.class == isa.ClassFloatDivide {
		h |= s.floatHazards(in, c&live != 0 && h == 0)
	}
	return h
}

// aluWrites gives the register, x0 included, that in writes through the ALU's port.
func aluWrites(in *isa.Inst) isa.RegSet {
	switch {
	case in.Is(isa.PostIncrement):
		return in.Rs1.Set()
	case in.Class == isa.ClassLoad, in.Class >= isa.ClassFloat:
		return 0
	}
	return in.Rd.Set()
}

// tick runs one cycle with in in decode. It reports whether decode passed, and
// whether the next instruction moved in.
func (m *RI5CY) tick(p *Pipeline, op *Op, in *isa.Inst, c cycle) (passed, moved bool) {
	h, wish := p.hazards(in, c), p.wish(op, c)
	var lost masters
	if m.BankConflicts {
		lost = m.arbitrate(p, wish)
	}
	ready := p.executeReady(lost)
	passed = h == 0 && ready

	totals := &p.Totals
	totals[csr.Cycles]++
	if h != 0 {
		p.countHazards(h, c)
	} else if c&live != 0 && in.Class == isa.ClassJump && !p.decode.stalled {
		totals[csr.Jump]++
	}
	if c&(live|halt) == live && passed {
		totals[csr.Instr]++
		totals[csr.Compressed] += uint64(in.Len >> 1 & 1)
	}
	p.decode.stalled = !passed || c&halt != 0

	p.advanceExecute(ready, h, lost)
	moved = m.advanceFetch(p, op, c, wish, passed && c&(halt|haltFetch) == 0, lost)
	p.Now++
	if p.Settling {
		p.Settling = !m.Counters.EndCycle(totals, p.writeBack.answerIn > 1)
	}
	return passed, moved
}

func (p *Pipeline) countHazards(h hazards, c cycle) {
	if !p.decode.stalled {
		if h&loadHazard != 0 {
			p.Totals[csr.LoadStall]++
		}
		if h&jumpHazard != 0 {
			p.Totals[csr.JumpStall]++
		}
	}
	if h&floatHazard != 0 {
		p.Totals[csr.FPUDependency]++
	}
	if h&csrHazard != 0 && c&live != 0 {
		p.Totals[csr.CSRHazard]++
	}
}

// decoding gives the controller's action on a live instruction: a jump
// redirects as soon as its target is known, without waiting to issue.
func (s *State) decoding(in *isa.Inst) cycle {
	if in.Class == isa.ClassJump && !s.decode.jumped && (in.Op == isa.Jal || in.Reads&s.unwritten() == 0) {
		return live | redirect
	}
	return live
}

// nothing stands for a leftover that waits for no register.
var nothing = isa.Inst{Rd: isa.NoReg}

// Issue implements Model.
func (m *RI5CY) Issue(p *Pipeline, op *Op, limit bus.Cycle) bool {
	if p.decode.waking {
		if p.Now > limit {
			return false
		}
		m.tick(p, op, &nothing, 0)
		p.decode = decodeStage{}
	}
	m.enter(p, op)
	for in := op.Inst; p.Now <= limit && !p.Served; {
		if !in.Issues() {
			return true
		}
		c := p.decoding(in)
		if p.hazards(in, c) == 0 && p.executeReady(m.dataLoss(p, op, c)) {
			return true
		}
		m.tick(p, op, in, c)
	}
	return false
}

// drains reports whether an access to the CSR waits for the pipeline to empty.
func drains(n csr.Number) bool {
	return n == csr.MStatus || n == csr.UStatus || n == csr.UEPC || n >= csr.DCSR && n <= csr.DScratch1
}

// Finish implements Model.
func (m *RI5CY) Finish(p *Pipeline, op *Op) {
	in := op.Inst
	if !in.Issues() {
		m.flush(p, op)
		return
	}
	c := p.decoding(in)
	status := in.Class == isa.ClassCSR && drains(csr.Number(in.Imm))
	if status || in.Is(isa.EventLoad) {
		c |= haltFetch
	}
	_, moved := m.tick(p, op, in, c)
	p.startExecute(op, m.BankConflicts)
	switch {
	case op.Redirects && in.Class == isa.ClassBranch:
		if moved {
			in = op.Follower
		}
		op.PassLost = op.LoopBack && !moved
		p.Totals[csr.BranchTaken]++
		m.tick(p, op, in, redirect)
		moved = false
	case status:
		m.drain(p, op, in)
		m.tick(p, op, in, halt)
		p.Totals[csr.CSRHazard] += 3
	case in.Is(isa.EventLoad):
		for passed := false; !passed; {
			p.Totals[csr.ElwWait]++
			passed, _ = m.tick(p, op, in, halt)
		}
		p.Totals[csr.ElwWait]++
		m.tick(p, op, in, halt)
	}
	if !moved {
		m.refill(p, op, in)
	}
	p.decode = decodeStage{}
}

// refill runs until the next instruction has replaced the leftover in decode.
func (m *RI5CY) refill(p *Pipeline, op *Op, leftover *isa.Inst) {
	for moved := false; !moved; {
		if leftover.Is(isa.EventLoad) {
			p.Totals[csr.ElwWait]++
		}
		if _, moved = m.tick(p, op, leftover, 0); moved && p.writeBack.answerIn > 1 {
			p.execute.bubble = true
		}
	}
}

// drain halts decode until execute has a result, and for one cycle at least.
func (m *RI5CY) drain(p *Pipeline, op *Op, in *isa.Inst) {
	for valid := false; !valid; {
		valid = p.executeValid(m.dataLoss(p, op, halt))
		m.tick(p, op, in, halt)
	}
}

// flush runs an instruction that the controller carries out itself.
func (m *RI5CY) flush(p *Pipeline, op *Op) {
	m.tick(p, op, &nothing, halt)
	m.drain(p, op, &nothing)
	switch op.Inst.Class {
	case isa.ClassWait:
		m.tick(p, op, &nothing, halt)
		m.doze(p, op)
		return
	case isa.ClassReturn:
		m.tick(p, op, &nothing, halt)
	}
	m.leave(p, op, &nothing)
}

// leave redirects fetch and runs until the target is in decode.
func (m *RI5CY) leave(p *Pipeline, op *Op, leftover *isa.Inst) {
	m.tick(p, op, leftover, redirect|halt)
	m.refill(p, op, leftover)
	p.decode = decodeStage{}
}

// Interrupt implements Model.
func (m *RI5CY) Interrupt(p *Pipeline, op *Op) {
	if p.decode.waking {
		m.tick(p, op, &nothing, halt)
		m.leave(p, op, &nothing)
		return
	}
	m.Dismiss(p, op)
	m.leave(p, op, op.Inst)
}

// Dismiss implements Model.
func (m *RI5CY) Dismiss(p *Pipeline, op *Op) {
	m.enter(p, op)
	m.tick(p, op, op.Inst, live|halt)
	m.tick(p, op, op.Inst, halt)
}

// doze runs a cycle of a wfi. The clock stops only after one in which no fetch, transfer or divide is under way.
func (m *RI5CY) doze(p *Pipeline, op *Op) {
	p.decode.drowsy = p.fetch.arriving || p.fetch.refused || p.writeBack.answerIn != 0 || p.divider.returnIn != 0
	m.tick(p, op, &nothing, halt|asleep)
}

// Sleep implements Model.
func (m *RI5CY) Sleep(p *Pipeline, op *Op, until bus.Cycle) {
	for p.Now < until && !p.Served {
		switch {
		case p.decode.drowsy:
			m.doze(p, op)
		case p.Now >= p.Asks:
			m.arbitrate(p, fetchWish{})
			p.Now++
		default:
			p.Now = min(until, p.Asks)
		}
	}
}

// Wake implements Model.
func (m *RI5CY) Wake(p *Pipeline, op *Op, _ bool) {
	m.tick(p, op, &nothing, halt|asleep)
	p.decode = decodeStage{waking: true}
}
