package amd64

import (
	"github.com/pulpemu/pulpemu/cpu/internal/alu"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/amd64/x86"
)

// packed emits v1 = v1 op with.
func (t *translator) packed(op x86.Opcode, with x86.Operand) { t.VEX(op, v1, v1, with) }

// unary emits v = op v.
func (t *translator) unary(op x86.Opcode, v x86.Reg) { t.VEX(op, v, 0, v.Operand()) }

func (t *translator) insertWord(from x86.Operand, n byte) {
	t.packed(x86.Pinsrd, from)
	t.Bytes(n)
}

// vector emits a SIMD or complex instruction.
func (t *translator) vector() {
	if a, b, ok := formsOf(t.in); ok {
		t.onShadows(t.shadowOf(t.in.Rs1, a), t.secondVector(b))
	} else {
		t.onScratch()
		t.shadows.forget(t.in.Rd.Set())
	}
}

func (t *translator) secondVector(f form) x86.Operand {
	in := t.in
	if !in.Is(isa.Immediate | isa.Scalar) {
		return t.shadowOf(in.Rs2, f).Operand()
	}
	_, b, _ := t.operands()
	if in.Is(isa.Scalar) {
		t.VEX(x86.Movd, v2, 0, b)
		t.unary(x86.Pbroadcast.Of(in.Size), v2)
		b = v2.Operand()
	}
	if f != asItIs {
		t.VEX(f.move(), v2, 0, b)
		b = v2.Operand()
	}
	return b
}

// oneStep gives the host's instruction for one that has its like there.
func oneStep(in *isa.Inst) (x86.Opcode, bool) {
	switch in.Op {
	case isa.VAdd:
		return x86.Padd.Of(in.Size), true
	case isa.VSub:
		return x86.Psub.Of(in.Size), true
	case isa.VMin:
		return minimum(in), true
	case isa.VMax:
		return maximum(in), true
	case isa.VOr:
		return x86.Por, true
	case isa.VXor:
		return x86.Pxor, true
	case isa.VAnd:
		return x86.Pand, true
	}
	return x86.Pmaddwd, in.Op == isa.VDot && (in.Size == 1 || in.Is(isa.Signed))
}

func minimum(in *isa.Inst) x86.Opcode {
	if in.Is(isa.Signed) {
		return x86.Pmins.Of(in.Size)
	}
	return x86.Pminu.Of(in.Size)
}

func maximum(in *isa.Inst) x86.Opcode {
	if in.Is(isa.Signed) {
		return x86.Pmaxs.Of(in.Size)
	}
	return x86.Pmaxu.Of(in.Size)
}

// onShadows emits the common instructions, which leave their operands as they are.
func (t *translator) onShadows(a x86.Reg, b x86.Operand) {
	in := t.in
	op, _ := oneStep(in)
	t.shadows.forget(in.Rd.Set())
	if in.Op == isa.VDot {
		if t.VEX(op, v1, a, b); in.Size == 1 {
			t.combineWords(x86.Paddd)
		}
		t.finishDot()
		return
	}
	if in.Op == isa.VShuffle {
		op, b = x86.Pshufb, t.byteOrder(b, 4)
	}
	result := t.shadows.claim(in.Rd, asItIs)
	t.VEX(op, result, a, b)
	t.VEX(x86.MovdTo, result, 0, t.at[in.Rd])
}

// finishDot sets rd to the sum in v1, or adds that to it.
func (t *translator) finishDot() {
	if t.in.Rs3 == isa.Zero {
		t.VEX(x86.MovdTo, v1, 0, t.at[t.in.Rd])
	} else {
		t.VEX(x86.MovdTo, v1, 0, ax)
		t.Op(x86.Add.To(), x86.AX, t.at[t.in.Rd])
	}
}

// onScratch emits the other instructions, with rs1 in v1 and the second operand in v2.
func (t *translator) onScratch() {
	in := t.in
	a, b, c := t.operands()
	if in.Op == isa.VExtract {
		t.rotate(x86.AX, a, 8*uint32(in.Size*in.Aux))
		t.Op(t.widening(), x86.AX, ax)
		t.set(in.Rd, x86.AX)
		return
	}
	t.VEX(x86.Movd, v1, 0, a)
	if t.VEX(x86.Movd, v2, 0, b); in.Is(isa.Scalar) {
		t.unary(x86.Pbroadcast.Of(in.Size), v2)
	}
	switch in.Op {
	case isa.VDot:
		t.widenToWords(v1, 2, false)
		t.widenToWords(v2, 2, in.Is(isa.SignedB))
		t.packed(x86.Pmulld, v2.Operand())
		t.combineWords(x86.Paddd)
		t.finishDot()
		return
	case isa.VShuffle2:
		t.VEX(x86.Movd, v1, 0, c)
		t.insertWord(a, 1)
		t.packed(x86.Pshufb, t.byteOrder(v2.Operand(), 8))
	case isa.VInsert, isa.VPack, isa.VPackHigh, isa.VPackLow:
		t.insertWord(b, 1)
		t.insertWord(c, 2)
		// The ALU shows where each byte comes from when its operands hold their own numbers.
		t.packed(x86.Pshufb, t.word(alu.Eval(in, 0x03020100, 0x07060504, 0x0B0A0908)))
	case isa.ComplexMul:
		t.complexMul(c)
	case isa.ComplexConj, isa.ComplexSubRot, isa.ComplexAdd, isa.ComplexSub:
		t.complexSum()
	default:
		t.lanes()
	}
	t.VEX(x86.MovdTo, v1, 0, t.at[in.Rd])
}

