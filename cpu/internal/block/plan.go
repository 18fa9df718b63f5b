package block

import (
	"slices"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
	"github.com/pulpemu/pulpemu/csr"
)

const (
	// maxLength is the most instructions in a block.
	maxLength = 128
	// joinLength is the length from which a block ends where another starts, rather than repeat it.
	joinLength = 16
	// A loop is unrolled up to maxPasses times, a hardware loop twice that, as far as fits in unrolledLength.
	maxPasses, unrolledLength = 4, 48
)

// scratch is room that planners reuse.
type scratch struct {
	ops            []Op
	exits          []Exit
	sites          []*site
	spans          []span
	pipe           timing.Pipeline
	op             timing.Op
	inst, follower isa.Inst
}

// noInst fills the ops that stand for no instruction.
var noInst = isa.Inst{Rd: isa.NoReg}

// planner builds one block. Its methods that plan an instruction report false,
// with the pipeline unchanged, for one that must be left to the interpreter.
type planner struct {
	*Cache
	start bus.Addr
	ops   []Op
	exits []Exit

	pipe timing.Pipeline
	pc   bus.Addr
	// slack is how much longer than planned the divides so far can take.
	slack bus.Cycle
	// end is the latest cycle that any exit so far can reach.
	end  bus.Cycle
	bail uint16
	// done says that the block has its last op, and stale that what it has assumed no longer holds.
	done, stale bool
	// passes counts the returns to start; wavers says that a branch on the way has no clear direction.
	passes int
	wavers bool

	// values holds the registers in known.
	known  isa.RegSet
	values [isa.NoReg + 1]uint32
	// returns are the return addresses of the calls that the block has followed.
	returns []bus.Addr
	// loops are the start and end that each hardware loop is expected to have.
	loops [2]struct{ start, end bus.Addr }
	// guardedEnd is the loop end whose guards still hold from an earlier pass.
	guardedEnd bus.Addr
}

// plan gives the block for an address and a state, or nil if it must be tried again.
func (c *Cache) plan(pc bus.Addr, state *timing.State) *Block {
	p := planner{Cache: c, start: pc, pc: pc, ops: c.scratch.ops[:0], exits: c.scratch.exits[:0], known: isa.Zero.Set()}
	p.pipe.State = *state
	for n := range p.loops {
		slots := &c.Arena.CSR.Slots
		p.loops[n].start, p.loops[n].end = bus.Addr(slots[csrfile.SlotLoopStart.OfLoop(uint8(n))]), bus.Addr(slots[csrfile.SlotLoopEnd.OfLoop(uint8(n))])
	}
	length := 0
	for ; !p.done && length < maxLength && p.instruction(); length++ {
		if p.stale {
			return nil
		}
		if !p.done && p.endsHere(length+1) {
			p.leave()
		}
	}
	b := &Block{PC: pc, State: *state}
	if length != 0 {
		if !p.done {
			p.leave()
			if length < maxLength && !p.marked(p.pc, stop) { // no block can start there either
				p.exits[len(p.exits)-1].Way = Stepped
			}
		}
		b.Loops = p.passes != 0
		b.Ops, b.Exits, b.Longest = slices.Clone(p.ops), slices.Clone(p.exits), int64(p.end)
	}
	c.scratch.ops, c.scratch.exits = p.ops, p.exits
	return b
}

// endsHere reports whether a block of this length should end in front of p.pc.
func (p *planner) endsHere(length int) bool {
	if p.pc != p.start {
		return p.passes == 0 && length >= joinLength && len(p.returns) == 0 && p.first(p.pc) != nil
	}
	most := maxPasses
	if p.guardedEnd != 0 {
		most *= 2
	}
	p.passes++
	return p.wavers || len(p.returns) != 0 || p.passes >= most || length+length/p.passes > unrolledLength
}

// leaveForLoop ends the block at the head of a loop other than its own, which should start a block.
func (p *planner) leaveForLoop() {
	if p.pc != p.start {
		p.leave()
	}
}

func (p *planner) exit(pipe *timing.Pipeline, pc bus.Addr, way Way) uint16 {
	p.exits = append(p.exits, Exit{Events: counted(pipe), State: pipe.State, Position: Position{pc, way}})
	if way != Landed {
		p.Simplify(pc, &p.exits[len(p.exits)-1].State)
	}
	p.reach(pipe.Now)
	return uint16(len(p.exits) - 1)
}

func (p *planner) reach(now bus.Cycle) { p.end = max(p.end, now+p.slack) }

func (p *planner) leave() {
	side := p.exit(&p.pipe, p.pc, Direct)
	p.ops = append(p.ops, Op{Kind: Leave, Inst: noInst, PC: p.pc, Side: side, Bail: side, End: uint16(p.end)})
	p.done = true
}

func (p *planner) emit(in *isa.Inst, op Op) {
	op.Inst, op.PC, op.Bail = *in, p.pc, p.bail
	p.ops = append(p.ops, op)
}

