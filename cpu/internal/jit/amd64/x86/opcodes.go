package x86

// Opcode is an instruction that takes a register and an Operand.
type Opcode struct {
	prefix, escape, code byte
	wide, long           bool
	// byteReg and byteRM say which operand is a byte register.
	byteReg, byteRM bool
}

const (
	prefix66 = 1 + iota
	prefixF3
	prefixF2
)

const (
	escape0F = 1 + iota
	escape0F38
	escape0F3A
)

// Wide gives the 64-bit form.
func (op Opcode) Wide() Opcode { op.wide = true; return op }

// Long gives the 256-bit form.
func (op Opcode) Long() Opcode { op.long = true; return op }

func extended(prefix, code byte) Opcode { return Opcode{prefix: prefix, escape: escape0F, code: code} }
func packed38(code byte) Opcode         { return Opcode{prefix: prefix66, escape: escape0F38, code: code} }
func packed3A(code byte) Opcode         { return Opcode{prefix: prefix66, escape: escape0F3A, code: code} }

// Instructions for Assembler.Op. These and the following are constants in all but name.
var (
	Mov       = Opcode{code: 0x8B}
	MovTo     = Opcode{code: 0x89}
	MovToByte = Opcode{code: 0x88, byteReg: true}
	MovToHalf = Opcode{prefix: prefix66, code: 0x89}
	Lea       = Opcode{code: 0x8D}
	Test      = Opcode{code: 0x85}
	Movsxd    = Opcode{code: 0x63, wide: true}
	MovzxByte = Opcode{escape: escape0F, code: 0xB6, byteRM: true}
	MovsxByte = Opcode{escape: escape0F, code: 0xBE, byteRM: true}
	MovzxHalf = extended(0, 0xB7)
	MovsxHalf = extended(0, 0xBF)
	Imul      = extended(0, 0xAF)
	Bsr       = extended(0, 0xBD)
	Popcnt    = extended(prefixF3, 0xB8)
	Tzcnt     = extended(prefixF3, 0xBC)
	Lzcnt     = extended(prefixF3, 0xBD)
	// Indirect takes JumpTo as its register.
	Indirect = Opcode{code: 0xFF}
)

// Values of the register field that are part of an opcode.
const (
	JumpTo       Reg = 4
	LoadControl  Reg = 2
	StoreControl Reg = 3
	// RightLogical and RightArithmetic go with ShiftHalves and ShiftQuads.
	RightLogical    Reg = 2
	RightArithmetic Reg = 4
)

// Instructions for Assembler.VEX. Those marked take a byte immediate.
var (
	Andn = Opcode{escape: escape0F38, code: 0xF2}
	Rorx = Opcode{prefix: prefixF2, escape: escape0F3A, code: 0xF0} // immediate

	Movd         = extended(prefix66, 0x6E)
	MovdTo       = extended(prefix66, 0x7E)
	Movdqu       = extended(prefixF3, 0x6F)
	MovdquTo     = extended(prefixF3, 0x7F)
	Pinsrd       = packed3A(0x22) // immediate
	FloatControl = extended(0, 0xAE)

	Pand        = extended(prefix66, 0xDB)
	Por         = extended(prefix66, 0xEB)
	Pxor        = extended(prefix66, 0xEF)
	Paddd       = extended(prefix66, 0xFE)
	Psubd       = extended(prefix66, 0xFA)
	Pmullw      = extended(prefix66, 0xD5)
	Pmulld      = packed38(0x40)
	Pmaddwd     = extended(prefix66, 0xF5)
	Psignw      = packed38(0x09)
	Pbroadcastd = packed38(0x58)
	Pshufb      = packed38(0x00)
	Psrlvd      = packed38(0x45)
	Psravd      = packed38(0x46)
	Psllvd      = packed38(0x47)
	ShiftHalves = extended(prefix66, 0x71) // immediate
	ShiftQuads  = extended(prefix66, 0x73) // immediate
	Pmovsxbw    = packed38(0x20)
	Pmovzxbw    = packed38(0x30)
	Pmovzxwq    = packed38(0x34)
	Pmovzxdq    = packed38(0x35)
	Paddq       = extended(prefix66, 0xD4)
	Psubq       = extended(prefix66, 0xFB)
	Pcmpeqq     = packed38(0x29)
	Ptest       = packed38(0x17)
	Permd       = packed38(0x36)

	Padd       = Lanes{extended(prefix66, 0xFC), extended(prefix66, 0xFD)}
	Psub       = Lanes{extended(prefix66, 0xF8), extended(prefix66, 0xF9)}
	Pcmpeq     = Lanes{extended(prefix66, 0x74), extended(prefix66, 0x75)}
	Pmins      = Lanes{packed38(0x38), extended(prefix66, 0xEA)}
	Pminu      = Lanes{extended(prefix66, 0xDA), packed38(0x3A)}
	Pmaxs      = Lanes{packed38(0x3C), extended(prefix66, 0xEE)}
	Pmaxu      = Lanes{extended(prefix66, 0xDE), packed38(0x3E)}
	Pabs       = Lanes{packed38(0x1C), packed38(0x1D)}
	Pbroadcast = Lanes{packed38(0x78), packed38(0x79)}
	Pmovsxd    = Lanes{packed38(0x21), packed38(0x23)}
	Pmovzxd    = Lanes{packed38(0x31), packed38(0x33)}

	Addss       = extended(prefixF3, 0x58)
	Mulss       = extended(prefixF3, 0x59)
	Subss       = extended(prefixF3, 0x5C)
	Minss       = extended(prefixF3, 0x5D)
	Divss       = extended(prefixF3, 0x5E)
	Maxss       = extended(prefixF3, 0x5F)
	Sqrtss      = extended(prefixF3, 0x51)
	Sqrtsd      = extended(prefixF2, 0x51)
	Ucomiss     = extended(0, 0x2E)
	Cvtsi2ss    = extended(prefixF3, 0x2A)
	Cvtsi2sd    = extended(prefixF2, 0x2A)
	Cvttss2si   = extended(prefixF3, 0x2C)
	Cvttsd2si   = extended(prefixF2, 0x2C)
	Roundss     = packed3A(0x0A) // immediate
	Fmadd231ss  = packed38(0xB9)
	Fmsub231ss  = packed38(0xBB)
	Fnmadd231ss = packed38(0xBD)
	Fnmsub231ss = packed38(0xBF)
)

