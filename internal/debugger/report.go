package debugger

import (
	"context"
	"errors"
	"fmt"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/gdbstub"
	"github.com/pulpemu/pulpemu/soc"
)

// report is a stop in GDB's terms. The zero report ends a step.
type report struct {
	gdbstub.Stop
	// text goes to GDB's console first.
	text  string
	cause cause
	// access goes with an outsideWrite.
	access    access
	backwards bool
}

type placedReport struct {
	report
	at      position
	cycle   bus.Cycle
	stepped bool
}

// noSignal makes GDB end any command and say only that the thread has stopped.
const noSignal gdbstub.Signal = 0

func signalled(signal gdbstub.Signal, text string) report {
	return report{Stop: gdbstub.Stop{Reason: gdbstub.Signalled, Signal: signal}, text: text}
}

// reportOf tells of a halt on the way forward. For a failure it first goes back to where the evidence is.
func (d *Debugger) reportOf(ctx context.Context, h halt) report {
	ctx = context.WithoutCancel(ctx)
	switch {
	case h.isHit():
		return d.hit(h)
	case h.cause == unmappedAccess:
		d.goBackTo(ctx, d.now()-1)
		return d.unmapped(h.access)
	case h.cause != machineStop || h.Reason == soc.StepLimit:
		return report{}
	case h.Reason == soc.Cancelled:
		return signalled(gdbstub.SIGINT, "")
	case h.Reason == soc.Exited:
		return d.exit(ctx, h.Stop)
	case h.Reason == soc.Fault:
		return d.fault(ctx, h.Stop)
	}
	return signalled(gdbstub.SIGXCPU, d.explain(h.Stop))
}

func (d *Debugger) explain(stop soc.Stop) string {
	return fmt.Sprintf("pulpemu: %v", d.options.Explain(stop))
}

// goBackTo stays where it is in a run that cannot be rewound. What would end the run stays so.
func (d *Debugger) goBackTo(ctx context.Context, p position) {
	if outcome := d.outcome; d.canGoBackTo(p) {
		d.seek(ctx, p)
		d.outcome = outcome
	}
}

func (d *Debugger) unmapped(a access) report {
	verb := "load from"
	if a.write {
		verb = "store to"
	}
	r := signalled(gdbstub.SIGSEGV, fmt.Sprintf("pulpemu: the %s %v is unmapped, at %s", verb, a.addr, d.program.describe(a.pc)))
	r.cause = unmappedAccess
	return r
}

// isKnown reports whether the halt is the failure in front of which GDB has just stopped.
func (d *Debugger) isKnown(c cause) bool {
	return d.last.cause == c && (d.last.at+1 == d.now() || c == failedExit && d.last.at == d.now())
}

func (d *Debugger) exit(ctx context.Context, stop soc.Stop) report {
	r := report{Stop: gdbstub.Stop{Reason: gdbstub.Exited, Status: uint8(stop.ExitCode)}}
	switch {
	case stop.ExitCode == 0:
		return r
	case !d.settings.stopAtFailure:
		r.text = "pulpemu: the firmware failed; with --stop-at-failure or `monitor stop-at-failure on` it stops before such an exit"
	case !d.isKnown(failedExit):
		r = signalled(gdbstub.SIGABRT, fmt.Sprintf("pulpemu: the firmware is about to exit with status %d", int32(stop.ExitCode)))
		if fault := d.schedule.fault; fault != nil {
			r.text += fmt.Sprintf(", after %v at %s", fault.cause, d.program.describe(fault.from))
		}
		d.goBackTo(ctx, d.now()-1)
		r.cause = failedExit
		return r
	}
	r.Status = max(r.Status, 1)
	return r
}

// fault goes back to the instruction that began the trouble. An exception
// proves fatal only later, when its handler spins or faults in turn.
func (d *Debugger) fault(ctx context.Context, stop soc.Stop) report {
	r, first := signalled(gdbstub.SIGABRT, d.explain(stop)), d.schedule.fault
	if first == nil {
		if errors.Is(stop.Err, soc.ErrEndlessLoop) {
			d.goBackToFirstLap(ctx)
			d.outcome = &stop
		}
		return r
	}
	switch first.cause {
	case csr.IllegalInstruction:
		r.Signal = gdbstub.SIGILL
	case csr.Breakpoint:
		r.Signal = gdbstub.SIGTRAP
	default:
		r.Signal = gdbstub.SIGSEGV
	}
	d.goBackTo(ctx, first.before)
	return r
}

func (d *Debugger) switched(from owner) report {
	return report{cause: contextSwitch, text: fmt.Sprintf("Context switch from %s to %s.", d.nameOf(from), d.nameOf(d.running()))}
}

func (d *Debugger) nameOf(o owner) string {
	if o == bootCode {
		return "main"
	}
	return d.examine(bus.Addr(o), d.accounts.Alive()).Name
}
