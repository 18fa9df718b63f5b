package alu

import "github.com/pulpemu/pulpemu/cpu/internal/isa"

func vector(in *isa.Inst, a, b, c uint32) (result uint32) {
	if in.Is(isa.Scalar) {
		b = isa.Replicate(b, in.Size)
	}
	if in.Op > isa.VDot {
		return acrossLanes(in, a, b, c)
	}
	width := 8 * uint32(in.Size)
	for at := uint32(0); at < 32; at += width {
		x := Extend(in, a>>at)
		if in.Op == isa.VDot {
			c += x * lowBits(b>>at, width, in.Is(isa.SignedB))
			result = c
		} else {
			result |= lane(in, int32(x), int32(Extend(in, b>>at))) & (1<<width - 1) << at
		}
	}
	return result
}

// lane computes one lane from operands that are already extended.
func lane(in *isa.Inst, x, y int32) uint32 {
	shift := y & (8*int32(in.Size) - 1)
	switch in.Op {
	case isa.VAdd:
		return uint32(x + y)
	case isa.VSub:
		return uint32(x - y)
	case isa.VAvg:
		return uint32(int32(Extend(in, uint32(x+y))) >> 1)
	case isa.VMin:
		return uint32(min(x, y))
	case isa.VMax:
		return uint32(max(x, y))
	case isa.VSrl, isa.VSra:
		return uint32(x >> shift)
	case isa.VSll:
		return uint32(x << shift)
	case isa.VOr:
		return uint32(x | y)
	case isa.VXor:
		return uint32(x ^ y)
	case isa.VAnd:
		return uint32(x & y)
	case isa.VAbs:
		return uint32(max(x, -x))
	case isa.VEq:
		return -Bit(x == y)
	case isa.VNe:
		return -Bit(x != y)
	case isa.VGt:
		return -Bit(x > y)
	case isa.VGe:
		return -Bit(x >= y)
	case isa.VLt:
		return -Bit(x < y)
	default:
		return -Bit(x <= y)
	}
}

func acrossLanes(in *isa.Inst, a, b, c uint32) uint32 {
	width, k := 8*uint32(in.Size), uint32(in.Aux)
	switch in.Op {
	case isa.VExtract:
		return Extend(in, a>>(k*width))
	case isa.VInsert:
		mask := uint32(1)<<width - 1
		return c&^(mask<<(k*width)) | a&mask<<(k*width)
	case isa.VShuffle:
		return shuffle(width, a, a, b)
	case isa.VShuffle2:
		return shuffle(width, a, c, b)
	case isa.VPack:
		if in.Is(isa.High) {
			return halves(a>>16, b>>16)
		}
		return halves(a, b)
	case isa.VPackHigh:
		return halves(a<<8|b&0xFF, c)
	case isa.VPackLow:
		return halves(c>>16, a<<8|b&0xFF)
	case isa.ComplexMul:
		if in.Is(isa.High) {
			return halves(shiftRight(re(a)*im(b)+im(a)*re(b), 15+k, true), c)
		}
		return halves(c>>16, shiftRight(re(a)*re(b)-im(a)*im(b), 15+k, true))
	case isa.ComplexConj:
		return halves(-im(a), a)
	case isa.ComplexSubRot:
		return halves(re(b-a)>>k, re(im(a)-im(b))>>k)
	case isa.ComplexAdd:
		return halves(re(im(a)+im(b))>>k, re(a+b)>>k)
	default:
		return halves(re(im(a)-im(b))>>k, re(a-b)>>k)
	}
}

// shuffle picks each lane by the same lane of order, whose next bit up chooses between set and unset.
func shuffle(width, set, unset, order uint32) (result uint32) {
	lanes := 32 / width
	for at := uint32(0); at < 32; at += width {
		pick, from := order>>at, unset
		if pick&lanes != 0 {
			from = set
		}
		result |= from >> (pick % lanes * width) & (1<<width - 1) << at
	}
	return result
}

func halves(upper, lower uint32) uint32 { return upper<<16 | lower&0xFFFF }
func re(v uint32) uint32                { return uint32(int16(v)) }
func im(v uint32) uint32                { return uint32(int32(v) >> 16) }
