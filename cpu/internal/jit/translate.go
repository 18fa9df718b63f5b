package jit

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/x86"
)

// translator emits the code of one block.
type translator struct {
	*Engine
	// Assembler is the section being written, the hot one unless within aside.
	*x86.Assembler
	block *block.Block
	at    [isa.NoReg + 1]x86.Operand
	// op and in are what is being translated.
	op       *block.Op
	in       *isa.Inst
	accesses []access
	// bails has the stub of each exit that leaves to the interpreter, or 0.
	bails []x86.Offset
	// later emits what goes behind the block's main path.
	later []func()
	// nearest says that frm is known to be round to nearest.
	nearest bool
}

// translate emits a block and gives the offset of its body.
func (e *Engine) translate(b *block.Block) x86.Offset {
	t := &translator{
		Engine: e, Assembler: &e.hot, block: b, at: e.assignment.locations(),
		accesses: analyse(b, e.cache.RAMSize), bails: make([]x86.Offset, len(b.Exits)),
	}
	t.align()
	if b.Landing {
		t.landing()
	}
	body := t.Here()
	for i := range b.Ops {
		t.op, t.in = &b.Ops[i], &b.Ops[i].Inst
		t.translateOp(i)
	}
	for i := 0; i < len(t.later); i++ {
		t.later[i]()
	}
	return body
}

func (t *translator) align() {
	const alignment, trap = 16, 0xCC
	for t.Here()%alignment != 0 {
		t.Bytes(trap)
	}
}

func (t *translator) translateOp(index int) {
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
	case block.LoopGuard, block.NoLoopGuard:
		t.loopGuard()
	case block.LoopBack:
		t.loopBack(t.block.Ops[index+1].Kind == block.Leave)
	case block.Leave:
		if index == 0 || t.block.Ops[index-1].Kind != block.LoopBack {
			t.exit(op.Side)
		}
	default:
		t.instruction(&t.accesses[index])
	}
}

func (t *translator) instruction(access *access) {
	switch in := t.in; {
	case in.Accesses():
		t.access(access)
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
	from, op := t.Assembler, t.op
	jump, resume := t.Jump(when, 0), t.Here()
	t.later = append(t.later, func() {
		t.Assembler, t.op, t.in = section, op, &op.Inst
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
