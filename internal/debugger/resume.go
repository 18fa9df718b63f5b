package debugger

import (
	"cmp"
	"context"
	"io"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/gdbstub"
)

// motion is an action under way.
type motion struct {
	gdbstub.Action
	// who is the action's thread, and interrupted says that it is meant as the trap found it.
	who         owner
	interrupted bool
	// stale marks a step that GDB has worked out from registers that are no longer so.
	stale bool
	// lifted is the breakpoint that GDB has taken out in order to step off it, if this is such a step.
	lifted *breakpoint
}

// excludes reports whether GDB must not hear of a stop in the code that is running.
func (d *Debugger) excludes(m motion) bool { return m.Exclusive && d.running() != m.who }

// Resume carries out one of GDB's actions.
func (d *Debugger) Resume(ctx context.Context, action gdbstub.Action, console io.Writer) gdbstub.Stop {
	defer d.options.Console.join(console)()
	d.acceptChanges()
	d.sayNotes(console)
	m := d.motionOf(action)
	if d.retrace(ctx, m); m.Reverse {
		d.threads.steppedOffInto = endless
	}
	from, fromPC := d.now(), d.machine.PC()
	r := d.move(ctx, m)
	if m.Exclusive && m.Step && m.lifted == nil && r.Reason == gdbstub.Stepped && d.now() > from+1 {
		d.threads.blind = &blindStep{from, fromPC}
	}
	if r.text != "" {
		say(console, r.text)
	}
	if r.cause == contextSwitch && d.settings.stopAtSwitch == once {
		d.settings.stopAtSwitch = never
	}
	d.threads.moved(action)
	d.followInterrupted(r)
	r.Thread = cmp.Or(r.Thread, d.listThreads()[0].ID)
	if m.Exclusive {
		d.hideFromBreakpoints(m, r)
		r.Thread = action.Thread
	} else {
		clear(d.points.removed)
	}
	r.backwards = m.Reverse
	d.last = placedReport{r, d.now(), d.machine.Now(), m.Step}
	return r.Stop
}

// blindStep is an exclusive step, over a trap, from where we knew of no breakpoint.
type blindStep struct {
	from position
	pc   bus.Addr
}

// retrace takes back all but the first move of such a step, if it proves to have been off
// a breakpoint that the user had only just set. Other tasks may have passed it meanwhile.
func (d *Debugger) retrace(ctx context.Context, m motion) {
	b := d.threads.blind
	d.threads.blind = nil
	if b == nil || m.Step || m.Exclusive || m.Reverse || !d.points.breaksAt(b.pc) || !d.canGoBackTo(b.from) {
		return
	}
	d.withheld, d.threads.steppedOffInto = nil, b.from+1
	d.seek(context.WithoutCancel(ctx), b.from+1)
}

func (d *Debugger) motionOf(action gdbstub.Action) motion {
	m := motion{Action: action, stale: action.Step && d.isStale(action.Thread)}
	t := d.findThread(action.Thread)
	if m.who = t.owner; t.interrupted && m.Step && !m.stale {
		m.interrupted = true
		d.threads.adopt(t.owner)
	}
	// Start-up code never runs again once it has started the tasks, so it cannot shut them out.
	m.Exclusive = m.Exclusive && (m.Step || m.who != bootCode)
	if at, _ := d.readRegister(t, pc); m.Exclusive && m.Step && !d.points.breaksAt(bus.Addr(at)) {
		m.lifted = d.points.removed[bus.Addr(at)]
	}
	return m
}

// hideFromBreakpoints follows an exclusive step that has ended with another task on the core.
// GDB counts a hit for any breakpoint at the pc that it then reads, so it is shown one with none.
func (d *Debugger) hideFromBreakpoints(m motion, r report) {
	t := d.findThread(m.Thread)
	isTaken := func(addr bus.Addr) bool { return d.points.breaksAt(addr) || m.lifted != nil && m.lifted.Addr == addr }
	at, _ := d.readRegister(t, pc)
	if !m.Step || r.Reason != gdbstub.Stepped || t.view == live || !isTaken(bus.Addr(at)) {
		return
	}
	free := d.machine.PC()
	for isTaken(free) {
		_, length := d.machine.Disassemble(free)
		free += bus.Addr(length)
	}
	d.threads.standIn, d.threads.standInPC = m.Thread, free
}

func (d *Debugger) move(ctx context.Context, m motion) report {
	kept := d.withheld
	withheld := d.takeWithheld(m)
	switch {
	case m.stale: // let GDB catch up
		if d.withheld = kept; !m.Exclusive && m.Thread != d.listThreads()[0].ID {
			return signalled(noSignal, "") // from another thread's SIGTRAP it might go on
		}
		return report{}
	case m.Step && m.Exclusive && d.standsAt(outsideWrite) && d.last.backwards == m.Reverse:
		// GDB steps over the access that it has been told of, but no instruction makes this one.
		return report{access: d.last.access}
	case m.Incidental && m.lifted != nil && m.who != d.running():
		// GDB remembers the task at this breakpoint from another time. It has yet to come to it.
		d.withheld = kept
		return report{}
	case withheld != nil:
		return d.underLock(m, *withheld)
	case m.Reverse:
		return d.reverse(ctx, m)
	case m.Step:
		return d.step(ctx, m)
	case d.isCalling():
		return d.runCall(ctx)
	case d.tookTrapForCall():
		return d.enteredHandler()
	}
	return d.proceed(ctx, m)
}

// standsAt reports whether the last stop had this cause, and the machine has not moved since.
func (d *Debugger) standsAt(c cause) bool {
	return d.last.cause == c && d.last.at == d.now() && d.last.cycle == d.machine.Now()
}

// takeWithheld gives what happened while GDB stepped off a point, if it is still news.
func (d *Debugger) takeWithheld(m motion) *report {
	r := d.withheld
	d.withheld = nil
	switch {
	case r == nil || m.Reverse != r.backwards:
	case r.cause == contextSwitch && (m.Step || m.Exclusive || d.settings.stopAtSwitch == never):
	case r.Reason == gdbstub.Hit && (m.Exclusive || d.points.inserted[r.Point] == nil):
	case r.Reason == gdbstub.Hit && !r.Point.IsWatch() && m.Step && m.who == d.running(): // the user has found it
	default:
		return r
	}
	return nil
}

// underLock keeps the signal of one task from being blamed on another, which GDB believes to be the only one running.
func (d *Debugger) underLock(m motion, r report) report {
	if r.Reason == gdbstub.Signalled && r.Signal != gdbstub.SIGINT && d.excludes(m) {
		r.Signal = noSignal
		r.text += "\nThat is in " + d.nameOf(d.running()) + ", which scheduler-locking does not hold still."
	}
	return r
}

func (d *Debugger) sayNotes(console io.Writer) {
	for _, note := range d.notes {
		say(console, note)
	}
	d.notes = nil
}