// Lanes is a vector instruction for bytes and for halfwords.
type Lanes [2]Opcode

// Of gives the form for lanes of 1 or 2 bytes.
func (l Lanes) Of(size uint8) Opcode { return l[size-1] }

// Arithmetic is one of the eight classic two-operand instructions.
type Arithmetic uint8

// The arithmetic instructions.
const (
	Add Arithmetic = 0
	Or  Arithmetic = 1
	Sbb Arithmetic = 3
	And Arithmetic = 4
	Sub Arithmetic = 5
	Xor Arithmetic = 6
	Cmp Arithmetic = 7
)

// From gives the form whose destination is the register.
func (op Arithmetic) From() Opcode { return Opcode{code: byte(op)<<3 | 3} }

// To gives the form whose destination is the Operand.
func (op Arithmetic) To() Opcode { return Opcode{code: byte(op)<<3 | 1} }

// Unary is an instruction with one operand.
type Unary uint8

// The unary instructions.
const (
	test Unary = 0
	Not  Unary = 2
	Neg  Unary = 3
	Div  Unary = 6
	Idiv Unary = 7
)

// Shift is a kind of shift.
type Shift uint8

// The shifts.
const (
	Shl Shift = 4
	Shr Shift = 5
	Sar Shift = 7
)

// ByRegister gives the VEX form, whose extra operand is the count.
func (op Shift) ByRegister() Opcode {
	prefix := byte(prefixF3)
	switch op {
	case Shl:
		prefix = prefix66
	case Shr:
		prefix = prefixF2
	}
	return Opcode{prefix: prefix, escape: escape0F38, code: 0xF7}
}

// Condition is a state of the flags.
type Condition uint8

// The conditions.
const (
	Below        Condition = 2
	AboveOrEqual Condition = 3
	Equal        Condition = 4
	NotEqual     Condition = 5
	BelowOrEqual Condition = 6
	Above        Condition = 7
	Sign         Condition = 8
	Unordered    Condition = 10
	Less         Condition = 12
	NotLess      Condition = 13
	NotGreater   Condition = 14
	Greater      Condition = 15
	Always       Condition = 16
)

// Not gives the opposite condition.
func (c Condition) Not() Condition { return c ^ 1 }

// Move gives the conditional move.
func (c Condition) Move() Opcode { return extended(0, 0x40+byte(c)) }

// Set gives the instruction that sets a byte to 1 or 0. Its register field is unused.
func (c Condition) Set() Opcode { return Opcode{escape: escape0F, code: 0x90 + byte(c), byteRM: true} }
