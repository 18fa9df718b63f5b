package isa

import "slices"

// row is one instruction of the table. No word matches two rows.
type row struct {
	name string
	encoding
	op       Op
	class    Class
	operands []operand
	flags    Flags
	size     uint8
	aux      uint8
}

// encoding matches the words whose masked bits equal match.
type encoding struct{ mask, match uint32 }

func opcode(code uint32) encoding { return encoding{0x7F, code} }

// bits also requires the field to hold the value.
func (e encoding) bits(high, low uint, value uint32) encoding {
	return encoding{e.mask | (1<<(high-low+1)-1)<<low, e.match | value<<low}
}

func (e encoding) f3(value uint32) encoding  { return e.bits(14, 12, value) }
func (e encoding) f7(value uint32) encoding  { return e.bits(31, 25, value) }
func (e encoding) rs2(value uint32) encoding { return e.bits(24, 20, value) }

func def(name string, e encoding, op Op, class Class, operands ...operand) row {
	return row{name: name, encoding: e, op: op, class: class, operands: operands}
}

func (r row) with(flags Flags) row { r.flags |= flags; return r }
func (r row) sized(size uint8) row { r.size = size; return r }
func (r row) fixed(aux uint8) row  { r.aux = aux; return r }

// The major opcodes.
const (
	opLoad      = 0x03
	opLoadFloat = 0x07
	opLoadPost  = 0x0B
	opFence     = 0x0F
	opImm       = 0x13
	opAuipc     = 0x17
	opStore     = 0x23
	opStoreFP   = 0x27
	opStorePost = 0x2B
	opAtomic    = 0x2F
	opReg       = 0x33
	opLui       = 0x37
	opFMadd     = 0x43
	opFloat     = 0x53
	opVector    = 0x57
	opShifted   = 0x5B
	opBranch    = 0x63
	opJalr      = 0x67
	opJal       = 0x6F
	opSystem    = 0x73
	opLoop      = 0x7B
)

// table and byOpcode are never written after start-up. Row 0 stands for every
// word that no other row matches.
var (
	table = slices.Concat([]row{{name: "illegal", encoding: encoding{0, 1}}},
		baseRows(), accessRows(), systemRows(), floatRows(), scalarRows(), shiftedRows(), vectorRows(), missingRows())
	byOpcode = indexByOpcode()
)

func indexByOpcode() (index [32][]uint16) {
	for i := 1; i < len(table); i++ {
		major := table[i].match >> 2 & 31
		index[major] = append(index[major], uint16(i))
	}
	return index
}

func baseRows() []row {
	reg, imm, branch := opcode(opReg), opcode(opImm), opcode(opBranch)
	return []row{
		def("lui", opcode(opLui), Lui, ClassALU, rd, immUpper),
		def("auipc", opcode(opAuipc), Auipc, ClassALU, rd, immUpper),
		def("jal", opcode(opJal), Jal, ClassJump, rd, jumpTarget),
		def("jalr", opcode(opJalr).f3(0), Jalr, ClassJump, rd, offsetI),

		def("beq", branch.f3(0), Beq, ClassBranch, rs1, rs2, branchTarget),
		def("bne", branch.f3(1), Bne, ClassBranch, rs1, rs2, branchTarget),
		def("p.beqimm", branch.f3(2), Beq, ClassBranch, rs1, branchConst, branchTarget),
		def("p.bneimm", branch.f3(3), Bne, ClassBranch, rs1, branchConst, branchTarget),
		def("blt", branch.f3(4), Blt, ClassBranch, rs1, rs2, branchTarget),
		def("bge", branch.f3(5), Bge, ClassBranch, rs1, rs2, branchTarget),
		def("bltu", branch.f3(6), Bltu, ClassBranch, rs1, rs2, branchTarget),
		def("bgeu", branch.f3(7), Bgeu, ClassBranch, rs1, rs2, branchTarget),

		def("addi", imm.f3(0), Add, ClassALU, rd, rs1, immI),
		def("slli", imm.f3(1).f7(0), Sll, ClassALU, rd, rs1, shamt),
		def("slti", imm.f3(2), Slt, ClassALU, rd, rs1, immI),
		def("sltiu", imm.f3(3), Sltu, ClassALU, rd, rs1, immI),
		def("xori", imm.f3(4), Xor, ClassALU, rd, rs1, immI),
		def("srli", imm.f3(5).f7(0), Srl, ClassALU, rd, rs1, shamt),
		def("srai", imm.f3(5).f7(0x20), Sra, ClassALU, rd, rs1, shamt),
		def("ori", imm.f3(6), Or, ClassALU, rd, rs1, immI),
		def("andi", imm.f3(7), And, ClassALU, rd, rs1, immI),

		def("add", reg.f3(0).f7(0), Add, ClassALU, rd, rs1, rs2),
		def("sub", reg.f3(0).f7(0x20), Sub, ClassALU, rd, rs1, rs2),
		def("sll", reg.f3(1).f7(0), Sll, ClassALU, rd, rs1, rs2),
		def("slt", reg.f3(2).f7(0), Slt, ClassALU, rd, rs1, rs2),
		def("sltu", reg.f3(3).f7(0), Sltu, ClassALU, rd, rs1, rs2),
		def("xor", reg.f3(4).f7(0), Xor, ClassALU, rd, rs1, rs2),
		def("srl", reg.f3(5).f7(0), Srl, ClassALU, rd, rs1, rs2),
		def("sra", reg.f3(5).f7(0x20), Sra, ClassALU, rd, rs1, rs2),
		def("or", reg.f3(6).f7(0), Or, ClassALU, rd, rs1, rs2),
		def("and", reg.f3(7).f7(0), And, ClassALU, rd, rs1, rs2),

		def("mul", reg.f3(0).f7(1), Mul, ClassMul, rd, rs1, rs2),
		def("mulh", reg.f3(1).f7(1), Mulh, ClassMulHigh, rd, rs1, rs2),
		def("mulhsu", reg.f3(2).f7(1), Mulhsu, ClassMulHigh, rd, rs1, rs2),
		def("mulhu", reg.f3(3).f7(1), Mulhu, ClassMulHigh, rd, rs1, rs2),
		def("div", reg.f3(4).f7(1), Div, ClassDivide, rd, rs1, rs2).with(Signed),
		def("divu", reg.f3(5).f7(1), Divu, ClassDivide, rd, rs1, rs2),
		def("rem", reg.f3(6).f7(1), Rem, ClassDivide, rd, rs1, rs2).with(Signed),
		def("remu", reg.f3(7).f7(1), Remu, ClassDivide, rd, rs1, rs2),
	}
}

