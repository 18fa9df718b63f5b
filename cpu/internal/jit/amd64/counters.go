package amd64

import (
	"math"

	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/amd64/x86"
	"github.com/pulpemu/pulpemu/csr"
)

// The code here does what csrfile.File does in Access and EndCycle, with the events in the frame's Moment.

// countingRoutines are shared by all blocks. They change only the scratch registers.
type countingRoutines struct {
	// skip keeps the events so far from all counters; catchUp first adds them to those that run.
	skip, catchUp x86.Offset
	// settle moves a new PCER or PCMR a stage on.
	settle x86.Offset
}

var (
	running = slot(csrfile.SlotRunning)
	written = field(fileAt + int32(csrfile.WrittenAt))
	staged  = field(fileAt + int32(csrfile.StagedAt))
	active  = field(fileAt + int32(csrfile.ActiveAt))
	used    = field(fileAt + int32(csrfile.UsedAt))
)

func pcmrOf(setting x86.Operand) x86.Operand { return setting.Plus(int32(csrfile.PCMRAt)) }
func seen(n int) x86.Operand                 { return field(fileAt + int32(csrfile.SeenAt) + 8*int32(n)) }

func (t *translator) storeMoment() {
	t.VEX(x86.Padd.Of(2).Long(), v1, events, t.code.vector(t.block.Moments[t.op.Moment]))
	t.VEX(x86.MovdquTo.Long(), v1, 0, field(momentAt))
}

// total leaves in AX the total of the event that feeds a counter. It reports false if none does.
func (t *translator) total(n int) bool {
	event := t.cache.Arena.CSR.Source(n)
	total := field(totalsAt + 8*int32(event))
	if lane, ok := arena.Lane(event); ok {
		t.Op(x86.MovzxHalf, x86.AX, field(momentAt+2*int32(lane)))
		t.Op(x86.Add.From().Wide(), x86.AX, total)
	} else if event != csr.NumEvents {
		t.Op(x86.Mov.Wide(), x86.AX, total)
	}
	return event != csr.NumEvents
}

// catchUp brings one counter up to date.
func (t *translator) catchUp(n int) {
	if !t.total(n) {
		return
	}
	t.Op(x86.Mov.Wide(), x86.DX, seen(n))
	t.Op(x86.MovTo.Wide(), x86.AX, seen(n))
	t.TestImm(running, 1<<n)
	t.unless(x86.Equal, func() {
		value := slot(csrfile.CounterSlot(n))
		t.Op(x86.Sub.From().Wide(), x86.AX, dx)
		t.Load(x86.DX, value)
		t.Op(x86.Add.From().Wide(), x86.AX, dx)
		t.Store(value, x86.AX)
		t.WideShift(x86.Shr, x86.AX, 32)
		t.aside(x86.NotEqual, &t.cold, func(resume x86.Offset) {
			t.TestImm(pcmrOf(active), csrfile.PCMRSaturate)
			t.Jump(x86.Equal, resume)
			t.Constant(value, math.MaxUint32)
			t.Jump(x86.Always, resume)
		})
	})
}

// fourInOrder reports whether four counters have the events, and so the lanes, of their own numbers.
func (t *translator) fourInOrder(first int) bool {
	for n := first; n < first+4; n++ {
		if lane, ok := arena.Lane(csr.Event(n)); !ok || lane != n || t.cache.Arena.CSR.Source(n) != csr.Event(n) {
			return false
		}
	}
	return true
}

// fourTotals leaves theirs in v1.
func (t *translator) fourTotals(first int) {
	t.VEX(x86.Pmovzxwq.Long(), v1, 0, field(momentAt+2*int32(first)))
	t.VEX(x86.Paddq.Long(), v1, v1, field(totalsAt+8*int32(first)))
}

// catchUpFour goes one by one only if a counter overflows.
func (t *translator) catchUpFour(first int) {
	const high = math.MaxUint32 << 32
	bits, values := t.code.vector(arena.Events{1 << first, 2 << first, 4 << first, 8 << first}), slot(csrfile.CounterSlot(first))
	t.fourTotals(first)
	t.VEX(x86.Pbroadcastd.Long(), v3, 0, running)
	t.VEX(x86.Pand.Long(), v3, v3, bits)
	t.VEX(x86.Pcmpeqq.Long(), v3, v3, bits)
	t.VEX(x86.Psubq.Long(), v2, v1, seen(first))
	t.VEX(x86.Pand.Long(), v2, v2, v3.Operand())
	t.VEX(x86.Pmovzxdq.Long(), v3, 0, values)
	t.VEX(x86.Paddq.Long(), v2, v2, v3.Operand())
	t.VEX(x86.Ptest.Long(), v2, 0, t.code.vector(arena.Events{high, high, high, high}))
	var done x86.Offset
	t.aside(x86.NotEqual, &t.cold, func(x86.Offset) {
		for n := first; n < first+4; n++ {
			t.catchUp(n)
		}
		t.Jump(x86.Always, done)
	})
	t.VEX(x86.MovdquTo.Long(), v1, 0, seen(first))
	t.VEX(x86.Movdqu.Long(), v3, 0, t.code.vector(arena.Events{2 << 32, 6<<32 | 4}))
	t.VEX(x86.Permd.Long(), v2, v3, v2.Operand())
	t.VEX(x86.MovdquTo, v2, 0, values)
	done = t.Here()
}

