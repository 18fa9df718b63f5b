package amd64

import (
	"math/bits"
	"unsafe"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/amd64/x86"
	"github.com/pulpemu/pulpemu/internal/trail"
)

// current leaves the value of a guest register in a host register, whatever is owed to it.
func (t *translator) current(to x86.Reg, r isa.Reg, plus uint32) {
	t.Op(x86.Lea, to, x86.Mem(t.inRegister(r, to), t.owed.Of(r)+int32(plus)))
}

// leaveMark adds the entry whose slot is in DX to the trail.
func (t *translator) leaveMark() {
	mark := x86.Indexed(base, x86.AX, uint8(bits.TrailingZeros(uint(unsafe.Sizeof(trail.Mark{})))), trailAt)
	t.Shift(x86.Shr, dx, uint32(bits.TrailingZeros32(uint32(block.EntrySize))))
	t.Load(x86.AX, field(trailedAt))
	if t.Store(mark, x86.DX); t.cache.Trail.Stacks() {
		t.current(x86.DX, isa.SP, 0)
		t.Store(mark.Plus(int32(unsafe.Offsetof(trail.Mark{}.SP))), x86.DX)
	}
	t.Imm(x86.Add, ax, 1)
	t.Store(field(trailedAt), x86.AX)
}

// tell does what arena.Frame.Tell does, but for the address.
func (t *translator) tell() {
	t.Constant(budget.Operand(), 1<<32+arena.NoBudget)
	t.Constant(field(deadlineAt), 0)
}

func (t *translator) tellOfTrap() {
	if t.op.Tells {
		t.Constant(field(toldAt), uint32(t.op.PC))
		t.tell()
	}
}

// tellOfStore follows the test of a word's guards.
func (t *translator) tellOfStore(place x86.Operand) {
	t.unless(x86.Equal, func() {
		t.Imm(x86.Cmp, place.Plus(guardAt), arena.HookedWord)
		t.bailIf(x86.NotEqual)
		t.Op(x86.Lea, x86.DX, place.Plus(int32(bus.L2Base)))
		t.Op(x86.Sub.From(), x86.DX, base.Operand())
		t.Store(field(toldAt), x86.DX)
		t.tell()
	})
}

func (t *translator) checkStack() {
	t.current(x86.AX, t.in.Rs1, t.in.Imm)
	t.Op(x86.Sub.From(), x86.AX, field(stackAt+int32(unsafe.Offsetof(arena.Window{}.Low))))
	t.Op(x86.Cmp.From(), x86.AX, field(stackAt+int32(unsafe.Offsetof(arena.Window{}.Span))))
	t.bailIf(x86.Above)
}

// noteMasking does what arena.Masking.Note does.
func (t *translator) noteMasking() {
	const (
		open, longest = maskingAt + int32(unsafe.Offsetof(arena.Masking{}.Open)), maskingAt + int32(unsafe.Offsetof(arena.Masking{}.Longest))
		from, cycles  = int32(unsafe.Offsetof(arena.Masked{}.From)), int32(unsafe.Offsetof(arena.Masked{}.Cycles))
		pc, ra        = int32(unsafe.Offsetof(arena.Masked{}.PC)), int32(unsafe.Offsetof(arena.Masked{}.RA))
	)
	enabled := field(maskingAt + int32(unsafe.Offsetof(arena.Masking{}.Enabled)))
	t.Load(x86.DX, slot(csrfile.SlotMStatus))
	t.Imm(x86.And, dx, csrfile.StatusMIE)
	t.Op(x86.Cmp.From(), x86.DX, enabled)
	done := []x86.Fixup{t.Jump(x86.Equal, 0)}
	t.Store(enabled, x86.DX)
	t.VEX(x86.MovdTo, events, 0, ax)
	t.Op(x86.MovzxHalf, x86.AX, ax)
	t.Op(x86.Add.From().Wide(), x86.AX, field(nowAt))
	t.WideImm(x86.Add, ax, t.block.Moments[t.op.Moment].Cycles())
	t.Op(x86.Test, x86.DX, dx)
	t.unless(x86.NotEqual, func() {
		t.Op(x86.MovTo.Wide(), x86.AX, field(open+from))
		t.Constant(field(open+pc), uint32(t.op.PC))
		t.current(x86.DX, isa.RA, 0)
		t.Store(field(open+ra), x86.DX)
		done = append(done, t.Jump(x86.Always, 0))
	})
	t.Op(x86.Sub.From().Wide(), x86.AX, field(open+from))
	t.Op(x86.Cmp.From().Wide(), x86.AX, field(longest+cycles))
	t.aside(x86.Above, &t.cold, func(resume x86.Offset) {
		t.Imm(x86.Cmp, field(open+pc), 0)
		t.Jump(x86.Equal, resume)
		t.Op(x86.MovTo.Wide(), x86.AX, field(longest+cycles))
		for _, at := range [...]int32{from, pc} { // RA goes with PC
			t.Op(x86.Mov.Wide(), x86.AX, field(open+at))
			t.Op(x86.MovTo.Wide(), x86.AX, field(longest+at))
		}
		t.Jump(x86.Always, resume)
	})
	for _, jump := range done {
		t.Bind(jump, t.Here())
	}
}
