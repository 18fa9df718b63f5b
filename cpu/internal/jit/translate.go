package jit

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/x86"
)

// translator emits the code of one block.
type translator struct {
	*Engine
	// Assembler is the section being written, the hot one unless within aside.
	*x86.Assembler
	block *block.Block
	// depth is 0 for a block's first translation; a copy has one more than the one that it is made for.
	depth uint8
	// held is the assignment at this point, and at has the places that follow from it.
	held assignment
	at   [numRegs]x86.Operand
	// saved are held registers whose home is known to be up to date.
	saved   isa.RegSet
	owed    debts
	shadows shadows
	// op and in are what is being translated.
	op       *block.Op
	in       *isa.Inst
	accesses []access
	// bails has the stubs that leave to the interpreter.
	bails map[bailing]x86.Offset
	// guarded says that the loop guards have been tested at the block's start.
	guarded bool
	// later emits what goes behind the block's main path.
	later []func()
	// nearest says that frm is known to be round to nearest.
	nearest bool
	// loops are the start and end that each hardware loop is known to have, or 0; notEnd is an end that it lacks.
	loops [2]struct{ start, end, notEnd bus.Addr }
}

// translate emits a version of a block. If from is not nil, the code emitted
// last is that exit's, and falls through into it.
func (e *Engine) translate(b *block.Block, from *exit) *version {
	entered := usual()
	if from != nil {
		entered = from.held
	}
	v, first := &version{held: entered.suit(b)}, e.version(b) == nil
	v.doors = e.doorsOf(v.held)
	t := &translator{
		Engine: e, Assembler: &e.hot, block: b, held: v.held, at: v.held.locations(),
		accesses: analyse(b, e.cache.RAMSize), bails: map[bailing]x86.Offset{},
	}
	if first {
		e.versions[b.ID] = v
	} else {
		t.depth = from.depth + 1
	}
	if from != nil {
		entered.changeTo(v.held, t.Assembler)
	} else if e.align(); b.Landing {
		t.landing()
	}
	t.start(v)
	for i, ends := 0, stretches(b.Ops); i < len(b.Ops); i++ {
		t.op, t.in = &b.Ops[i], &b.Ops[i].Inst
		if ends[i] > i && (i == 0 || b.Ops[i-1].Bail != t.op.Bail) {
			t.relieve(b.Ops[i:ends[i]])
		}
		t.payFor(t.op)
		t.saved &^= t.in.Writes()
		if i+1 < len(b.Ops) && t.fuse(&b.Ops[i+1]) {
			t.shadows.forget(t.in.Writes())
			i++
		} else {
			t.translateOp(i)
		}
	}
	if first && from != nil && b.Landing {
		t.later = append(t.later, func() {
			t.Assembler, t.held, t.at, t.owed = &e.hot, v.held, v.held.locations(), debts{}
			t.landing()
			t.Jump(x86.Always, v.body)
		})
	}
	for i := 0; i < len(t.later); i++ {
		t.later[i]()
	}
	return v
}

// start emits what comes before the first op, and notes the ways in.
func (t *translator) start(v *version) {
	const loopAlignment = 32
	v.body = t.Here()
	if t.block.Loops {
		t.hoistGuards()
		t.Pad(loopAlignment)
	}
	if v.again = t.Here(); !t.guarded {
		v.body = v.again
	}
}

func (t *translator) translateOp(index int) {
	if t.in.Op < isa.VAdd || t.in.Class != isa.ClassALU { // SIMD instructions read shadows first
		t.shadows.forget(t.in.Writes())
	}
	switch op := t.op; op.Kind {
	case block.Constant:
		t.setConstant(t.in.Rd, op.Value)
	case block.ExitIfTaken:
		t.exitIf(t.compare(), op.Side)
	case block.ExitIfNotTaken:
		t.exitIf(t.compare().Not(), op.Side)
	case block.Return:
		t.predictedReturn()
	case block.Indirect:
		t.indirectJump()
	case block.Divide:
		t.timedDivide()
	case block.ReadCounter:
		t.TestImm(slot(csrfile.SlotRunning), op.Value)
		t.bailIf(x86.NotEqual)
		t.accessCSR()
	case block.LoopGuard, block.NoLoopGuard:
		if !t.guarded {
			t.loopGuard()
		}
	case block.LoopBack, block.LoopOn:
		t.loopBack()
	case block.Leave:
		if t.block.Exits[op.Side].Way == block.Stepped {
			t.bail()
		} else {
			t.exit(op.Side, 0)
		}
	default:
		t.instruction(index)
	}
}

func (t *translator) instruction(index int) {
	switch in := t.in; {
	case in.Accesses():
		t.access(&t.accesses[index], t.block.Ops[index+1:])
	case in.Class == isa.ClassCSR:
		t.accessCSR()
	case in.Class == isa.ClassLoop:
		t.setUpLoop()
	case in.Class >= isa.ClassFloat:
		t.float()
	case in.Rd == isa.Zero:
	case in.Op >= isa.VAdd:
		t.vector()
	case in.Op >= isa.Abs:
		t.scalar()
	default:
		t.integer()
	}
}

// aside jumps, under a condition, to code that is emitted behind the main
// path. That code is given the offset at which the main path goes on.
func (t *translator) aside(when x86.Condition, section *x86.Assembler, emit func(resume x86.Offset)) {
	from, op, held, owed := t.Assembler, t.op, t.held, t.owed
	jump, resume := t.Jump(when, 0), t.Here()
	t.later = append(t.later, func() {
		t.Assembler, t.op, t.in, t.owed = section, op, &op.Inst, owed
		if held != t.held {
			t.held, t.at = held, held.locations()
		}
		from.Bind(jump, t.Here())
		emit(resume)
	})
}

// setConstant writes a constant to a guest register.
func (t *translator) setConstant(r isa.Reg, v uint32) {
	if r != isa.Zero {
		t.Constant(t.at[r], v)
	}
}

// set writes a host register to a guest register.
func (t *translator) set(r isa.Reg, from x86.Reg) {
	if r != isa.Zero {
		t.Store(t.at[r], from)
	}
}

// inRegister gives a host register that holds a guest register: its own, or scratch.
func (t *translator) inRegister(r isa.Reg, scratch x86.Reg) x86.Reg {
	if host, ok := t.at[r].Reg(); ok {
		return host
	}
	t.Load(scratch, t.at[r])
	return scratch
}

// target gives the host register in which to compute rd: its own, or AX.
func (t *translator) target() x86.Reg {
	if host, ok := t.at[t.in.Rd].Reg(); ok {
		return host
	}
	return x86.AX
}

// offsetInto leaves the guest register plus a constant, less the base of L2, in a host register.
func (t *translator) offsetInto(to x86.Reg, r isa.Reg, plus uint32) {
	t.Op(x86.Lea, to, x86.Mem(t.inRegister(r, to), int32(plus-uint32(bus.L2Base))))
}
