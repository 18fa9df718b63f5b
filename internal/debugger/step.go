package debugger

import (
	"context"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/gdbstub"
	"github.com/pulpemu/pulpemu/soc"
)

// step executes instructions of one thread. Interrupts are not held off, which
// would change the run: they are taken when they are due, and the handler and
// any other tasks run until the thread has the core again.
func (d *Debugger) step(ctx context.Context, m motion) gdbstub.Stop {
	if d.running() != m.who {
		if stop, arrived := d.await(ctx, m, false, func() bool { return d.schedule.owner == m.who }); !arrived {
			return d.report(stop, m.console)
		}
	}
	for count := 0; ; count++ {
		stop, taken := d.stepOnce(ctx, m, count)
		switch {
		case taken == nil && stop.Reason != soc.StepLimit:
			return d.report(stop, m.console)
		case taken != nil && !d.passesOver(*taken, m.who):
			return gdbstub.Stop{}
		case taken != nil:
			// Without a kernel that we know, the stack pointer tells this code from other tasks.
			sp := d.stackPointer()
			back := func() bool {
				return d.schedule.owner == m.who && (d.stackPointer() == sp || m.who != bootCode && d.schedule.depth == 0)
			}
			if stop, arrived := d.await(ctx, m, !taken.isInterrupt(), back); !arrived {
				return d.report(stop, m.console)
			}
			if taken.isInterrupt() {
				continue // the instruction is still to come
			}
		}
		if pc := d.machine.PC(); pc < m.From || pc >= m.To || d.running() != m.who {
			return gdbstub.Stop{}
		}
	}
}

// stepOnce takes one step and gives the trap that it ended in, if any. Once a
// range has proved to hold a loop, it goes on until the range is left.
func (d *Debugger) stepOnce(ctx context.Context, m motion, count int) (stop soc.Stop, taken *trap) {
	const longRange = 1000
	limit := d.now() + 1
	if count > longRange && m.From < m.To {
		limit = endless
		defer d.machine.Observe(soc.Observer{Step: func(s *soc.Step) {
			if s.Next < m.From || s.Next >= m.To {
				d.paused = true
				d.machine.Pause()
			}
		}})()
	}
	stop, paused := d.runUntil(ctx, limit, func(e event) bool {
		if e.isTrap {
			taken = &e.trap
		}
		return true
	})
	if stop.Reason == soc.Fault {
		return stop, nil
	}
	if paused {
		stop.Reason = soc.StepLimit
	}
	return stop, taken
}

// await runs until a return from a trap makes back true, or something else stops the machine.
//
// An exclusive step cannot report another thread's hit. If the step has executed
// its instruction, it ends there and the hit is withheld for the next resume;
// if not, GDB would only ask for the same step again, so the hit is passed over.
func (d *Debugger) await(ctx context.Context, m motion, executed bool, back func() bool) (soc.Stop, bool) {
	// GDB lifts the breakpoint that it steps off, but other tasks must not slip past it.
	if lifted := d.last.Point; m.Exclusive && executed && d.last.Reason == gdbstub.Hit && !lifted.IsWatch() {
		d.arm(lifted)
		defer d.disarm(lifted)
	}
	for start := d.now(); ; {
		stop, arrived := d.runUntil(ctx, endless, func(e event) bool { return !e.isTrap && back() })
		switch {
		case arrived || !isHit(stop) || !d.excludes(m):
			return stop, arrived
		case executed && d.resumesAtBreakpoint(m.who) && d.canGoBackTo(start):
			// GDB would count that breakpoint as hit already; let it see the handler instead.
			d.seek(context.WithoutCancel(ctx), start)
			return soc.Stop{Reason: soc.StepLimit}, false
		case executed:
			hit := d.hit(stop)
			if stop.Reason == soc.Breakpoint && stop.PC == d.last.Point.Addr {
				hit.Point = d.last.Point
			}
			d.withheld = &hit
			return soc.Stop{Reason: soc.StepLimit}, false
		}
	}
}

func (d *Debugger) resumesAtBreakpoint(waiting owner) bool {
	task, _ := d.kernel().Task(d.machine, bus.Addr(waiting))
	next, _ := d.readSaved(task, pc)
	return d.points[gdbstub.Point{Kind: gdbstub.SoftwareBreak, Addr: bus.Addr(next)}] ||
		d.points[gdbstub.Point{Kind: gdbstub.HardwareBreak, Addr: bus.Addr(next)}]
}

func (d *Debugger) takeWithheld() *gdbstub.Stop {
	withheld := d.withheld
	d.withheld = nil
	if withheld == nil || !d.points[withheld.Point] {
		return nil
	}
	return withheld
}
