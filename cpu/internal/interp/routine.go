// Package interp executes planned blocks on any host. It is also what runs the
// part of a block that fits in front of a deadline.
package interp

import (
	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
)

// opcode selects a case of the inner loop. The common instructions have their
// own; all others go through opGeneral.
type opcode uint8

const (
	opGeneral opcode = iota
	opConst
	opAdd
	opSub
	opSll
	opSlt
	opSltu
	opXor
	opSrl
	opSra
	opOr
	opAnd
	opMul
	opMulhu
	opAddI
	opSllI
	opSltI
	opSltuI
	opXorI
	opSrlI
	opSraI
	opOrI
	opAndI
	opLb
	opLbu
	opLh
	opLhu
	opLw
	opSb
	opSh
	opSw
	opExitEq
	opExitNe
	opExitLt
	opExitGe
	opExitLtu
	opExitGeu
	opLeave
)

// step is the compact form of the block.Op with the same index.
type step struct {
	opcode       opcode
	rd, rs1, rs2 isa.Reg
	// imm is the immediate; for a branch or a leave, the exit.
	imm       uint32
	end, bail uint16
}

// routine is a block made ready for the inner loop.
type routine struct {
	steps   []step
	longest int64
	// next has the routine behind each exit, once it is known.
	next  []*routine
	block *block.Block
}

func (e *Engine) routine(b *block.Block) *routine {
	for len(e.routines) <= b.ID {
		e.routines = append(e.routines, nil)
	}
	if e.routines[b.ID] == nil {
		r := &routine{steps: make([]step, len(b.Ops)), longest: b.Longest, next: make([]*routine, len(b.Exits)), block: b}
		for i := range b.Ops {
			r.steps[i] = e.compact(&b.Ops[i])
		}
		e.routines[b.ID] = r
	}
	return e.routines[b.ID]
}

func (e *Engine) compact(op *block.Op) step {
	in := &op.Inst
	s := step{rd: destination(in), rs1: in.Rs1, rs2: in.Rs2, imm: in.Imm, end: op.End, bail: op.Bail}
	switch op.Kind {
	case block.Constant:
		if in.Op == isa.Add {
			s.opcode = opAddI
		} else if in.Op != isa.Jalr {
			s.opcode, s.imm = opConst, op.Value
		}
	case block.Leave:
		s.opcode, s.imm = opLeave, uint32(op.Side)
	case block.ExitIfTaken, block.ExitIfNotTaken:
		condition := opcode(in.Op - isa.Beq)
		if op.Kind == block.ExitIfNotTaken {
			condition ^= 1
		}
		if !in.Is(isa.Immediate) {
			s.opcode, s.imm = opExitEq+condition, uint32(op.Side)
		}
	case block.Plain:
		s.opcode = e.plainOpcode(in)
		if in.Accesses() {
			s.imm -= ramBase
		}
	}
	return s
}

// destination turns x0 into a register that nothing reads.
func destination(in *isa.Inst) isa.Reg {
	if in.Rd == isa.Zero {
		return isa.NoReg
	}
	return in.Rd
}

func (e *Engine) plainOpcode(in *isa.Inst) opcode {
	switch {
	case in.Is(isa.Indexed | isa.PostIncrement):
	case in.Class == isa.ClassStore:
		return opSb + opcode(in.Size/2)
	case in.Class == isa.ClassLoad && e.GuardLoads:
	case in.Class == isa.ClassLoad && (in.Is(isa.Signed) || in.Size == 4):
		return opLb + opcode(in.Size&^1)
	case in.Class == isa.ClassLoad:
		return opLbu + opcode(in.Size&^1)
	case in.Op == isa.Add && in.Is(isa.Immediate):
		return opAddI
	case in.Op >= isa.Sll && in.Op <= isa.And && in.Is(isa.Immediate):
		return opSllI + opcode(in.Op-isa.Sll)
	case in.Op >= isa.Add && in.Op <= isa.Mul:
		return opAdd + opcode(in.Op-isa.Add)
	case in.Op == isa.Mulhu:
		return opMulhu
	}
	return opGeneral
}

// fitting gives the index of the first step, from the given one on, that may end beyond the budget.
func (r *routine) fitting(from int, budget int64) int {
	if budget >= r.longest {
		return len(r.steps)
	}
	for from < len(r.steps) && int64(r.steps[from].end) <= budget {
		from++
	}
	return from
}

func guarded(a *arena.Arena, at uint32, size uint8) bool {
	for _, guard := range a.Guard[at : at+uint32(size)] {
		if guard != 0 {
			return true
		}
	}
	return false
}
