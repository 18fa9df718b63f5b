package block

import (
	"slices"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
)

// goal is the kind of block to plan.
type goal uint8

const (
	// preferFixed gives up where keys are needed early on; onlyFixed ends the block there.
	preferFixed goal = iota
	onlyFixed
	keyed
)

// verdict is what came of planning an instruction.
type verdict uint8

const (
	accepted verdict = iota
	// refused leaves it to the interpreter.
	refused
	// misfit says that only the other kind of block can hold it.
	misfit
	// stale says that what the plan has assumed so far no longer holds.
	stale
)

// planner builds blocks, one at a time.
type planner struct {
	*Cache
	// A fixed block is timed exactly. A keyed one is timed without conflicts, plus slack, to bound its ops.
	exact, nominal timing.Model
	settling       settling
	ops            []Op
	spans          []span
	// alwaysKeyed says that the last misfit was not the State's fault.
	alwaysKeyed bool
	draft
}

// draft is the block being planned.
type draft struct {
	clock timer
	goal  goal
	block *Block
	pc    bus.Addr
	// length counts its instructions, and done says that it has its last op.
	length int
	done   bool
	// slack is how much longer than timed the instructions so far can take.
	slack bus.Cycle
	// tellsTime says that it accesses the counters or a device, which only a fixed block can.
	tellsTime bool

	segment
	path
	addresses
	loops [2]loopFacts
}

// noInst fills the ops that stand for no instruction.
var noInst = isa.Inst{Rd: isa.NoReg}

// plan gives the block for a point, or nil if there is none of that kind.
func (p *planner) plan(from *Point, goal goal) *Block {
	p.begin(from, goal)
	for !p.done {
		switch p.instruction() {
		case accepted:
			if p.length++; !p.done && p.endsHere() {
				p.leave()
			}
		case refused:
			p.end(Bail)
		case misfit:
			if p.length == 0 || goal == preferFixed && !p.worthKeeping() {
				return nil
			}
			p.leave()
		case stale:
			p.begin(from, goal)
		}
		if p.done && p.moveFence() {
			p.begin(from, goal)
		}
	}
	b := p.block
	b.Ops, b.spans, b.Loops, b.Idle = slices.Clone(p.ops), slices.Clone(p.spans), p.passes != 0, len(p.ops) == 1 && p.length == 0
	return b
}

func (p *planner) begin(from *Point, goal goal) {
	s := p.site(from.PC)
	b := &Block{PC: from.PC, mode: from.Mode, joins: s.marks&(planned|head) == planned}
	p.draft = draft{clock: timer{Cache: p.Cache, model: p.nominal, pipe: timing.Boot(from.PC, false)}, goal: goal, block: b, pc: from.PC}
	if goal != keyed {
		b.Start, p.clock.model, p.clock.pipe.State = from, p.exact, from.State
	}
	p.ops, p.spans, p.settling = p.ops[:0], p.spans[:0], settling{}
	p.loops[0].fewer, p.loops[1].fewer = from.fewer[0], from.fewer[1]
	p.forgetValues()
	p.depend(from.PC)
}

// worthKeeping reports whether a fixed block that has come to need keys should end there, rather than be keyed as a whole.
func (p *planner) worthKeeping() bool {
	const longEnough = 12
	return p.tellsTime || p.length >= longEnough && p.passes == 0 && p.pc < interleavedBase
}

// publish marks the sites of a block that has gone into the cache.
func (p *planner) publish(b *Block) {
	for i := range b.Ops {
		op := &b.Ops[i]
		switch {
		case op.IsInstruction():
			s := p.site(op.PC)
			s.marks, s.heat = s.marks|planned, 0
			switch {
			case op.Kind == ExitIfTaken || b.joins && op.onPath() != nil && op.Kind != Fence:
				p.makeHead(op.Target.PC)
			case op.loopBack || op.Kind == ExitIfNotTaken || op.Kind == Trap:
				p.makeHead(op.Next.PC)
			}
		case op.Kind == Bail && p.site(op.PC) != nil:
			p.makeHead(op.PC + bus.Addr(p.decode(op.PC).Len))
		case (op.Kind == Leave || op.Kind == LoopTest) && !b.joins:
			p.makeHead(op.PC)
		}
	}
}

