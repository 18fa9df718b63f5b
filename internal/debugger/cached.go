package debugger

import "github.com/pulpemu/pulpemu/gdbstub"

// generalRegisters are x0 to x31 and the pc, which GDB reads as one block.
type generalRegisters [pc + 1]uint32

// cachedRegisters is what GDB holds for each thread. It drops them when it resumes
// that thread, but we also move threads that it has not resumed, and cannot tell it so.
type cachedRegisters map[gdbstub.ThreadID]generalRegisters

func (d *Debugger) generalRegisters(t thread) (values generalRegisters) {
	for r := range values {
		values[r], _ = d.readRegister(t, register(r))
	}
	return values
}

// isStale reports whether GDB shows a thread where it no longer is.
func (d *Debugger) isStale(id gdbstub.ThreadID) bool {
	values, cached := d.threads.cached[id]
	return cached && values != d.generalRegisters(d.findThread(id))
}

func (c cachedRegisters) resumed(action gdbstub.Action) {
	if action.Exclusive {
		delete(c, action.Thread)
	} else {
		clear(c)
	}
}

// outdate is for a jump, after which even equal registers are of another time.
// GDB holds those of its current thread even across a reset.
func (c cachedRegisters) outdate(current gdbstub.ThreadID) {
	c[current] = generalRegisters{}
	for id := range c {
		c[id] = generalRegisters{zero: 1}
	}
}
