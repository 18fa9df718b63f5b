// Package x86 encodes the x86-64 instructions that the translator uses.
package x86

import "encoding/binary"

// Reg is a general or a vector register, as the instruction has it.
type Reg uint8

// The general registers.
const (
	AX Reg = iota
	CX
	DX
	BX
	SP
	BP
	SI
	DI
	R8
	R9
	R10
	R11
	R12
	R13
	R14
	R15
)

// Offset is a position in the code mapping.
type Offset uint32

type form uint8

const (
	register form = iota
	based
	indexed
	relative
)

// Operand is a register or a place in memory.
type Operand struct {
	form         form
	base, index  Reg
	scale        uint8
	displacement int32
}

// Operand gives the register as an operand.
func (r Reg) Operand() Operand { return Operand{base: r} }

// Mem is the memory at base + displacement.
func Mem(base Reg, displacement int32) Operand {
	return Operand{form: based, base: base, displacement: displacement}
}

// Indexed is the memory at base + (index << shift) + displacement.
func Indexed(base, index Reg, shift uint8, displacement int32) Operand {
	return Operand{indexed, base, index, shift, displacement}
}

// At is the memory at an offset in the code mapping. No immediate may follow it.
func At(offset Offset) Operand { return Operand{form: relative, displacement: int32(offset)} }

// Plus gives the memory n bytes further on.
func (o Operand) Plus(n int32) Operand {
	o.displacement += n
	return o
}

// Reg gives the register, if the operand is one.
func (o Operand) Reg() (Reg, bool) { return o.base, o.form == register }

// Assembler collects code that will lie at Origin.
type Assembler struct {
	Origin Offset
	Code   []byte
}

// Here is the offset of the next instruction.
func (a *Assembler) Here() Offset { return a.Origin + Offset(len(a.Code)) }

// Bytes appends raw bytes.
func (a *Assembler) Bytes(b ...byte) { a.Code = append(a.Code, b...) }

// Word appends a 32-bit immediate.
func (a *Assembler) Word(v uint32) { a.Code = binary.LittleEndian.AppendUint32(a.Code, v) }

func (o Operand) extension() (bits byte) {
	if o.form == indexed {
		bits = byte(o.index) >> 3 << 1
	}
	return bits | byte(o.base)>>3
}

// Op appends an instruction in the legacy encoding.
func (a *Assembler) Op(op Opcode, reg Reg, rm Operand) {
	if op.prefix != 0 {
		a.Bytes([]byte{0, 0x66, 0xF3, 0xF2}[op.prefix])
	}
	rex := byte(reg)>>3<<2 | rm.extension()
	if op.wide {
		rex |= 8
	}
	// Without REX, the low bytes of SI and DI would be DH and BH.
	if rex != 0 || op.byteReg && reg >= SP || op.byteRM && rm.form == register && rm.base >= SP {
		a.Bytes(0x40 | rex)
	}
	if op.escape != 0 {
		a.Bytes(0x0F)
	}
	a.Bytes(op.code)
	a.modRM(reg, rm)
}

// VEX appends an instruction in the VEX encoding, whose extra operand is v.
func (a *Assembler) VEX(op Opcode, reg, v Reg, rm Operand) {
	last := ^byte(v)&15<<3 | op.prefix
	if op.long {
		last |= 4
	}
	inverted := ^(byte(reg)>>3<<2 | rm.extension()) << 5
	if op.escape == escape0F && !op.wide && rm.extension() == 0 {
		a.Bytes(0xC5, inverted&0x80|last, op.code)
	} else {
		if op.wide {
			last |= 0x80
		}
		a.Bytes(0xC4, inverted|op.escape, last, op.code)
	}
	a.modRM(reg, rm)
}

func (a *Assembler) modRM(reg Reg, rm Operand) {
	field, base := byte(reg)&7<<3, byte(rm.base)&7
	switch rm.form {
	case register:
		a.Bytes(0xC0 | field | base)
		return
	case relative:
		a.Bytes(field | 5)
		a.Word(uint32(rm.displacement) - uint32(a.Here()) - 4)
		return
	}
	mode := byte(0x80)
	if rm.displacement == 0 && base != byte(BP) {
		mode = 0
	} else if isByte(uint32(rm.displacement)) {
		mode = 0x40
	}
	switch {
	case rm.form == indexed:
		a.Bytes(mode|field|4, rm.scale<<6|byte(rm.index)&7<<3|base)
	case base == byte(SP):
		a.Bytes(mode|field|4, 0x24)
	default:
		a.Bytes(mode | field | base)
	}
	switch mode {
	case 0x40:
		a.Bytes(byte(rm.displacement))
	case 0x80:
		a.Word(uint32(rm.displacement))
	}
}

func isByte(v uint32) bool { return int32(v) == int32(int8(v)) }

// Load appends a 32-bit move to a register, unless it is there already.
func (a *Assembler) Load(to Reg, from Operand) {
	if from != to.Operand() {
		a.Op(Mov, to, from)
	}
}

