package cpu

import (
	"encoding/binary"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/csr"
)

// assembler writes the few instructions that tests need by name.
type assembler struct {
	origin bus.Addr
	code   []byte
}

const (
	nop   = 0x00000013
	ecall = 0x00000073
	mret  = 0x30200073
	wfi   = 0x10500073
	fence = 0x0000000F
)

func (a *assembler) here() bus.Addr { return a.origin + bus.Addr(len(a.code)) }

func (a *assembler) emit(words ...uint32) {
	for _, w := range words {
		a.code = binary.LittleEndian.AppendUint32(a.code, w)[:len(a.code)+int(isa.Length(uint16(w)))]
	}
}

// reserve emits a placeholder and gives the function that fills it in.
func (a *assembler) reserve() (at bus.Addr, fill func(uint32)) {
	at = a.here()
	a.emit(nop)
	return at, func(w uint32) { binary.LittleEndian.PutUint32(a.code[at-a.origin:], w) }
}

func (a *assembler) li(rd isa.Reg, v uint32) {
	a.emit((v+0x800)&^0xFFF|uint32(rd)<<7|0x37, addi(rd, rd, v))
}

func typeI(opcode, f3 uint32, rd, rs1 isa.Reg, imm uint32) uint32 {
	return imm<<20 | uint32(rs1)<<15 | f3<<12 | uint32(rd)<<7 | opcode
}

func typeS(opcode, f3 uint32, rs1, rs2 isa.Reg, imm uint32) uint32 {
	return imm>>5<<25 | uint32(rs2)<<20 | uint32(rs1)<<15 | f3<<12 | imm&31<<7 | opcode
}

func addi(rd, rs1 isa.Reg, imm uint32) uint32 { return typeI(0x13, 0, rd, rs1, imm) }
func andi(rd, rs1 isa.Reg, imm uint32) uint32 { return typeI(0x13, 7, rd, rs1, imm) }
func add(rd, rs1, rs2 isa.Reg) uint32         { return typeI(0x33, 0, rd, rs1, uint32(rs2)) }
func lw(rd, rs1 isa.Reg, imm uint32) uint32   { return typeI(0x03, 2, rd, rs1, imm) }
func sw(rs2, rs1 isa.Reg, imm uint32) uint32  { return typeS(0x23, 2, rs1, rs2, imm) }
func jalr(rd, rs1 isa.Reg, imm uint32) uint32 { return typeI(0x67, 0, rd, rs1, imm) }
func csrr(rd isa.Reg, n csr.Number) uint32    { return typeI(0x73, 2, rd, 0, uint32(n)) }
func csrw(n csr.Number, rs1 isa.Reg) uint32   { return typeI(0x73, 1, 0, rs1, uint32(n)) }
func csrsi(n csr.Number, bits isa.Reg) uint32 { return typeI(0x73, 6, 0, bits, uint32(n)) }
func csrci(n csr.Number, bits isa.Reg) uint32 { return typeI(0x73, 7, 0, bits, uint32(n)) }

// Values of funct3 for branch.
const (
	beq = 0
	bne = 1
	blt = 4
)

func branch(f3 uint32, rs1, rs2 isa.Reg, offset bus.Addr) uint32 {
	o := uint32(offset)
	return typeS(0x63, f3, rs1, rs2, o&0x7FE|o>>11&1|o>>12&1<<11)
}

func jal(rd isa.Reg, offset bus.Addr) uint32 {
	o := uint32(offset)
	return o>>20<<31 | o&0x7FE<<20 | o>>11&1<<20 | o&0xFF000 | uint32(rd)<<7 | 0x6F
}

// lpSetup sets a loop up to end that far ahead, with its count in a register.
func lpSetup(loop, count isa.Reg, end bus.Addr) uint32 {
	return typeI(0x7B, 4, loop, count, uint32(end)/2)
}