func (t *translator) routines() *countingRoutines {
	r, section := &t.counting, t.Assembler
	if r.skip != 0 {
		return r
	}
	t.Assembler, r.skip = &t.shared, t.shared.Here()
	for n := 0; n < csr.NumCounters; n++ {
		if t.fourInOrder(n) {
			t.fourTotals(n)
			t.VEX(x86.MovdquTo.Long(), v1, 0, seen(n))
			n += 3
		} else if t.total(n) {
			t.Op(x86.MovTo.Wide(), x86.AX, seen(n))
		}
	}
	t.ReturnNear()

	r.catchUp = t.Here()
	t.Imm(x86.Cmp, running, 0)
	t.Jump(x86.Equal, r.skip)
	for n := 0; n < csr.NumCounters; n++ {
		if t.fourInOrder(n) {
			t.catchUpFour(n)
			n += 3
		} else {
			t.catchUp(n)
		}
	}
	t.ReturnNear()

	r.settle = t.Here()
	t.emitSettle(r.catchUp)
	t.Assembler = section
	return r
}

// emitSettle moves a word at a time, since a wider load would wait for the narrow stores in front of it.
func (t *translator) emitSettle(catchUp x86.Offset) {
	copySetting := func(to, from x86.Operand) {
		t.Load(x86.DX, from)
		t.Store(to, x86.DX)
		t.Load(x86.AX, pcmrOf(from))
		t.Store(pcmrOf(to), x86.AX)
	}
	t.Load(x86.AX, staged)
	t.Op(x86.Xor.From(), x86.AX, active)
	t.Load(x86.DX, pcmrOf(staged))
	t.Op(x86.Xor.From(), x86.DX, pcmrOf(active))
	t.Op(x86.Or.From(), x86.AX, dx)
	t.unless(x86.Equal, func() {
		t.Call(catchUp)
		copySetting(active, staged)
		t.Imm(x86.And, ax, csrfile.PCMREnable)
		t.Unary(x86.Neg, ax)
		t.Op(x86.And.From(), x86.AX, dx)
		t.Store(running, x86.AX)
		t.Op(x86.Or.To(), x86.AX, used)
	})
	t.Load(x86.AX, pcmrOf(active))
	t.Op(x86.Xor.From(), x86.AX, pcmrOf(written))
	t.TestImm(ax, csrfile.PCMRSaturate)
	t.unless(x86.Equal, func() {
		t.Imm(x86.Cmp, running, 0)
		t.unless(x86.Equal, func() { t.Call(catchUp) })
		t.Imm(x86.Xor, pcmrOf(active), csrfile.PCMRSaturate)
	})
	copySetting(staged, written)
	t.ReturnNear()
}

func (t *translator) accessCounter() {
	register, writable := written, uint32(csrfile.EveryCounter)
	switch which := csrfile.Target(t.op.Value); which {
	case csrfile.AllCounters:
		t.writeAllCounters()
		return
	case csrfile.Enables:
	case csrfile.Mode:
		register, writable = pcmrOf(written), csrfile.PCMREnable|csrfile.PCMRSaturate
	default:
		register, writable = slot(csrfile.CounterSlot(int(which))), math.MaxUint32
		t.TestImm(running, which.Held())
		t.unless(x86.Equal, func() {
			t.storeMoment()
			t.catchUp(int(which))
		})
		t.noteUse(which)
	}
	if t.Load(x86.DX, register); t.in.WritesCSR() {
		t.applyCSR()
		t.Imm(x86.And, ax, writable)
		t.Store(register, x86.AX)
	}
	t.set(t.in.Rd, x86.DX)
}

// noteUse leaves the operand in AX, if the access writes.
func (t *translator) noteUse(which csrfile.Target) {
	if t.in.WritesCSR() {
		t.csrOperand()
		t.Op(x86.Test, x86.AX, ax)
		t.unless(x86.Equal, func() { t.Imm(x86.Or, used, which.Held()) })
	}
}

func (t *translator) writeAllCounters() {
	t.Imm(x86.Cmp, running, 0)
	t.unless(x86.Equal, func() {
		t.storeMoment()
		t.Call(t.routines().skip)
	})
	t.noteUse(csrfile.AllCounters)
	t.VEX(x86.Movd, v1, 0, ax)
	t.VEX(x86.Pbroadcastd.Long(), v1, 0, v1.Operand())
	for _, first := range [...]int{0, 8, csr.NumCounters - 8} {
		t.VEX(x86.MovdquTo.Long(), v1, 0, slot(csrfile.CounterSlot(first)))
	}
	t.setConstant(t.in.Rd, 0)
}

func (t *translator) endCycle() {
	for n := range csr.NumCounters {
		if lane, ok := arena.Lane(t.cache.Arena.CSR.Source(n)); ok && t.op.Value>>n&1 != 0 {
			moments := t.block.Moments[t.op.Moment-1:]
			if lost := moments[1].At(lane) - moments[0].At(lane); lost != 0 {
				t.WideImm(x86.Add, seen(n), int32(lost))
			}
		}
	}
	if t.op.Settles {
		t.storeMoment()
		t.Call(t.routines().settle)
	}
}