func (t *translator) lanes() {
	in, y := t.in, v2.Operand()
	switch in.Op {
	case isa.VAbs:
		t.unary(x86.Pabs.Of(in.Size), v1)
	case isa.VAvg:
		t.packed(x86.Padd.Of(in.Size), y)
		t.shiftLanes(x86.Psravd, t.word(1))
	case isa.VSrl, isa.VSra, isa.VSll:
		t.unary(x86.Pmovzxd.Of(in.Size), v2)
		t.VEX(x86.Pand, v2, v2, t.word(8*uint32(in.Size)-1))
		t.shiftLanes([...]x86.Opcode{x86.Psrlvd, x86.Psravd, x86.Psllvd}[in.Op-isa.VSrl], y)
	default:
		// x >= y where x is their maximum, and x <= y where it is their minimum.
		switch in.Op {
		case isa.VGe, isa.VLt:
			t.VEX(maximum(in), v2, v1, y)
		case isa.VLe, isa.VGt:
			t.VEX(minimum(in), v2, v1, y)
		}
		if t.packed(x86.Pcmpeq.Of(in.Size), y); in.Op == isa.VNe || in.Op == isa.VLt || in.Op == isa.VGt {
			t.packed(x86.Pxor, t.word(0xFFFFFFFF))
		}
	}
}

func (t *translator) widenToWords(v x86.Reg, size uint8, signed bool) {
	if signed {
		t.unary(x86.Pmovsxd.Of(size), v)
	} else {
		t.unary(x86.Pmovzxd.Of(size), v)
	}
}

// shiftLanes shifts by way of whole words, the only lanes that the host shifts each by its own count.
func (t *translator) shiftLanes(op x86.Opcode, counts x86.Operand) {
	t.widenToWords(v1, t.in.Size, t.in.Is(isa.Signed))
	t.packed(op, counts)
	t.packed(x86.Pshufb, t.word([...]uint32{0x0C080400, 0x05040100}[t.in.Size-1]))
}

// combineWords leaves word 0 op word 1 of v1 in its word 0.
func (t *translator) combineWords(op x86.Opcode) {
	t.VEX(x86.ShiftQuads, x86.RightLogical, v2, v1.Operand())
	t.Bytes(32)
	t.packed(op, v2.Operand())
}

// byteOrder turns a choice of lanes, from among so many bytes, into the host's choice of bytes.
func (t *translator) byteOrder(lanes x86.Operand, bytes uint32) x86.Operand {
	size := t.in.Size
	from, inRegister := lanes.Reg()
	if !inRegister {
		t.VEX(x86.Movd, v2, 0, lanes)
		from = v2
	}
	if t.VEX(x86.Pand, v2, from, t.word(isa.Replicate(bytes/uint32(size)-1, size))); size == 2 {
		// Half n is bytes 2n and 2n + 1.
		t.VEX(x86.Pmullw, v2, v2, t.word(0x02020202))
		t.VEX(x86.Por, v2, v2, t.word(0x01000100))
	}
	return v2.Operand()
}

// Byte orders and signs for the complex instructions.
const (
	swapHalves      = 0x01000302
	negateUpperHalf = 0xFFFF0001
)

func (t *translator) complexMul(c x86.Operand) {
	combine, merge := x86.Psubd, uint32(0x07060100)
	if t.in.Is(isa.High) {
		t.VEX(x86.Pshufb, v2, v2, t.word(swapHalves))
		combine, merge = x86.Paddd, 0x01000504
	}
	t.widenToWords(v1, 2, true)
	t.widenToWords(v2, 2, true)
	t.packed(x86.Pmulld, v2.Operand())
	t.combineWords(combine)
	t.packed(x86.Psravd, t.word(15+uint32(t.in.Aux)))
	t.insertWord(c, 1)
	t.packed(x86.Pshufb, t.word(merge))
}

func (t *translator) complexSum() {
	switch t.in.Op {
	case isa.ComplexAdd:
		t.packed(x86.Padd.Of(2), v2.Operand())
	case isa.ComplexSub:
		t.packed(x86.Psub.Of(2), v2.Operand())
	case isa.ComplexSubRot:
		t.packed(x86.Psub.Of(2), v2.Operand())
		t.packed(x86.Pshufb, t.word(swapHalves))
		fallthrough
	default:
		t.packed(x86.Psignw, t.word(negateUpperHalf))
	}
	t.VEX(x86.ShiftHalves, x86.RightArithmetic, v1, v1.Operand())
	t.Bytes(t.in.Aux)
}
