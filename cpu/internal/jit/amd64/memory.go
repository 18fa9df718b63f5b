package amd64

import (
	"math/bits"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/amd64/x86"
)

// access emits a load or a store. Anything but the planned access to unguarded RAM bails.
func (t *translator) access(behind []block.Op) {
	in, a := t.in, &t.op.Access
	// place is relative to the arena as if RAM started at base.
	place := field(int32(a.Addr - a.Base))
	if !a.Fixed {
		pointer, offset := t.pointer()
		if a.Base != bus.L2Base { // there the sum may wrap round
			t.Op(x86.Lea, x86.AX, x86.Mem(pointer, offset))
			pointer, offset = x86.AX, 0
		}
		if a.Checks {
			t.check(a, pointer, offset)
		}
		place = x86.Indexed(base, pointer, 0, offset-int32(a.Base))
	}
	if a.GuardSize != 0 {
		if t.CompareZero(a.GuardSize, place.Plus(guardAt+int32(a.GuardFrom))); t.op.Tells {
			t.tellOfStore(place)
		} else {
			t.bailIf(x86.NotEqual)
		}
	}
	place = place.Plus(ramAt)
	if in.Class == isa.ClassStore {
		t.Op([...]x86.Opcode{x86.MovToByte, x86.MovToHalf, x86.MovTo}[in.Size/2], t.inRegister(in.Rs2, x86.DX), place)
		t.increment()
		return
	}
	if in.Size == 4 && in.Rd != isa.Zero {
		t.shadowLoad(place, behind)
	}
	to := t.target()
	if in.Is(isa.PostIncrement) && (to == x86.AX || in.Sources&in.Rd.Set() != 0) {
		to = x86.DX
	}
	t.Op(t.widening(), to, place)
	t.increment()
	t.set(in.Rd, to)
}

// widening gives the move that extends an operand of the instruction's size and sign.
func (t *translator) widening() x86.Opcode {
	if t.in.Is(isa.Signed) {
		return [...]x86.Opcode{x86.MovsxByte, x86.MovsxHalf, x86.Mov}[t.in.Size/2]
	}
	return [...]x86.Opcode{x86.MovzxByte, x86.MovzxHalf, x86.Mov}[t.in.Size/2]
}

// pointer gives the address as a host register, not DX, and a constant.
func (t *translator) pointer() (x86.Reg, int32) {
	switch in := t.in; {
	case in.Is(isa.PostIncrement):
		return t.inRegister(in.Rs1, x86.AX), t.owed.Of(in.Rs1)
	case in.Is(isa.Indexed):
		t.Op(x86.Lea, x86.AX, x86.Indexed(t.inRegister(in.Rs1, x86.AX), t.inRegister(in.Index(), x86.DX), 0, 0))
		return x86.AX, 0
	default:
		return t.inRegister(in.Rs1, x86.AX), t.owed.Of(in.Rs1) + int32(in.Imm)
	}
}

// check bails unless the address is as planned. The first range is tried in line, or as much of it as one test covers.
func (t *translator) check(a *block.Access, pointer x86.Reg, offset int32) {
	ranges, size := t.block.Ranges[a.Ranges], uint32(t.in.Size)
	first, lowBits := ranges[0], uint32(a.Mask)
	quick := uint32(1) << bits.Len32(uint32(first.High-first.Low)) >> 1
	single := uint32(a.High-a.Low) == size && lowBits&(size-1) == size-1 && uint32(a.Want)&(size-1) == 0
	failed := x86.NotEqual
	if single && quick > 15 && first.Low%16 == 0 && 4*quick >= 3*uint32(first.High-first.Low) {
		t.Op(x86.Lea, x86.DX, x86.Mem(pointer, offset-int32(first.Low)-int32(a.Want)))
		if t.TestImm(dx, ^(quick-1)|lowBits); quick == uint32(first.High-first.Low) {
			ranges = ranges[1:]
		}
	} else {
		failed, ranges = t.compareRange(a, first, pointer, offset), ranges[1:]
	}
	if len(ranges) == 0 {
		t.bailIf(failed)
		return
	}
	t.aside(failed, &t.cold, func(resume x86.Offset) {
		for _, r := range ranges {
			t.Jump(t.compareRange(a, r, pointer, offset).Not(), resume)
		}
		t.bail(false)
	})
}

// compareRange gives the condition under which an access does not fit a range.
func (t *translator) compareRange(a *block.Access, r block.Range, pointer x86.Reg, offset int32) x86.Condition {
	// The bits that are checked from bit 0 up are rotated to the top, which turns a wrong address into a huge one.
	shift := uint32(bits.TrailingZeros8(^a.Mask))
	if a.Mask>>shift != 0 {
		t.Op(x86.Lea, x86.DX, x86.Mem(pointer, offset-int32(a.Want)))
		t.TestImm(dx, uint32(a.Mask))
		t.bailIf(x86.NotEqual)
	}
	lowest, highest := int64(r.Low)-int64(a.Low), int64(r.High)-int64(a.High)
	if lowest += (int64(a.Want) - lowest) & (1<<shift - 1); lowest > highest {
		t.Op(x86.Cmp.From(), x86.DX, dx)
		return x86.Equal
	}
	if t.Op(x86.Lea, x86.DX, x86.Mem(pointer, offset-int32(lowest))); shift != 0 {
		t.rotate(x86.DX, dx, shift)
	}
	t.Imm(x86.Cmp, dx, uint32(highest-lowest)>>shift)
	return x86.Above
}

func (t *translator) increment() {
	switch in := t.in; {
	case !in.Is(isa.PostIncrement) || in.Rs1 == isa.Zero:
	case in.Is(isa.Indexed):
		t.Op(x86.Add.To(), t.inRegister(in.Index(), x86.AX), t.at[in.Rs1])
	case in.Rs1 != in.Rd: // else the loaded value wins
		t.addLater(in.Rs1, int32(in.Imm))
	}
}
