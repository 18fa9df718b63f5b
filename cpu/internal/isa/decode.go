package isa

// Decode decodes the instruction that starts in the low bits of raw. With
// zfinx, float operands name the integer registers.
func Decode(raw uint32, zfinx bool) Inst {
	in := Inst{Raw: raw, Len: Length(uint16(raw)), Rd: NoReg}
	word := raw
	if in.Len == 2 {
		in.Raw &= 0xFFFF
		_, word = expand(uint16(raw))
	}
	index := find(word)
	r := &table[index]
	illegal := in
	in.row, in.Op, in.Class, in.Flags, in.Size, in.Aux = index, r.op, r.class, r.flags, r.size, r.aux
	floats := F0
	if zfinx {
		floats = Zero
	}
	for _, o := range r.operands {
		o.decode(&in, word, floats)
	}
	if in.Is(Rounded) && (in.Aux == 5 || in.Aux == 6) {
		return illegal
	}
	in.Reads = in.Sources
	if in.Is(FalseRs2) {
		in.Reads |= Reg(field(word, 24, 20)).Set()
	}
	if in.Is(FalseRd) {
		in.Reads |= in.Rd.Set()
	}
	in.Reads &^= Zero.Set()
	return in
}

func find(word uint32) uint16 {
	for _, i := range byOpcode[word>>2&31] {
		if word&table[i].mask == table[i].match {
			return i
		}
	}
	return 0
}

// Refused gives the illegal instruction that the core sees when it refuses in
// for what it finds at run time.
func (in *Inst) Refused() Inst { return Inst{Raw: in.Raw, Len: in.Len, Rd: NoReg} }

// FloatReads gives the registers for which the instruction waits on the divide unit.
func (in *Inst) FloatReads() RegSet {
	if in.Is(FalseFloatRs2) {
		return in.Reads | (F0 + Reg(field(in.Raw, 24, 20))).Set()
	}
	return in.Reads
}

const cacheBits = 10

// Decoder remembers decoded instructions by their encoding, so that nothing
// needs to tell it when code is rewritten.
type Decoder struct {
	zfinx bool
	cache [1 << cacheBits]Inst
}

// NewDecoder returns an empty Decoder.
func NewDecoder(zfinx bool) *Decoder { return &Decoder{zfinx: zfinx} }

// Decode is like the function Decode. The result holds until the next call.
func (d *Decoder) Decode(raw uint32) *Inst {
	if raw&3 != 3 {
		raw &= 0xFFFF
	}
	in := &d.cache[raw*0x9E3779B1>>(32-cacheBits)]
	if in.Raw != raw || in.Len == 0 {
		*in = Decode(raw, d.zfinx)
	}
	return in
}
