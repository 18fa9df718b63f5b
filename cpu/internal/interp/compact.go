package interp

import (
	"math"
	"math/bits"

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
	opLoopTest
	opCountPass
	opKey
	opReturn
	// opGeneral is everything else.
	opGeneral
)

// step is the compact form of the block.Op with the same index. See common for what each case makes of it.
type step struct {
	opcode            opcode
	rd, rs1, rs2, rs3 isa.Reg
	n, want           uint8
	// differ and carry weigh the bits that are set in one operand and in both.
	differ, carry   uint8
	imm, mask, flip uint32
	// An access may go to the offsets in RAM from low to low + span.
	low, span uint32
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

func compact(b *block.Block, op *block.Op) step {
	in := &op.Inst
	s := step{opcode: opGeneral, rd: destination(in.Rd), rs1: in.Rs1, rs2: in.Rs2, rs3: in.Rs3}
	switch op.Kind {
	case block.Leave:
		s.opcode = opLeave
	case block.ExitIfTaken, block.ExitIfNotTaken:
		s.branch(in, op.Kind == block.ExitIfTaken)
	case block.Return:
		s.opcode, s.imm, s.mask = opReturn, uint32(op.Target.PC)-in.Imm, op.Link()
	case block.Constant:
		s.opcode, s.rs1, s.rs2, s.differ, s.imm = opCombine, isa.Zero, isa.Zero, 1, op.Value
	case block.LoopGuard, block.NoLoopGuard:
		s.opcode, s.n, s.imm, s.mask = opExpect, uint8(csrfile.SlotLoopEnd.OfLoop(op.Loop)), op.Value, uint32(op.Target.PC)
	case block.LoopTest:
		s.opcode, s.n, s.imm = opLoopTest, uint8(csrfile.SlotLoopCount.OfLoop(op.Loop)), op.Value
	case block.CountPass:
		s.opcode, s.n = opCountPass, uint8(csrfile.SlotLoopCount.OfLoop(op.Loop))
	case block.KeyAddress:
		s.opcode, s.rs2, s.imm, s.mask = opKey, isa.Zero, in.Imm, op.Value
		if s.flip = uint32(block.EntrySize) << op.KeyAt >> bits.TrailingZeros32(op.Value); in.Is(isa.Indexed) {
			s.rs2 = in.Index()
		}
	case block.Plain:
		if in.Accesses() {
			s.access(b, op)
		} else if in.Class == isa.ClassALU || in.Class == isa.ClassMul {
			s.arithmetic(in)
		}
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

func (s *step) access(b *block.Block, op *block.Op) {
	in, a := &op.Inst, &op.Access
	post := in.Is(isa.PostIncrement)
	if post && (in.Is(isa.Indexed) || a.Fixed || a.Base != bus.L2Base) || in.Class == isa.ClassLoad && a.GuardSize != 0 {
		return
	}
	if s.span = math.MaxUint32; a.Checks {
		r := b.Ranges[a.Ranges][0]
		if r.High-r.Low < bus.Addr(a.High-a.Low) {
			return
		}
		s.low, s.span, s.n, s.want = uint32(r.Low-a.Base)-uint32(a.Low), uint32(r.High-r.Low)-uint32(a.High-a.Low), a.Mask, a.Want
	}
	s.opcode, s.mask, s.imm = opLoad, math.MaxUint32>>(32-8*in.Size), in.Imm
	if in.Is(isa.Signed) {
		s.flip = s.mask/2 + 1
	}
	if in.Class == isa.ClassStore {
		s.opcode = opStore
	}
	switch {
	case post:
		s.opcode, s.rs3 = s.opcode-opLoad+opLoadPost, destination(in.Rs1)
	case a.Fixed:
		s.rs1, s.imm = isa.Zero, uint32(a.Addr-a.Base)
	default:
		s.imm -= uint32(a.Base)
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
