package isa

// shortRow is a compressed instruction. The first row that matches counts.
type shortRow struct {
	name        string
	mask, match uint16
	// expand gives the 32-bit form, or 0 where the core refuses the operands.
	expand   func(h half) uint32
	operands []operand
}

// half is a compressed encoding.
type half uint32

func (h half) bits(high, low uint) uint32 { return field(uint32(h), high, low) }
func (h half) rd() uint32                 { return h.bits(11, 7) }
func (h half) rs2() uint32                { return h.bits(6, 2) }
func (h half) upperReg() uint32           { return 8 + h.bits(9, 7) }
func (h half) lowerReg() uint32           { return 8 + h.bits(4, 2) }
func (h half) imm() uint32                { return signExtend(h.bits(12, 12)<<5|h.bits(6, 2), 6) }

// scatter gathers an immediate: the encoding's bits from 12 down go to the places listed.
func (h half) scatter(places ...int) (v uint32) {
	for i, place := range places {
		if place >= 0 {
			v |= uint32(h) >> (12 - i) & 1 << place
		}
	}
	return v
}

func typeR(f7, f3, d, s1, s2 uint32) uint32 { return f7<<25 | s2<<20 | s1<<15 | f3<<12 | d<<7 | opReg }

func typeI(code, f3, d, s1, imm uint32) uint32 { return imm<<20 | s1<<15 | f3<<12 | d<<7 | code }

func typeS(code, f3, s1, s2, imm uint32) uint32 {
	return imm>>5<<25 | s2<<20 | s1<<15 | f3<<12 | imm&31<<7 | code
}

func onlyIf(legal bool, word uint32) uint32 {
	if legal {
		return word
	}
	return 0
}

func shortLoad(code, f3 uint32) func(half) uint32 {
	return func(h half) uint32 {
		return typeI(code, f3, h.lowerReg(), h.upperReg(), h.scatter(5, 4, 3, -1, -1, -1, 2, 6))
	}
}

func shortStore(code, f3 uint32) func(half) uint32 {
	return func(h half) uint32 {
		return typeS(code, f3, h.upperReg(), h.lowerReg(), h.scatter(5, 4, 3, -1, -1, -1, 2, 6))
	}
}

func stackLoad(code, f3 uint32) func(half) uint32 {
	return func(h half) uint32 {
		offset := h.scatter(5, -1, -1, -1, -1, -1, 4, 3, 2, 7, 6)
		return onlyIf(code != opLoad || h.rd() != 0, typeI(code, f3, h.rd(), uint32(SP), offset))
	}
}

func stackStore(code, f3 uint32) func(half) uint32 {
	return func(h half) uint32 { return typeS(code, f3, uint32(SP), h.rs2(), h.scatter(5, 4, 3, 2, 7, 6)) }
}

func shortJump(link Reg) func(half) uint32 {
	return func(h half) uint32 {
		to := signExtend(h.scatter(11, 4, 9, 8, 10, 6, 7, 3, 2, 1, 5), 12)
		return to&(1<<31) | field(to, 10, 1)<<21 | field(to, 11, 11)<<20 | field(to, 19, 12)<<12 | uint32(link)<<7 | opJal
	}
}

func shortBranch(f3 uint32) func(half) uint32 {
	return func(h half) uint32 {
		to := signExtend(h.scatter(8, 4, 3, -1, -1, -1, 7, 6, 2, 1, 5), 9)
		return typeS(opBranch, f3, h.upperReg(), 0, to&0xFFE|to>>31)
	}
}

func shortShiftRight(f7 uint32) func(half) uint32 {
	return func(h half) uint32 {
		return onlyIf(int32(h.imm()) > 0, typeI(opImm, 5, h.upperReg(), h.upperReg(), f7<<5|h.imm()))
	}
}

func shortALU(f7, f3 uint32) func(half) uint32 {
	return func(h half) uint32 { return typeR(f7, f3, h.upperReg(), h.upperReg(), h.lowerReg()) }
}

