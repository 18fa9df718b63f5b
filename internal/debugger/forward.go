package debugger

import (
	"context"
	"fmt"
	"io"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/gdbstub"
	"github.com/pulpemu/pulpemu/soc"
)

// runUntil advances to a position, or pauses earlier at an event that pauseIf accepts.
func (d *Debugger) runUntil(ctx context.Context, limit position, pauseIf func(event) bool) (stop soc.Stop, paused bool) {
	d.pauseIf = pauseIf
	stop = d.advance(ctx, limit)
	paused = d.paused
	d.pauseIf, d.paused = nil, false
	return stop, paused
}

// proceed is `continue`.
func (d *Debugger) proceed(ctx context.Context, m motion) gdbstub.Stop {
	for {
		var from owner
		stop, switched := d.runUntil(ctx, endless, func(e event) bool {
			from = e.previous
			return d.catches(m, e)
		})
		switch {
		case switched:
			return d.reportSwitch(from, m.console)
		case stop.Reason == soc.Fault && d.schedule.fault != nil:
			return d.reportFault(ctx, stop, *d.schedule.fault, m.console)
		case !isHit(stop) || !d.excludes(m):
			return d.report(stop, m.console)
		}
	}
}

// reportFault goes back to the instruction that began the trouble. An exception
// proves fatal only later, when its handler spins or faults in turn.
func (d *Debugger) reportFault(ctx context.Context, stop soc.Stop, fault trap, console io.Writer) gdbstub.Stop {
	reported := d.report(stop, console)
	if d.canGoBackTo(fault.before) {
		d.seek(context.WithoutCancel(ctx), fault.before)
		d.outcome = &stop
	}
	switch fault.cause {
	case csr.IllegalInstruction:
		reported.Signal = gdbstub.SIGILL
	case csr.Breakpoint:
		reported.Signal = gdbstub.SIGTRAP
	default:
		reported.Signal = gdbstub.SIGSEGV
	}
	return reported
}

// catches reports whether e is a context switch at which the user wants to stop.
func (d *Debugger) catches(m motion, e event) bool {
	return d.settings.stopAtSwitch != never && !e.isTrap && e.previous != d.schedule.owner && !d.excludes(m)
}

func (d *Debugger) reportSwitch(from owner, console io.Writer) gdbstub.Stop {
	if d.settings.stopAtSwitch == once {
		d.settings.stopAtSwitch = never
	}
	say(console, fmt.Sprintf("Context switch from %s to %s.", d.nameOf(from), d.nameOf(d.running())))
	return gdbstub.Stop{}
}

func (d *Debugger) nameOf(o owner) string {
	if o == bootCode {
		return "main"
	}
	if task, ok := d.kernel().Task(d.machine, bus.Addr(o)); ok {
		return task.Name
	}
	return bus.Addr(o).String()
}

// report puts a stop of the machine in GDB's terms.
func (d *Debugger) report(stop soc.Stop, console io.Writer) gdbstub.Stop {
	signal := gdbstub.SIGXCPU
	switch stop.Reason {
	case soc.StepLimit:
		return gdbstub.Stop{}
	case soc.Breakpoint, soc.Watchpoint:
		return d.hit(stop)
	case soc.Cancelled:
		return gdbstub.Stop{Reason: gdbstub.Signalled, Signal: gdbstub.SIGINT}
	case soc.Exited:
		status := uint8(stop.ExitCode)
		if status == 0 && stop.ExitCode != 0 {
			status = 1
		}
		return gdbstub.Stop{Reason: gdbstub.Exited, Status: status}
	case soc.Fault:
		signal = gdbstub.SIGABRT
	case soc.CycleLimit, soc.TimeLimit:
	}
	say(console, fmt.Sprintf("pulpemu: %v", d.options.Explain(stop)))
	return gdbstub.Stop{Reason: gdbstub.Signalled, Signal: signal}
}
