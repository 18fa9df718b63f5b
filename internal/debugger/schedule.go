package debugger

import (
	"maps"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/watch/freertos"
)

// owner is the code that has the core: a task, by the address of its control block, or bootCode.
type owner bus.Addr

// bootCode runs before the first task, and for good in firmware without a kernel.
const bootCode owner = 0

// schedule follows who has the core. A trap handler belongs to the code that it
// interrupted right up to its mret, whatever it does to pxCurrentTCB: GDB loses
// its place if the thread changes in the middle of vTaskSwitchContext.
type schedule struct {
	owner owner
	// depth counts the trap handlers that have not returned.
	depth int
	// lastTrap holds each owner's latest trap, not counting nested ones.
	lastTrap map[owner]trap
	// resumedAt is the position after the last mret that left all handlers.
	resumedAt position
	// lastEvent is the position after the last trap or mret of any kind.
	lastEvent position
	switches  switchLog
	// fault is the first exception since the last mret, other than an ecall.
	fault *trap
	// latest is the last trap, nested or not.
	latest trap
}

type trap struct {
	// before is the position in front of the step that trapped.
	before position
	cause  csr.Cause
	from   bus.Addr
	// These are as the trap found them.
	registers [pc]uint32
	tick      uint64
	taskName  string
}

// resumesAt reports whether an address is where the interrupted code would go on.
func (t trap) resumesAt(addr bus.Addr) bool {
	const longestInstruction = 4
	return uint32(addr-t.from) <= longestInstruction
}

func (t trap) isInterrupt() bool { return t.cause&csr.Interrupt != 0 }

func (t trap) isEcall() bool { return !t.isInterrupt() && !t.cause.IsFault() }

// event is a trap, or else a return from one.
type event struct {
	isTrap bool
	// trap is good only while the event is considered.
	trap *trap
	// previous is who had the core before a return.
	previous owner
}

func (s schedule) clone() schedule {
	s.lastTrap = maps.Clone(s.lastTrap)
	return s
}

func (d *Debugger) trapped(cause uint32, from bus.Addr) {
	s := &d.schedule
	s.lastEvent = d.now()
	t := &s.latest
	t.before, t.cause, t.from = d.now()-1, csr.Cause(cause), from
	for r := range t.registers {
		t.registers[r] = d.machine.Reg(r)
	}
	if s.depth == 0 {
		t.tick, _ = d.tick()
		t.taskName = d.accounts.Context().TaskName
		if s.lastTrap == nil {
			s.lastTrap = map[owner]trap{}
		}
		s.lastTrap[d.running()] = *t
	}
	s.depth++
	if s.fault == nil && t.cause.IsFault() {
		s.fault = new(*t)
	}
	d.consider(event{isTrap: true, trap: t})
}

func (d *Debugger) returned(bus.Addr) {
	s := &d.schedule
	previous := s.owner
	s.fault, s.lastEvent = nil, d.now()
	if s.depth = max(s.depth-1, 0); s.depth == 0 {
		s.resumedAt = d.now()
		if s.owner != bootCode {
			s.owner = owner(d.kernel().Current(d.machine))
		}
		if now := d.running(); now != previous && now != bootCode && previous != bootCode {
			d.logSwitch(previous, now)
		}
	}
	d.consider(event{previous: previous})
}

// openTrap gives the trap whose handler is running, not counting nested ones.
func (d *Debugger) openTrap() (trap, bool) {
	t, trapped := d.schedule.lastTrap[d.schedule.owner]
	return t, trapped && d.schedule.depth > 0
}

// running brings the owner up to date and gives it.
func (d *Debugger) running() owner {
	s, kernel := &d.schedule, d.kernel()
	switch {
	case s.depth > 0:
	case kernel == nil || !kernel.SchedulerRunning(d.machine):
		s.owner = bootCode
	default:
		if current := owner(kernel.Current(d.machine)); current != s.owner && d.isOnStackOf(current) {
			s.owner = current
		}
	}
	return s.owner
}

// isOnStackOf notices a task that is entered without an mret. The first one is,
// some time after xSchedulerRunning and pxCurrentTCB have been set.
func (d *Debugger) isOnStackOf(o owner) bool {
	const largestFrame = 70 * 4
	task, ok := d.kernel().Task(d.machine, bus.Addr(o))
	sp := d.stackPointer()
	return ok && task.Stack <= sp && sp <= task.SavedSP+largestFrame
}

func (d *Debugger) stackPointer() bus.Addr { return bus.Addr(d.machine.Reg(int(freertos.SP))) }

// passesOver reports whether a step runs through the trap's handler instead of
// stopping in it. A task's ecall is a call to the kernel, as on any system.
func (d *Debugger) passesOver(t trap, of owner) bool {
	return !d.settings.stepTraps && (t.isInterrupt() || t.isEcall() && of != bootCode)
}
