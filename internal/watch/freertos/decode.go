package freertos

import "github.com/pulpemu/pulpemu/bus"

// op is as much of an instruction's meaning as following a prologue needs.
type op uint8

const (
	opEnd        op = iota // a call, a return, or something that no prologue holds
	opOther                // rd becomes unknown
	opAdd                  // rd = rs1 + imm
	opReadCSR              // rd = CSR imm
	opStore                // the word at rs1 + imm = rs2
	opStoreFloat           // the same, from a float register
	opJump                 // to pc + imm
	opBranch               // perhaps to pc + imm
)

type instruction struct {
	op           op
	rd, rs1, rs2 Register
	imm          int32
	length       bus.Addr
}

type encoding uint32

func (e encoding) bits(high, low uint) int32 { return int32(e >> low & (1<<(high-low+1) - 1)) }

func (e encoding) signed(high, low uint) int32 { return int32(e) << (31 - high) >> (31 - high + low) }

func (e encoding) register(low uint) Register { return Register(e.bits(low+4, low)) }

func (e encoding) shortRegister(low uint) Register { return 8 + Register(e.bits(low+2, low)) }

func decode(mem Memory, pc bus.Addr) instruction {
	raw, _ := integer(mem, pc, 2)
	if raw&3 != 3 {
		in := decodeCompressed(encoding(raw))
		in.length = 2
		return in
	}
	raw, _ = integer(mem, pc, 4)
	in := decodeFull(encoding(raw))
	in.length = 4
	return in
}

func decodeFull(e encoding) instruction {
	rd, rs1, rs2, funct3 := e.register(7), e.register(15), e.register(20), e.bits(14, 12)
	switch opcode := e.bits(6, 0); opcode {
	case 0x13: // register and immediate
		if funct3 == 0 {
			return instruction{op: opAdd, rd: rd, rs1: rs1, imm: e.signed(31, 20)}
		}
		return instruction{op: opOther, rd: rd}
	case 0x03, 0x17, 0x33, 0x37: // load, auipc, register and register, lui
		return instruction{op: opOther, rd: rd}
	case 0x0F: // fence
		return instruction{op: opOther}
	case 0x23, 0x27: // sw, fsw
		in := instruction{op: opStore, rs1: rs1, rs2: rs2, imm: e.signed(31, 25)<<5 | e.bits(11, 7)}
		if funct3 != 2 {
			in.op = opOther
		} else if opcode == 0x27 {
			in.op = opStoreFloat
		}
		return in
	case 0x63:
		return instruction{op: opBranch, imm: e.signed(31, 31)<<12 | e.bits(7, 7)<<11 | e.bits(30, 25)<<5 | e.bits(11, 8)<<1}
	case 0x6F:
		if rd == 0 {
			return instruction{op: opJump, imm: e.signed(31, 31)<<20 | e.bits(19, 12)<<12 | e.bits(20, 20)<<11 | e.bits(30, 21)<<1}
		}
	case 0x73:
		if funct3 != 0 {
			return instruction{op: opReadCSR, rd: rd, imm: e.bits(31, 20)}
		}
	}
	return instruction{}
}

func decodeCompressed(e encoding) instruction {
	rd, rs2 := e.register(7), e.register(2)
	// In octal, the cases read as the quadrant and then funct3.
	switch kind := e.bits(1, 0)<<3 | e.bits(15, 13); kind {
	case 0o00: // c.addi4spn
		if imm := e.bits(10, 7)<<6 | e.bits(12, 11)<<4 | e.bits(5, 5)<<3 | e.bits(6, 6)<<2; imm != 0 {
			return instruction{op: opAdd, rd: e.shortRegister(2), rs1: SP, imm: imm}
		}
	case 0o02: // c.lw
		return instruction{op: opOther, rd: e.shortRegister(2)}
	case 0o06: // c.sw
		return instruction{op: opStore, rs1: e.shortRegister(7), rs2: e.shortRegister(2), imm: e.bits(5, 5)<<6 | e.bits(12, 10)<<3 | e.bits(6, 6)<<2}
	case 0o10: // c.addi
		return instruction{op: opAdd, rd: rd, rs1: rd, imm: e.signed(12, 12)<<5 | e.bits(6, 2)}
	case 0o13: // c.addi16sp, c.lui
		if rd == SP {
			return instruction{op: opAdd, rd: SP, rs1: SP, imm: e.signed(12, 12)<<9 | e.bits(4, 3)<<7 | e.bits(5, 5)<<6 | e.bits(2, 2)<<5 | e.bits(6, 6)<<4}
		}
		return instruction{op: opOther, rd: rd}
	case 0o12, 0o20, 0o22: // c.li, c.slli, c.lwsp
		return instruction{op: opOther, rd: rd}
	case 0o14: // arithmetic on x8 to x15
		return instruction{op: opOther, rd: e.shortRegister(7)}
	case 0o15: // c.j
		high := e.signed(12, 12)<<11 | e.bits(8, 8)<<10 | e.bits(10, 9)<<8 | e.bits(6, 6)<<7
		return instruction{op: opJump, imm: high | e.bits(7, 7)<<6 | e.bits(2, 2)<<5 | e.bits(11, 11)<<4 | e.bits(5, 3)<<1}
	case 0o16, 0o17: // c.beqz, c.bnez
		return instruction{op: opBranch, imm: e.signed(12, 12)<<8 | e.bits(6, 5)<<6 | e.bits(2, 2)<<5 | e.bits(11, 10)<<3 | e.bits(4, 3)<<1}
	case 0o24: // c.mv and c.add; with no rs2, a jump through a register
		if rs2 != 0 && e.bits(12, 12) == 0 {
			return instruction{op: opAdd, rd: rd, rs1: rs2}
		} else if rs2 != 0 {
			return instruction{op: opOther, rd: rd}
		}
	case 0o26, 0o27: // c.swsp, c.fswsp
		in := instruction{op: opStore, rs1: SP, rs2: rs2, imm: e.bits(8, 7)<<6 | e.bits(12, 9)<<2}
		if kind == 0o27 {
			in.op = opStoreFloat
		}
		return in
	}
	return instruction{}
}
