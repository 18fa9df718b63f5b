package jit

import (
	"math/bits"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/x86"
)

// access emits a load or a store. Anything but an aligned access to unguarded RAM bails.
func (t *translator) access(a *access, behind []block.Op) {
	in := t.in
	// place is relative to the arena as if RAM started at base.
	place := field(a.offset - int32(bus.L2Base))
	if !a.fixed() {
		pointer, offset := t.pointer()
		if a.checks {
			t.checkRange(a, pointer, offset)
		}
		place = x86.Indexed(base, pointer, 0, offset-int32(bus.L2Base))
	}
	if a.guardSize != 0 {
		t.CompareZero(a.guardSize, place.Plus(guardAt+a.guardFrom))
		t.bailIf(x86.NotEqual)
	} else if in.Class == isa.ClassLoad && t.guardLoads {
		t.CompareZero(in.Size, place.Plus(guardAt))
		t.bailIf(x86.NotEqual)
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
		return t.inRegister(in.Rs1, x86.AX), t.owed.of(in.Rs1)
	case in.Is(isa.Indexed):
		t.Op(x86.Lea, x86.AX, x86.Indexed(t.inRegister(in.Rs1, x86.AX), t.inRegister(in.Index(), x86.DX), 0, 0))
		return x86.AX, 0
	default:
		return t.inRegister(in.Rs1, x86.AX), t.owed.of(in.Rs1) + int32(in.Imm)
	}
}

func (t *translator) checkRange(a *access, pointer x86.Reg, offset int32) {
	size, align := t.cache.RAMSize, uint32(a.size-1)
	t.Op(x86.Lea, x86.DX, x86.Mem(pointer, offset+a.low-int32(bus.L2Base)))
	if span := uint32(a.high - a.low); span != uint32(a.size) || span == 1 {
		// Rotating turns a misaligned offset into a huge one.
		shift := uint32(bits.TrailingZeros32(uint32(a.size)))
		if shift != 0 {
			t.rotate(x86.DX, dx, shift)
		}
		t.Imm(x86.Cmp, dx, (size-span)>>shift)
		t.bailIf(x86.Above)
		return
	}
	// One test covers alignment and the largest power of two that RAM holds.
	quick := uint32(1) << (bits.Len32(size) - 1)
	t.TestImm(dx, ^(quick-1)|align)
	if quick == size {
		t.bailIf(x86.NotEqual)
		return
	}
	t.aside(x86.NotEqual, &t.cold, func(resume x86.Offset) {
		t.Imm(x86.Cmp, dx, size)
		t.bailIf(x86.AboveOrEqual)
		t.TestImm(dx, align)
		t.Jump(x86.Equal, resume)
		t.bailIf(x86.Always)
	})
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