// shortTable is never written after start-up.
var shortTable = []shortRow{
	{"c.addi4spn", 0xE003, 0x0000, func(h half) uint32 {
		offset := h.scatter(5, 4, 9, 8, 7, 6, 2, 3)
		return onlyIf(offset != 0, typeI(opImm, 0, h.lowerReg(), uint32(SP), offset))
	}, []operand{rd, rs1, immI}},
	{"c.fld", 0xE003, 0x2000, shortLoad(opLoadFloat, 3), nil},
	{"c.lw", 0xE003, 0x4000, shortLoad(opLoad, 2), []operand{rd, offsetI}},
	{"c.flw", 0xE003, 0x6000, shortLoad(opLoadFloat, 2), []operand{fd, offsetI}},
	{"c.fsd", 0xE003, 0xA000, shortStore(opStoreFP, 3), nil},
	{"c.sw", 0xE003, 0xC000, shortStore(opStore, 2), []operand{rs2, offsetS}},
	{"c.fsw", 0xE003, 0xE000, shortStore(opStoreFP, 2), []operand{fs2, offsetS}},

	{"c.nop", 0xFFFF, 0x0001, func(half) uint32 { return opImm }, nil},
	{"c.addi", 0xE003, 0x0001, func(h half) uint32 { return typeI(opImm, 0, h.rd(), h.rd(), h.imm()) }, []operand{rd, immI}},
	{"c.jal", 0xE003, 0x2001, shortJump(RA), []operand{jumpTarget}},
	{"c.li", 0xE003, 0x4001, func(h half) uint32 {
		return onlyIf(h.rd() != 0, typeI(opImm, 0, h.rd(), 0, h.imm()))
	}, []operand{rd, immI}},
	{"c.addi16sp", 0xEF83, 0x6101, func(h half) uint32 {
		offset := signExtend(h.scatter(9, -1, -1, -1, -1, -1, 4, 6, 8, 7, 5), 10)
		return onlyIf(offset != 0, typeI(opImm, 0, uint32(SP), uint32(SP), offset))
	}, []operand{rd, immI}},
	{"c.lui", 0xE003, 0x6001, func(h half) uint32 {
		return onlyIf(h.rd() != 0 && h.imm() != 0, h.imm()<<12|h.rd()<<7|opLui)
	}, []operand{rd, immUpper}},
	{"c.srli", 0xEC03, 0x8001, shortShiftRight(0), []operand{rd, shamt}},
	{"c.srai", 0xEC03, 0x8401, shortShiftRight(0x20), []operand{rd, shamt}},
	{"c.andi", 0xEC03, 0x8801, func(h half) uint32 {
		return typeI(opImm, 7, h.upperReg(), h.upperReg(), h.imm())
	}, []operand{rd, immI}},
	{"c.sub", 0xFC63, 0x8C01, shortALU(0x20, 0), []operand{rd, rs2}},
	{"c.xor", 0xFC63, 0x8C21, shortALU(0, 4), []operand{rd, rs2}},
	{"c.or", 0xFC63, 0x8C41, shortALU(0, 6), []operand{rd, rs2}},
	{"c.and", 0xFC63, 0x8C61, shortALU(0, 7), []operand{rd, rs2}},
	{"c.j", 0xE003, 0xA001, shortJump(Zero), []operand{jumpTarget}},
	{"c.beqz", 0xE003, 0xC001, shortBranch(0), []operand{rs1, branchTarget}},
	{"c.bnez", 0xE003, 0xE001, shortBranch(1), []operand{rs1, branchTarget}},

	{"c.slli", 0xE003, 0x0002, func(h half) uint32 {
		return onlyIf(h.rd() != 0 && int32(h.imm()) > 0, typeI(opImm, 1, h.rd(), h.rd(), h.imm()))
	}, []operand{rd, shamt}},
	{"c.fldsp", 0xE003, 0x2002, stackLoad(opLoadFloat, 3), nil},
	{"c.lwsp", 0xE003, 0x4002, stackLoad(opLoad, 2), []operand{rd, offsetI}},
	{"c.flwsp", 0xE003, 0x6002, stackLoad(opLoadFloat, 2), []operand{fd, offsetI}},
	{"c.jr", 0xF07F, 0x8002, func(h half) uint32 { return typeI(opJalr, 0, 0, h.rd(), 0) }, []operand{rs1}},
	{"c.mv", 0xF003, 0x8002, func(h half) uint32 { return typeR(0, 0, h.rd(), 0, h.rs2()) }, []operand{rd, rs2}},
	{"c.ebreak", 0xFFFF, 0x9002, func(half) uint32 { return 1<<20 | opSystem }, nil},
	{"c.jalr", 0xF07F, 0x9002, func(h half) uint32 { return typeI(opJalr, 0, uint32(RA), h.rd(), 0) }, []operand{rs1}},
	{"c.add", 0xF003, 0x9002, func(h half) uint32 {
		return onlyIf(h.rd() != 0, typeR(0, 0, h.rd(), h.rd(), h.rs2()))
	}, []operand{rd, rs2}},
	{"c.fsdsp", 0xE003, 0xA002, stackStore(opStoreFP, 3), nil},
	{"c.swsp", 0xE003, 0xC002, stackStore(opStore, 2), []operand{rs2, offsetS}},
	{"c.fswsp", 0xE003, 0xE002, stackStore(opStoreFP, 2), []operand{fs2, offsetS}},
}

// expand gives the row and the 32-bit form of a compressed instruction, or nil and 0.
func expand(raw uint16) (*shortRow, uint32) {
	for i := range shortTable {
		if r := &shortTable[i]; raw&r.mask == r.match {
			return r, r.expand(half(raw))
		}
	}
	return nil, 0
}
