package isa

// operand is a field of an encoding: how it is decoded and how it is printed.
type operand uint8

const (
	rd  operand = iota
	acc         // rd, read as well as written
	rs1
	rs2
	fd
	facc
	fs1
	fs2
	fs3
	rounding
	immI
	immUpper
	shamt
	branchTarget
	jumpTarget
	branchConst
	csrNumber
	csrConst
	offsetI // imm(rs1)
	offsetS
	indexRs2 // rs2(rs1)
	indexRd
	loopNumber
	loopTarget
	loopShortTarget
	loopConst
	clipBits
	bitField // length - 1, position
	shiftN
	laneConst // a 6-bit constant, repeated in every lane
	laneConstUnsigned
	laneIndex
	laneOrder
)

func field(word uint32, high, low uint) uint32 { return word >> low & (1<<(high-low+1) - 1) }

func signExtend(v uint32, bits uint) uint32 { return uint32(int32(v<<(32-bits)) >> (32 - bits)) }

// imm6 is the SIMD constant, whose lowest bit lies above the others.
func imm6(word uint32) uint32 { return field(word, 24, 20)<<1 | field(word, 25, 25) }

// Replicate repeats the low lane of v, of size bytes, in every lane.
func Replicate(v uint32, size uint8) uint32 {
	if size == 1 {
		return v & 0xFF * 0x01010101
	}
	return v & 0xFFFF * 0x00010001
}

// decode fills in the operand's part of in. Floats is where the float registers start.
func (o operand) decode(in *Inst, word uint32, floats Reg) {
	d, s1, s2 := Reg(field(word, 11, 7)), Reg(field(word, 19, 15)), Reg(field(word, 24, 20))
	source := func(slot *Reg, r Reg) {
		*slot = r
		in.Sources |= r.Set()
	}
	constant := func(v uint32) {
		in.Imm = v
		in.Flags |= Immediate
	}
	switch o {
	case rd:
		in.Rd = d
	case acc:
		in.Rd = d
		source(&in.Rs3, d)
	case rs1:
		source(&in.Rs1, s1)
	case rs2:
		source(&in.Rs2, s2)
	case fd:
		in.Rd = floats + d
	case facc:
		in.Rd = floats + d
		source(&in.Rs3, floats+d)
	case fs1:
		source(&in.Rs1, floats+s1)
	case fs2:
		source(&in.Rs2, floats+s2)
	case fs3:
		source(&in.Rs3, floats+Reg(word>>27))
	case rounding:
		in.Aux = uint8(field(word, 14, 12))
		in.Flags |= Rounded
	case immI:
		constant(signExtend(word>>20, 12))
	case immUpper:
		constant(word &^ 0xFFF)
	case shamt:
		constant(uint32(s2))
	case branchTarget:
		in.Imm = signExtend(word>>31<<12|field(word, 7, 7)<<11|field(word, 30, 25)<<5|field(word, 11, 8)<<1, 13)
	case jumpTarget:
		in.Imm = signExtend(word>>31<<20|field(word, 19, 12)<<12|field(word, 20, 20)<<11|field(word, 30, 21)<<1, 21)
	case branchConst:
		in.Aux = uint8(signExtend(uint32(s2), 5))
		in.Flags |= Immediate
	case csrNumber:
		in.Imm = word >> 20
	case csrConst:
		in.Aux = uint8(s1)
		in.Flags |= Immediate
	case offsetI:
		source(&in.Rs1, s1)
		in.Imm = signExtend(word>>20, 12)
	case offsetS:
		source(&in.Rs1, s1)
		in.Imm = signExtend(word>>25<<5|uint32(d), 12)
	case indexRs2:
		source(&in.Rs1, s1)
		source(&in.Rs2, s2)
		in.Flags |= Indexed
	case indexRd:
		source(&in.Rs1, s1)
		source(&in.Rs3, d)
		in.Flags |= Indexed
	case loopNumber:
		in.Loop = uint8(d & 1)
	case loopTarget:
		in.Imm = word >> 20 << 1
	case loopShortTarget:
		in.Aux = uint8(s1) << 1
	case loopConst:
		constant(word >> 20)
	case clipBits:
		constant((1<<s2 - 1) >> 1)
	case bitField:
		constant(field(word, 29, 20))
	case shiftN:
		in.Aux = uint8(field(word, 29, 25))
	case laneConst:
		constant(Replicate(signExtend(imm6(word), 6), in.Size))
	case laneConstUnsigned:
		constant(Replicate(imm6(word), in.Size))
	case laneIndex:
		in.Aux = uint8(imm6(word)) % (4 / in.Size)
	case laneOrder:
		if order := imm6(word); in.Size == 2 {
			constant(order&1 | order>>1&1<<16)
		} else {
			constant(order&3 | order>>2&3<<8 | order>>4<<16 | uint32(in.Aux)<<24)
		}
	}
}