// leave ends the block in front of p.pc.
func (p *planner) leave() {
	if p.settling.pending() {
		p.end(Bail) // no block may start while the counters settle
	} else {
		p.end(Leave)
	}
}

func (p *planner) end(kind Kind) {
	p.note(Op{Kind: kind, Exit: p.exit()})
	p.closeSegment()
	p.done = true
}

// note adds an op that stands for no instruction.
func (p *planner) note(op Op) *Op {
	if op.Inst.Len == 0 {
		op.Inst = noInst
	}
	op.Due = -1
	return p.emit(&op)
}

func (p *planner) emit(op *Op) *Op {
	if op.PC = p.pc; p.site(p.pc) != nil {
		op.revision = p.site(p.pc).revision
	}
	p.ops = append(p.ops, *op)
	return &p.ops[len(p.ops)-1]
}

// instruction plans the instruction at p.pc and moves on to the next.
func (p *planner) instruction() verdict {
	if p.marked(p.pc, stop) && !p.settling.pending() {
		p.leave() // which does for later too, when the stop has gone
		return accepted
	}
	in, ok := p.Cache.instruction(p.pc)
	if !ok || !in.Issues() && !p.holdsSystem(&in) || in.Is(isa.EventLoad) || p.marked(p.pc, stop) || !p.Arena.CSR.AllowsAll(csrfile.MayExecute, uint32(p.pc), in.Len) {
		return refused
	}
	op := &Op{Inst: in, Next: timing.Place{PC: p.pc + bus.Addr(in.Len)}}
	if !p.placeNext(op) || !p.hasFollower(op) || !p.watchStack(&in) {
		return refused
	}
	switch in.Class {
	case isa.ClassBranch:
		return p.branch(op)
	case isa.ClassJump:
		return p.jump(op)
	case isa.ClassFence:
		return p.refetch(op)
	case isa.ClassTrap:
		return p.trap(op)
	case isa.ClassReturn:
		return p.indirect(op)
	}
	if v := p.straight(op); v != accepted {
		return v
	}
	if p.commit(op); op.loopBack {
		p.leaveForLoop()
	}
	return accepted
}

// hasFollower reports whether the plan can have the further instruction, if any, on which op's timing depends.
func (p *planner) hasFollower(op *Op) bool {
	p.clock.op = timing.Op{Inst: p.decode(p.pc), PC: p.pc, Next: op.Next, Redirects: op.Inst.Class == isa.ClassBranch}
	if addr, ok := p.exact.Follower(&p.clock.op); ok {
		follower, ok := p.Cache.instruction(addr)
		return ok && !follower.Is(isa.EventLoad)
	}
	return true
}

// watchStack tests a new value of sp before it is written. It reports false if that takes the interpreter.
func (p *planner) watchStack(in *isa.Inst) bool {
	if !p.WatchStack || in.Writes()&isa.SP.Set() == 0 {
		return true
	}
	from := in.Rs1 | in.Rs2
	if in.Op != isa.Add || in.Rs1 != isa.Zero && in.Rs2 != isa.Zero {
		return false
	}
	p.note(Op{Kind: CheckStack, Inst: isa.Inst{Len: in.Len, Rd: isa.NoReg, Rs1: from, Sources: from.Set(), Imm: in.Imm}})
	return true
}

// straight fills in the op for an instruction that does not change the flow.
func (p *planner) straight(op *Op) verdict {
	switch in := &op.Inst; {
	case in.Op == isa.Lui:
		op.Kind, op.Value = Constant, in.Imm
	case in.Op == isa.Auipc:
		op.Kind, op.Value = Constant, uint32(p.pc)+in.Imm
	case in.Op == isa.Add && in.Is(isa.Immediate) && p.values[in.Rs1].isConstant():
		op.Kind, op.Value = Constant, p.values[in.Rs1].offset+in.Imm
	case in.Accesses():
		return p.access(op)
	case in.Class == isa.ClassDivide || in.Class == isa.ClassFloatDivide:
		return p.divide(op)
	case in.Class == isa.ClassCSR:
		return p.accessCSR(op)
	case in.Class == isa.ClassLoop:
		return p.setUpLoop(in)
	}
	return accepted
}

