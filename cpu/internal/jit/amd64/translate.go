package amd64

import (
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/amd64/x86"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/regs"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/target"
)

// translator emits the code of one block.
type translator struct {
	*Emitter
	// Assembler is the section being written, the hot one unless within aside.
	*x86.Assembler
	block *block.Block
	target.Style
	// entered is the assignment at its start, and again where its own loop comes back to.
	entered regs.Assignment
	again   x86.Offset

	// held is the assignment at this point; at has the places that follow from it, and doors may have its doors.
	held  regs.Assignment
	at    [regs.Count]x86.Operand
	doors *doors
	// saved are held registers whose home is known to be up to date.
	saved   isa.RegSet
	owed    regs.Debts
	shadows shadows
	// index, op and in are what is being translated.
	index int
	op    *block.Op
	in    *isa.Inst
	// later is what goes behind the block's main path.
	later []aside
	// nearest says that frm is known to be round to nearest.
	nearest bool
}

// aside is code to which a jump leads from somewhere in a block. Without emit, it bails.
type aside struct {
	from, section *x86.Assembler
	jump          x86.Fixup
	index         int
	held          regs.Assignment
	owed          regs.Debts
	late          bool
	emit          func(resume x86.Offset)
}

func (e *Emitter) translator(b *block.Block, held regs.Assignment, style target.Style) *translator {
	t := &e.scratch
	if t.Emitter == nil {
		for r := range t.at {
			t.at[r] = home(isa.Reg(r))
		}
	}
	t.hold(held)
	t.Emitter, t.Assembler, t.block, t.Style, t.entered, t.again = e, &e.hot, b, style, held, 0
	t.saved, t.owed, t.shadows, t.later, t.nearest = 0, regs.Debts{}, shadows{}, t.later[:0], false
	return t
}

func (t *translator) moveTo(index int) {
	t.index, t.op, t.in = index, &t.block.Ops[index], &t.block.Ops[index].Inst
}

// Translate implements target.Emitter.
func (e *Emitter) Translate(b *block.Block, held regs.Assignment, style target.Style) target.Offset {
	t := e.translator(b, held, style)
	e.doorsOf(held)
	entry := t.start()
	for i, ends := 0, regs.Stretches(b.Ops); i < len(b.Ops); i++ {
		if t.moveTo(i); t.Careful && t.op.Due >= 0 {
			t.Imm(x86.Cmp, budget.Operand(), uint32(t.op.Due))
			t.aside(x86.Less, &t.cold, nil).late = true
		}
		if ends[i] > i && t.op.IsInstruction() {
			t.relieve(b.Ops[i:ends[i]])
		}
		t.payFor(t.op)
		t.saved &^= t.in.Writes()
		if !t.Careful && i+1 < len(b.Ops) && t.fuse(&b.Ops[i+1]) {
			t.shadows.forget(t.in.Writes())
			i++
		} else {
			t.translateOp()
		}
	}
	t.finish()
	return target.Offset(entry)
}

// start emits what comes before the first op, and gives the way in.
func (t *translator) start() (entry x86.Offset) {
	const loopAlignment = 32
	if t.moveTo(0); t.Careful {
		return t.Here()
	}
	if t.block.Loops && t.block.Keyed() {
		t.Pad(loopAlignment)
	}
	entry = t.Here()
	t.Imm(x86.Cmp, budget.Operand(), uint32(t.block.Longest))
	t.aside(x86.Less, &t.cold, func(x86.Offset) {
		t.Imm(x86.Cmp, field(deadlineAt), 0)
		t.leave(target.Short, t.Assembler.Jump(x86.NotEqual, t.Here()+conditionalJumpSize))
	})
	if t.block.Loops && !t.block.Keyed() {
		t.Pad(loopAlignment)
		t.again = t.Here()
	}
	return entry
}

const conditionalJumpSize = 6

// finish emits the asides.
func (t *translator) finish() {
	var last aside
	var stub x86.Offset
	for i := 0; i < len(t.later); i++ {
		a := t.later[i]
		if a.emit == nil && stub != 0 && a.index == last.index && a.held == last.held && a.owed == last.owed && a.late == last.late {
			a.from.Bind(a.jump, stub)
			continue
		}
		t.moveTo(a.index)
		if t.Assembler, t.owed = a.section, a.owed; a.held != t.held {
			t.hold(a.held)
		}
		if a.from.Bind(a.jump, t.Here()); a.emit != nil {
			a.emit(x86.Offset(a.jump))
		} else {
			last, stub = a, t.Here()
			t.bail(a.late)
		}
	}
	clear(t.later)
}

func (t *translator) translateOp() {
	if t.in.Op < isa.VAdd || t.in.Class != isa.ClassALU { // SIMD instructions read shadows first
		t.shadows.forget(t.in.Writes())
	}
	switch op := t.op; op.Kind {
	case block.Plain, block.TimedFloat:
		t.instruction()
	case block.Constant:
		t.setConstant(t.in.Rd, op.Value)
	case block.ExitIfTaken:
		t.exitIf(t.compare())
	case block.ExitIfNotTaken:
		t.exitIf(t.compare().Not())
	case block.Return:
		t.Imm(x86.Cmp, t.at[t.in.Rs1], uint32(op.Target.PC)-t.in.Imm)
		t.jumpElsewhere(x86.NotEqual)
	case block.Indirect:
		t.jumpElsewhere(x86.Always)
	case block.TrapReturn:
		t.checkTrapReturn()
		t.jumpElsewhere(x86.Always)
	case block.Trap:
		t.trap()
	case block.Fence:
		t.Imm(x86.Add, field(fencesAt), 1)
	case block.Divide:
		t.timedDivide()
	case block.Device:
		t.callDevice()
	case block.Counter:
		t.accessCounter()
	default:
		t.translateNote()
	}
}

// translateNote emits an op that stands for no instruction.
func (t *translator) translateNote() {
	switch op := t.op; op.Kind {
	case block.LoopTest:
		t.loopTest()
	case block.LoopGuard, block.NoLoopGuard:
		t.loopGuard()
	case block.CountPass:
		t.addLater(regs.LoopCount+isa.Reg(op.Loop), -1)
	case block.KeyAddress:
		t.keyAddress()
	case block.KeyRegion:
		t.keyRegion()
	case block.KeyLatency:
		t.keyLatency()
	case block.Lookup:
		t.lookUp()
	case block.EndCycle:
		t.endCycle()
	case block.CheckStack:
		t.checkStack()
	case block.NoteMasking:
		t.noteMasking()
	case block.Leave:
		t.end()
	default:
		t.bail(false)
	}
}

func (t *translator) instruction() {
	switch in := t.in; {
	case in.Accesses():
		t.access(t.block.Ops[t.index+1:])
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

// Jump hides that of the Emitter.
func (t *translator) Jump(when x86.Condition, to x86.Offset) x86.Fixup {
	return t.Assembler.Jump(when, to)
}

// aside jumps, under a condition, to code that is emitted behind the main
// path. That code is given the offset at which the main path goes on.
func (t *translator) aside(when x86.Condition, section *x86.Assembler, emit func(resume x86.Offset)) *aside {
	t.later = append(t.later, aside{from: t.Assembler, section: section, jump: t.Jump(when, 0), index: t.index, held: t.held, owed: t.owed, emit: emit})
	return &t.later[len(t.later)-1]
}

// unless skips some code under a condition.
func (t *translator) unless(when x86.Condition, emit func()) {
	skip := t.Jump(when, 0)
	emit()
	t.Bind(skip, t.Here())
}
