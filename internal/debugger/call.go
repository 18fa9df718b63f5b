package debugger

import (
	"context"
	"fmt"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/gdbstub"
	"github.com/pulpemu/pulpemu/soc"
)

// preparedCall follows GDB as it sets up a function call in a task that does not have the core.
type preparedCall struct {
	// thread is the one whose pc GDB has set.
	thread gdbstub.ThreadID
	entry  uint32

	// frame is the task's, as it lay at frameAt before GDB pushed the call on top of it.
	frame   []byte
	frameAt bus.Addr
	frameOf owner
}

// keepFrame comes before a write of GDB's, which takes the stack below a task's sp to be free.
func (d *Debugger) keepFrame(addr bus.Addr, size int) {
	c := &d.call
	t := d.findThread(d.threads.selected)
	if t.view != inFrame || c.frameOf == t.owner && c.frameAt == t.task.SavedSP {
		return
	}
	if frames, err := d.frames(); err == nil {
		frame := make([]byte, frames.Of(d.machine, t.task).Size)
		if addr < t.task.SavedSP+bus.Addr(len(frame)) && t.task.SavedSP < addr+bus.Addr(size) && d.machine.ReadMemory(t.task.SavedSP, frame) == nil {
			*c = preparedCall{frame: frame, frameAt: t.task.SavedSP, frameOf: t.owner}
		}
	}
}

// isCalling reports whether GDB is waiting for such a call: it has set the pc, and a breakpoint at ra.
func (d *Debugger) isCalling() bool {
	if d.call.thread != gdbstub.AnyThread {
		t := d.findThread(d.call.thread)
		entry, _ := d.readRegister(t, pc)
		back, _ := d.readRegister(t, ra)
		if t.view == inFrame && entry == d.call.entry && entry != back && d.points.breaksAt(bus.Addr(back)) {
			return true
		}
	}
	d.call = preparedCall{}
	return false
}

// runCall lends the core to the task, with interrupts off, until the function
// returns. The scheduler might never run it. A call that fails is undone.
func (d *Debugger) runCall(ctx context.Context) report {
	c := d.call
	d.call = preparedCall{}
	t := d.findThread(c.thread)
	back, _ := d.readRegister(t, ra)
	r := report{Stop: gdbstub.Stop{Reason: gdbstub.Hit, Point: gdbstub.Point{Addr: bus.Addr(back)}}}

	failure := "this run cannot be rewound, should the call fail"
	if d.options.ForwardOnly == "" {
		before := d.capture()
		if failure = d.lendCore(ctx, t, c, bus.Addr(back)); failure != "" {
			d.restore(before)
			d.machine.ForgetFuture()
		}
	}
	if failure != "" {
		r = signalled(noSignal, fmt.Sprintf("pulpemu: the call in %s, which does not have the core, is undone: %s", t.Name, failure))
		if c.frameOf == t.owner {
			_ = d.store(c.frameAt, c.frame) // both were there a moment ago
			_ = d.storeWord(t.task.TCB, uint32(c.frameAt))
		}
	}
	d.changed()
	r.Thread = c.thread
	return r
}

// lendCore gives why the function did not return, or nothing.
func (d *Debugger) lendCore(ctx context.Context, t thread, c preparedCall, back bus.Addr) (failure string) {
	const interruptEnable = 1 << 3
	frames, _ := d.frames()
	frame := make([]byte, frames.Of(d.machine, t.task).Size)
	_ = d.machine.ReadMemory(t.task.SavedSP, frame) // its registers have just been read
	if c.frameOf == t.owner {
		frame = c.frame
	}
	giveBack := d.saveCore()
	for r := ra; r <= pc; r++ {
		if value, ok := d.readRegister(t, r); ok {
			_ = d.writeLive(r, value)
		}
	}
	d.machine.SetCSR(csr.MStatus, d.machine.CSR(csr.MStatus)&^interruptEnable)
	d.machine.SetCSR(csr.LPCount0, 0)
	d.machine.SetCSR(csr.LPCount1, 0)
	_ = d.storeWord(d.kernel().CurrentPointer(), uint32(t.owner))
	d.record(true)

	h := d.runOnlyTo(ctx, back)
	switch {
	case h.cause == awaited:
		return fmt.Sprintf("it blocked, yielded or trapped (%v)", csr.Cause(d.machine.CSR(csr.MCause)))
	case h.is(soc.Exited):
		return "it ended the program"
	case h.is(soc.Cancelled):
		return "it was interrupted"
	case !h.is(soc.Breakpoint):
		return d.options.Explain(h.Stop).Error()
	}
	// The function has used the stack where the frame lay.
	_ = d.store(t.task.SavedSP, frame)
	for r := ra; r <= pc; r++ {
		if r != sp && !isShared(r) {
			_ = d.writeSaved(t.task, r, d.readLive(r))
		}
	}
	giveBack()
	return ""
}

// runOnlyTo runs to an address or a trap, past all of GDB's points.
func (d *Debugger) runOnlyTo(ctx context.Context, addr bus.Addr) halt {
	defer d.liftPoints()()
	gdbs := d.points
	d.points = newPointTable()
	d.insert(&breakpoint{Point: gdbstub.Point{Addr: addr}})
	d.lookout.pauseIf = func(event) bool { return true }
	h := d.advance(ctx, bound{position: endless})
	d.Remove(gdbstub.Point{Addr: addr})
	d.points, d.lookout = gdbs, lookout{}
	return h
}

// saveCore keeps all that a called function may change in the core, and which task is current.
func (d *Debugger) saveCore() (putBack func()) {
	values := map[register]uint32{}
	for r := ra; r < firstCSR; r++ {
		values[r] = d.readLive(r)
	}
	for _, n := range []csr.Number{csr.FCSR, csr.MStatus, csr.LPStart0, csr.LPEnd0, csr.LPCount0, csr.LPStart1, csr.LPEnd1, csr.LPCount1} {
		values[firstCSR+register(n)] = d.machine.CSR(n)
	}
	current, _ := d.word(d.kernel().CurrentPointer())
	return func() {
		for r, value := range values {
			if d.readLive(r) != value {
				_ = d.writeLive(r, value)
			}
		}
		_ = d.storeWord(d.kernel().CurrentPointer(), current)
	}
}
