package interp

import (
	"math"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/alu"
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
)

// opcode selects a case of the inner loop. A mispredicted dispatch costs more
// than a dozen operations, so each case is one formula for a whole family of instructions.
type opcode uint8

const (
	// opCombine is add, sub, and, or, xor, constants and logical shifts by a constant.
	opCombine opcode = iota
	opLoad
	opStore
	opBranch

	opLeave
	opLoadPost
	opStorePost
	opShift
	opLess
	opMul
	opExpect
	opLoopOn
	opReturn
	// opGeneral is everything else.
	opGeneral
)

// step is the compact form of the block.Op with the same index. See common for what each case makes of it.
type step struct {
	opcode            opcode
	rd, rs1, rs2, rs3 isa.Reg
	n                 uint8
	// differ and carry weigh the bits that are set in one operand and in both.
	differ, carry   uint8
	imm, mask, flip uint32
	side, end, bail uint16
}

// The outcomes of a comparison, as bits of a branch's n.
const (
	greater = 1 << iota
	less
	equal
)

// destination turns x0 into a register that nothing reads.
func destination(r isa.Reg) isa.Reg {
	if r == isa.Zero {
		return isa.NoReg
	}
	return r
}

func (e *Engine) compact(op *block.Op) step {
	in := &op.Inst
	s := step{opcode: opGeneral, rd: destination(in.Rd), rs1: in.Rs1, rs2: in.Rs2, rs3: in.Rs3, side: op.Side, end: op.End, bail: op.Bail}
	switch kind := op.Kind; {
	case kind == block.Leave:
		s.opcode = opLeave
	case kind == block.ExitIfTaken || kind == block.ExitIfNotTaken:
		s.branch(in, kind == block.ExitIfTaken)
	case in.Op == isa.Jalr:
		if kind != block.Indirect {
			s.opcode, s.imm, s.mask = opReturn, uint32(op.Target)-in.Imm, op.Link()
		}
	case kind == block.Constant && in.Op != isa.Add:
		s.opcode, s.differ, s.imm = opCombine, 1, op.Value
	case kind == block.LoopGuard:
		s.opcode, s.n, s.imm, s.mask = opExpect, uint8(csrfile.SlotLoopEnd.OfLoop(op.Loop)), uint32(op.PC), op.Value
	case kind == block.NoLoopGuard:
		s.opcode, s.n, s.imm = opExpect, uint8(csrfile.SlotLoopEnd.OfLoop(op.Loop)), uint32(op.PC)
	case kind == block.LoopOn:
		s.opcode, s.n = opLoopOn, uint8(csrfile.SlotLoopCount.OfLoop(op.Loop))
	case in.Accesses():
		if rare := in.Is(isa.Indexed) && in.Is(isa.PostIncrement) || in.Class == isa.ClassLoad && e.GuardLoads; !rare {
			s.access(in)
		}
	case in.Class == isa.ClassALU || in.Class == isa.ClassMul:
		s.arithmetic(in)
	}
	return s
}

func (s *step) branch(in *isa.Inst, exitIfTaken bool) {
	s.opcode, s.imm = opBranch, uint32(int8(in.Aux))
	s.n = [...]uint8{equal, less | greater, less, equal | greater, less, equal | greater}[in.Op-isa.Beq]
	if !exitIfTaken {
		s.n = ^s.n
	}
	if in.Op == isa.Blt || in.Op == isa.Bge {
		s.flip = alu.SignBit
	}
}

func (s *step) access(in *isa.Inst) {
	s.opcode, s.n, s.mask, s.imm = opLoad, in.Size-1, math.MaxUint32>>(32-8*in.Size), in.Imm
	if in.Is(isa.Signed) {
		s.flip = s.mask/2 + 1
	}
	if in.Class == isa.ClassStore {
		s.opcode = opStore
	}
	if in.Is(isa.PostIncrement) {
		s.opcode, s.rs3 = s.opcode-opLoad+opLoadPost, destination(in.Rs1)
	} else {
		s.imm -= uint32(bus.L2Base)
	}
}

func (s *step) arithmetic(in *isa.Inst) {
	s.imm, s.mask, s.differ = in.Imm, math.MaxUint32, 1
	switch immediate := in.Is(isa.Immediate); {
	case in.Op == isa.Add:
		s.opcode, s.carry = opCombine, 2
	case in.Op == isa.Sub:
		s.opcode, s.carry, s.flip, s.imm = opCombine, 2, math.MaxUint32, 1
	case in.Op == isa.Xor:
		s.opcode = opCombine
	case in.Op == isa.Or:
		s.opcode, s.carry = opCombine, 1
	case in.Op == isa.And:
		s.opcode, s.carry, s.differ = opCombine, 1, 0
	case in.Op == isa.Sll && immediate:
		s.opcode, s.n, s.mask, s.imm = opCombine, uint8(in.Imm), s.mask<<in.Imm, 0
	case in.Op == isa.Srl && immediate:
		s.opcode, s.n, s.mask, s.imm = opCombine, uint8(32-in.Imm), s.mask>>in.Imm, 0
	case in.Op == isa.Srl:
		s.opcode = opShift
	case in.Op == isa.Sra:
		s.opcode, s.flip = opShift, alu.SignBit
	case in.Op == isa.Sltu:
		s.opcode = opLess
	case in.Op == isa.Slt:
		s.opcode, s.flip = opLess, alu.SignBit
	case in.Op == isa.Mul || in.Op == isa.Mac:
		s.opcode = opMul
	}
}