// accessRows has each width of load and store in its four addressing modes.
func accessRows() (rows []row) {
	load, loadPost := opcode(opLoad), opcode(opLoadPost)
	for _, w := range []struct {
		name  string
		f3    uint32
		size  uint8
		flags Flags
	}{{"lb", 0, 1, Signed}, {"lh", 1, 2, Signed}, {"lw", 2, 4, 0}, {"lbu", 4, 1, 0}, {"lhu", 5, 2, 0}} {
		for _, r := range []row{
			def(w.name, load.f3(w.f3), Load, ClassLoad, rd, offsetI),
			def("p."+w.name, load.f3(7).f7(w.f3<<3), Load, ClassLoad, rd, indexRs2),
			def("p."+w.name, loadPost.f3(w.f3), Load, ClassLoad, rd, offsetI).with(PostIncrement),
			def("p."+w.name, loadPost.f3(7).f7(w.f3<<3), Load, ClassLoad, rd, indexRs2).with(PostIncrement),
		} {
			rows = append(rows, r.sized(w.size).with(w.flags))
		}
	}
	store, storePost := opcode(opStore), opcode(opStorePost)
	for i, name := range []string{"sb", "sh", "sw"} {
		f3, size := uint32(i), uint8(1)<<i
		rows = append(rows,
			def(name, store.f3(f3), Store, ClassStore, rs2, offsetS).sized(size),
			def("p."+name, store.f3(4+f3), Store, ClassStore, rs2, indexRd).sized(size),
			def("p."+name, storePost.f3(f3), Store, ClassStore, rs2, offsetS).sized(size).with(PostIncrement),
			def("p."+name, storePost.f3(4+f3), Store, ClassStore, rs2, indexRd).sized(size).with(PostIncrement))
	}
	return append(rows,
		def("p.elw", load.f3(6), Load, ClassLoad, rd, offsetI).sized(4).with(EventLoad),
		def("p.elw", loadPost.f3(6), Load, ClassLoad, rd, offsetI).sized(4).with(EventLoad|PostIncrement),
		def("flw", opcode(opLoadFloat).f3(2), Load, ClassLoad, fd, offsetI).sized(4).with(FloatAccess),
		def("fsw", opcode(opStoreFP).f3(2), Store, ClassStore, fs2, offsetS).sized(4).with(FloatAccess))
}

func systemRows() []row {
	system, loop := opcode(opSystem), opcode(opLoop)
	privileged := func(code uint32) encoding { return system.bits(31, 7, code<<13) }
	return []row{
		def("fence", opcode(opFence).f3(0), Fence, ClassFence),
		def("fence.i", opcode(opFence).f3(1), FenceI, ClassFence),
		def("ecall", privileged(0x000), Ecall, ClassTrap),
		def("ebreak", privileged(0x001), Ebreak, ClassTrap),
		def("uret", privileged(0x002), Uret, ClassReturn),
		def("mret", privileged(0x302), Mret, ClassReturn),
		def("dret", privileged(0x7B2), Dret, ClassReturn),
		def("wfi", privileged(0x105), Wfi, ClassWait),

		def("csrrw", system.f3(1), CSRWrite, ClassCSR, rd, csrNumber, rs1),
		def("csrrs", system.f3(2), CSRSet, ClassCSR, rd, csrNumber, rs1),
		def("csrrc", system.f3(3), CSRClear, ClassCSR, rd, csrNumber, rs1),
		def("csrrwi", system.f3(5), CSRWrite, ClassCSR, rd, csrNumber, csrConst),
		def("csrrsi", system.f3(6), CSRSet, ClassCSR, rd, csrNumber, csrConst),
		def("csrrci", system.f3(7), CSRClear, ClassCSR, rd, csrNumber, csrConst),

		def("lp.starti", loop.f3(0), LoopStart, ClassLoop, loopNumber, loopTarget),
		def("lp.endi", loop.f3(1), LoopEnd, ClassLoop, loopNumber, loopTarget),
		def("lp.count", loop.f3(2), LoopCount, ClassLoop, loopNumber, rs1),
		def("lp.counti", loop.f3(3), LoopCount, ClassLoop, loopNumber, loopConst),
		def("lp.setup", loop.f3(4), LoopSetup, ClassLoop, loopNumber, rs1, loopTarget),
		def("lp.setupi", loop.f3(5), LoopSetup, ClassLoop, loopNumber, loopConst, loopShortTarget),
	}
}