// instruction plans the instruction at p.pc and moves on to the next.
func (p *planner) instruction() bool {
	if p.marked(p.pc, stop) {
		return false
	}
	pc := p.pc
	decoded, ok := p.Cache.instruction(pc)
	if !ok || !decoded.Issues() || p.WatchStack && decoded.Writes()&isa.SP.Set() != 0 ||
		p.TimeMasking && decoded.Class == isa.ClassCSR && csr.Number(decoded.Imm) == csr.MStatus && decoded.WritesCSR() {
		return false
	}
	p.scratch.inst = decoded
	in := &p.scratch.inst
	ops, exits, end := len(p.ops), len(p.exits), p.end
	p.bail = p.exit(&p.pipe, pc, Stepped)
	op := timing.Op{Inst: in, PC: pc, Next: timing.Place{PC: pc + bus.Addr(in.Len)}}
	if !p.byClass(&op) {
		p.ops, p.exits, p.end = p.ops[:ops], p.exits[:exits], end
		return false
	}
	p.site(pc).marks |= planned
	p.reach(p.pipe.Now)
	for i := range p.ops[ops:] {
		p.ops[ops+i].End = uint16(p.end)
	}
	return true
}

func (p *planner) byClass(op *timing.Op) bool {
	switch in := op.Inst; {
	case p.marked(p.pc, loopEnd):
		return p.loopEnd(op)
	case in.Class == isa.ClassBranch:
		return p.branch(op)
	case in.Class == isa.ClassJump:
		return p.jump(op)
	case in.Class == isa.ClassDivide && p.Model.Latency(in, 0, 0) != 0:
		return p.divide(op)
	}
	planned, ok := p.straight(op)
	return ok && p.commit(op, planned)
}

// time gives the pipeline after op.
func (p *planner) time(op *timing.Op) (timing.Pipeline, bool) {
	s := &p.scratch // what a Model is given escapes, so locals would be allocated
	s.pipe, s.op = p.pipe, *op
	if addr, ok := p.Model.Follower(&s.op); ok {
		if s.follower, ok = p.Cache.instruction(addr); !ok {
			return s.pipe, false
		}
		s.op.Follower = &s.follower
	}
	advance(p.Model, &s.pipe, &s.op)
	return s.pipe, true
}

// commit adds an op after which the block goes on with the next instruction in memory.
func (p *planner) commit(op *timing.Op, planned Op) bool {
	after, ok := p.time(op)
	if ok {
		p.emit(op.Inst, planned)
		p.moveOn(op.Inst, &after, op.Next.PC)
	}
	return ok
}

func (p *planner) moveOn(in *isa.Inst, after *timing.Pipeline, to bus.Addr) {
	p.known = p.known&^in.Writes() | isa.Zero.Set()
	if last := &p.ops[len(p.ops)-1]; last.Kind == Constant && in.Rd != isa.Zero {
		p.known |= in.Rd.Set()
		p.values[in.Rd] = last.Value
	}
	p.pipe, p.pc = *after, to
}

// straight gives the op for an instruction that does not change the flow.
func (p *planner) straight(op *timing.Op) (Op, bool) {
	const ordinaryFloat = 0x3F800000
	switch in := op.Inst; {
	case in.Op == isa.Lui:
		return Op{Kind: Constant, Value: in.Imm}, true
	case in.Op == isa.Auipc:
		return Op{Kind: Constant, Value: uint32(p.pc) + in.Imm}, true
	case in.Op == isa.Add && in.Is(isa.Immediate) && p.known&in.Rs1.Set() != 0:
		return Op{Kind: Constant, Value: p.values[in.Rs1] + in.Imm}, true
	case in.Accesses():
		op.Transfers = 1
		if p.known&in.Rs1.Set() != 0 && !in.Is(isa.Indexed|isa.PostIncrement) {
			return Op{}, p.site(bus.Addr(p.values[in.Rs1]+in.Imm)) != nil
		}
	case in.Class == isa.ClassFloatDivide:
		if op.Latency = p.Model.Latency(in, ordinaryFloat, ordinaryFloat); op.Latency != 0 {
			special := *op
			special.Latency = p.Model.Latency(in, 0, 0)
			after, _ := p.time(&special)
			return Op{Kind: TimedFloat, Value: uint32(op.Latency), Side: p.exit(&after, op.Next.PC, Direct)}, true
		}
	case in.Class == isa.ClassCSR:
		if slot, bit, ok := csrfile.Stopped(csr.Number(in.Imm)); ok && in.Op == isa.CSRSet && !in.WritesCSR() {
			return Op{Kind: ReadCounter, Storage: csrfile.Storage{Slot: slot}, Value: bit}, true
		}
		storage, plain := p.Arena.CSR.Plain(csr.Number(in.Imm))
		if storage.Slot.IsLoop() {
			p.guardedEnd = 0
		}
		lags := storage.Slot == csrfile.SlotFRM || storage.Slot.IsLoop() && p.nearLoopEnd(LoopReach)
		return Op{Storage: storage}, plain && (!lags || !in.WritesCSR())
	case in.Class == isa.ClassLoop:
		return Op{}, p.setUpLoop(in)
	}
	return Op{}, true
}

// divide plans a divide whose latency depends on its divisor.
func (p *planner) divide(op *timing.Op) bool {
	side := uint16(len(p.exits))
	for op.Latency = timing.ShortestDivide; op.Latency < timing.SteadyDivide; op.Latency++ {
		after, _ := p.time(op)
		if !after.Steady() {
			return false
		}
		p.exit(&after, op.Next.PC, Direct)
	}
	p.commit(op, Op{Kind: Divide, Side: side})
	p.slack += timing.LongestDivide - timing.SteadyDivide
	p.reach(p.pipe.Now + timing.SteadyDivide)
	return true
}