// commit times an instruction, adds its op with those that go around it, and moves on.
func (p *planner) commit(op *Op) {
	pipe, target, last := &p.clock.pipe, op.onPath(), p.emit(op)
	var slowest uint32
	if op.keyed && op.Inst.Class == isa.ClassDivide {
		slowest = (timing.LongestDivide - timing.ShortestDivide) << op.KeyAt
	}
	p.clock.issue(last, slowest, last.onPath())
	issued, lingering, early := pipe.Now, bus.Cycle(pipe.Lingering()), len(p.settling.ends)
	if op.Kind == Device {
		last.Value = uint32(p.exact.Grant(pipe, &timing.Op{}))
	}
	var moment arena.Events
	if op.Kind == Counter {
		moment, pipe.Settling = arena.Pack(&pipe.Totals), p.traits.Pipelined
		p.settling.start(op)
	}
	p.clock.finish()
	last.Due = p.due(op, issued, lingering)
	if len(p.settling.ends) != 0 || op.Kind == Counter {
		p.placeEnds(early, moment)
	}
	if op.loopBack {
		p.countPass(op.Loop)
	}
	if p.TimeMasking && op.Storage.Slot == csrfile.SlotMStatus && op.Inst.WritesCSR() {
		p.noteMasking()
	}
	p.mustEnd = op.Tells
	if p.follow(op); target != nil {
		p.pc = target.PC
	} else {
		p.pc = op.Next.PC
	}
}

// due gives the budget that an instruction needs, which has just been timed.
func (p *planner) due(op *Op, issued, lingering bus.Cycle) int16 {
	const pendingAccess = 2
	before := p.slack
	due := max(issued+Overrun, p.clock.pipe.Now+pendingAccess+p.slackOf(op)) - Overrun
	if op.Inst.Class == isa.ClassDivide && op.Latency != 0 {
		due = issued + timing.LongestDivide + 2 // or the interpreter would not skip its cycles
	}
	// The way out has not been timed. What it leaves in decode can still wait for a slow result,
	// and another target of a jump may be in the bank of the access in front.
	switch op.Kind {
	case ExitIfTaken:
		due += lingering
	case Return, Indirect, TrapReturn:
		due += lingering + 2
	}
	p.slack += p.slackOf(op)
	p.block.Longest = max(p.block.Longest, int32(due+before))
	if p.goal != keyed {
		return int16(due) // divides have charged the budget by then
	}
	return int16(due + before - p.segmentStart)
}

// slackOf bounds the cycles that an instruction adds beyond those for which it is timed.
func (p *planner) slackOf(op *Op) (slack bus.Cycle) {
	// A transfer can lose its bank, win it from fetch, and so leave an instruction in decode that waits for
	// its own result. For an fdiv that takes all its latency, and behind a device it runs twice.
	const conflicts, crossing, backEdge, writeBack, floatDivide = 3, 4, 3, 2, 24
	switch in := &op.Inst; {
	case op.Kind == Divide:
		return timing.LongestDivide - timing.SteadyDivide
	case p.goal != keyed:
		return 0
	case in.Accesses() && (op.Access.keyMask&byteBits != 0 || p.marked(p.pc, misaligned) || op.Access.Addr&bus.Addr(in.Size-1) != 0):
		slack = conflicts + crossing
	case in.Accesses():
		slack = conflicts
	case in.Class == isa.ClassDivide:
		slack = writeBack
	case in.Class == isa.ClassFloatDivide:
		slack = floatDivide
	}
	if op.loopBack {
		slack += backEdge
	}
	return slack
}
