package debugger

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/gdbstub"
)

// interruptedThread shows the running code as an open trap found it.
func (d *Debugger) interruptedThread(running thread, t trap) thread {
	running.ID, running.Details, running.interrupted = d.threads.ids[running.owner].interrupted, "as the trap found it", true
	if running.view = atTrap; running.owner != bootCode && d.frameIsPushed(running, t) {
		running.view = inFrame
	}
	return running
}

// frameIsPushed reports whether the handler has finished saving the task, and has not begun to restore it.
func (d *Debugger) frameIsPushed(running thread, t trap) bool {
	frames, err := d.frames()
	if err != nil {
		return false
	}
	task, own := running.task, d.stackPointer()
	top := task.SavedSP + frames.Of(d.machine, task).Size
	next, _ := d.readSaved(task, pc)
	isOfThisTrap := top == bus.Addr(t.registers[sp]) && t.resumesAt(bus.Addr(next)) || d.threads.frameEdited == t.before+1
	return isOfThisTrap && (own < task.Stack || own > top)
}

// adopt makes the interrupted thread the task's own. GDB holds a step or a
// `finish` to the thread in which it began, and that one would end with the trap.
func (t *threadTable) adopt(o owner) {
	ids := t.ids[o]
	ids.own, ids.interrupted, t.listed = ids.interrupted, t.newID(), nil
}

// meantForInterrupted gives the interrupted thread if a breakpoint may be where GDB waits for it.
func (d *Debugger) meantForInterrupted(addr bus.Addr) gdbstub.ThreadID {
	earlier := d.points.removed[addr]
	if d.schedule.depth > 0 {
		if t := d.findThread(d.threads.selected); t.interrupted && (earlier == nil || d.mayReturnTo(addr)) {
			return t.ID
		}
	}
	if earlier != nil {
		return earlier.interrupted
	}
	return gdbstub.AnyThread
}

// mayReturnTo reports whether the interrupted code holds an address in ra or near the top of its stack.
func (d *Debugger) mayReturnTo(addr bus.Addr) bool {
	const depth = 4 << 10
	t, _ := d.openTrap()
	for offset := uint32(0); offset < depth; offset += 4 {
		if word, _ := d.word(bus.Addr(t.registers[sp] + offset)); bus.Addr(word) == addr {
			return true
		}
	}
	return bus.Addr(t.registers[ra]) == addr
}

// followInterrupted has the task report such a breakpoint as the thread for which it was set.
func (d *Debugger) followInterrupted(r report) {
	if b := d.points.inserted[r.Point]; r.Reason == gdbstub.Hit && b != nil && d.schedule.depth == 0 {
		if ids := d.threads.ids[d.running()]; ids != nil && ids.interrupted == b.interrupted {
			d.threads.adopt(d.running())
		}
	}
}