// Store appends a 32-bit move from a register, unless it is there already.
func (a *Assembler) Store(to Operand, from Reg) {
	if to != from.Operand() {
		a.Op(MovTo, from, to)
	}
}

// Constant appends a 32-bit move of an immediate, which leaves the flags alone.
func (a *Assembler) Constant(to Operand, v uint32) {
	if r, ok := to.Reg(); !ok {
		a.Op(Opcode{code: 0xC7}, 0, to)
	} else if r >= R8 {
		a.Bytes(0x41, 0xB8+byte(r)&7)
	} else {
		a.Bytes(0xB8 + byte(r))
	}
	a.Word(v)
}

// Imm appends 32-bit arithmetic with an immediate.
func (a *Assembler) Imm(op Arithmetic, rm Operand, v uint32) {
	if isByte(v) {
		a.Op(Opcode{code: 0x83}, Reg(op), rm)
		a.Bytes(byte(v))
	} else {
		a.Op(Opcode{code: 0x81}, Reg(op), rm)
		a.Word(v)
	}
}

// WideImm appends 64-bit arithmetic with an immediate.
func (a *Assembler) WideImm(op Arithmetic, rm Operand, v int32) {
	a.Op(Opcode{code: 0x81, wide: true}, Reg(op), rm)
	a.Word(uint32(v))
}

// CompareZero compares 1, 2, 4 or 8 bytes of memory with zero.
func (a *Assembler) CompareZero(size uint8, rm Operand) {
	op := Opcode{code: 0x83, wide: size == 8}
	switch size {
	case 1:
		op.code = 0x80
	case 2:
		op.prefix = prefix66
	}
	a.Op(op, Reg(Cmp), rm)
	a.Bytes(0)
}

// TestImm appends a 32-bit test against an immediate.
func (a *Assembler) TestImm(rm Operand, v uint32) {
	a.Unary(test, rm)
	a.Word(v)
}

// Unary appends a 32-bit instruction with one operand.
func (a *Assembler) Unary(op Unary, rm Operand) { a.Op(Opcode{code: 0xF7}, Reg(op), rm) }

// WideUnary appends a 64-bit instruction with one operand.
func (a *Assembler) WideUnary(op Unary, rm Operand) {
	a.Op(Opcode{code: 0xF7, wide: true}, Reg(op), rm)
}

// Shift appends a 32-bit shift by a constant, unless that is 0.
func (a *Assembler) Shift(op Shift, rm Operand, n uint32) {
	if n != 0 {
		a.Op(Opcode{code: 0xC1}, Reg(op), rm)
		a.Bytes(byte(n))
	}
}

// WideShift appends a 64-bit shift by a constant.
func (a *Assembler) WideShift(op Shift, r Reg, n uint8) {
	a.Op(Opcode{code: 0xC1, wide: true}, Reg(op), r.Operand())
	a.Bytes(n)
}

// Fixup is the end of a jump whose target is not known yet.
type Fixup Offset

// Jump appends a jump, under a condition or Always.
func (a *Assembler) Jump(when Condition, to Offset) Fixup {
	if when == Always {
		a.Bytes(0xE9)
	} else {
		a.Bytes(0x0F, 0x80+byte(when))
	}
	a.Word(uint32(to - a.Here() - 4))
	return Fixup(a.Here())
}

// Bind points a jump of this Assembler at an offset.
func (a *Assembler) Bind(f Fixup, to Offset) {
	binary.LittleEndian.PutUint32(a.Code[Offset(f)-a.Origin-4:], uint32(to-Offset(f)))
}

// ByteSwap reverses the bytes of one of the first eight registers.
func (a *Assembler) ByteSwap(r Reg) { a.Bytes(0x0F, 0xC8+byte(r)) }

// SignToDX fills DX with the sign of AX.
func (a *Assembler) SignToDX() { a.Bytes(0x99) }

// Return clears the upper halves of the vector registers, as code without AVX needs, and returns.
func (a *Assembler) Return() { a.Bytes(0xC5, 0xF8, 0x77, 0xC3) }

// ReturnNear appends a plain return.
func (a *Assembler) ReturnNear() { a.Bytes(0xC3) }

// Call appends a call.
func (a *Assembler) Call(to Offset) {
	a.Bytes(0xE8)
	a.Word(uint32(to - a.Here() - 4))
}

// Pad appends no-ops up to a multiple of alignment.
func (a *Assembler) Pad(alignment Offset) {
	nops := [...]string{
		"", "\x90", "\x66\x90", "\x0F\x1F\x00", "\x0F\x1F\x40\x00", "\x0F\x1F\x44\x00\x00", "\x66\x0F\x1F\x44\x00\x00",
		"\x0F\x1F\x80\x00\x00\x00\x00", "\x0F\x1F\x84\x00\x00\x00\x00\x00",
	}
	for a.Here()%alignment != 0 {
		a.Code = append(a.Code, nops[min(alignment-a.Here()%alignment, Offset(len(nops)-1))]...)
	}
}
