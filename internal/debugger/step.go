package debugger

import (
	"context"
	"fmt"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/gdbstub"
	"github.com/pulpemu/pulpemu/soc"
)

// step executes instructions of one thread. Interrupts are not held off, which
// would change the run: they are taken when they are due, and the handler and
// any other tasks run until the thread has the core again.
func (d *Debugger) step(ctx context.Context, m motion) report {
	if d.running() != m.who || m.interrupted {
		if r, arrived := d.awaitTurn(ctx, m); !arrived {
			return r
		}
	}
	for count := 0; ; count++ {
		h, taken := d.stepOnce(ctx, m, count)
		switch {
		case h.cause == unmappedAccess && d.isKnown(unmappedAccess):
		case h.cause != awaited && !h.is(soc.StepLimit):
			return d.reportOf(ctx, h)
		case taken != nil && !d.passesOver(*taken, m.who):
			if m.To > m.From {
				return d.enteredHandler()
			}
			return report{}
		case taken != nil:
			if count > 0 {
				m.lifted = nil
			}
			if r, arrived := d.awaitReturn(ctx, m, *taken); !arrived {
				return r
			}
			if taken.isInterrupt() {
				continue // the instruction is still to come
			}
		}
		if pc := d.machine.PC(); pc < m.From || pc >= m.To || d.running() != m.who {
			return report{}
		}
	}
}

// enteredHandler ends a step by lines. Left to itself GDB takes the trap for a
// call, and runs on to the address in ra.
func (d *Debugger) enteredHandler() report {
	return signalled(noSignal, fmt.Sprintf("Entered the trap handler: %v.", d.schedule.lastTrap[d.running()].cause))
}

// tookTrapForCall reports whether GDB is about to do so, after a step that did not look like one by lines.
func (d *Debugger) tookTrapForCall() bool {
	t, inTrap := d.openTrap()
	if !inTrap || !d.last.stepped || d.last.backwards || d.machine.Reg(int(ra)) != t.registers[ra] {
		return false
	}
	b := d.points.inserted[gdbstub.Point{Addr: bus.Addr(t.registers[ra])}]
	return b != nil && b.condition.Thread != gdbstub.AnyThread
}

// stepOnce takes one step and gives the trap that it ended in, if any. Once a
// range has proved to hold a loop, it goes on until the range is left.
func (d *Debugger) stepOnce(ctx context.Context, m motion, count int) (h halt, taken *trap) {
	const longRange = 1000
	limit := d.now() + 1
	if count > longRange && m.From < m.To {
		limit = endless
		defer d.machine.Observe(soc.Observer{Step: func(s *soc.Step) {
			if s.Next < m.From || s.Next >= m.To {
				d.pause(awaited, access{})
			}
		}})()
	}
	h = d.runUntil(ctx, bound{position: limit}, func(e event) bool {
		if e.isTrap {
			taken = new(*e.trap)
		}
		return true
	})
	return h, taken
}

// awaitTurn runs until a waiting task has the core. If it never has, the run is not lost.
func (d *Debugger) awaitTurn(ctx context.Context, m motion) (r report, arrived bool) {
	start, name := d.now(), d.nameOf(m.who)
	defer d.reinstate(m.lifted)()
	for {
		h := d.runUntil(ctx, bound{position: endless}, func(e event) bool {
			return !e.isTrap && d.schedule.owner == m.who && d.schedule.depth == 0
		})
		switch {
		case h.cause == awaited:
			return report{}, true
		case h.is(soc.Exited) && d.canGoBackTo(start):
			d.seek(context.WithoutCancel(ctx), start)
			r = signalled(noSignal, name+" does not run again before the firmware exits, so nothing has moved.")
			r.Thread = m.Thread
			return r, false
		case h.isHit() && d.excludes(m) && m.lifted != nil:
			d.withheld = new(d.hit(h))
			return report{}, false
		case !h.isHit() || !d.excludes(m):
			return d.underLock(m, d.reportOf(ctx, h)), false
		}
	}
}

// awaitReturn runs until the stepped code is back from a trap.
//
// An exclusive step cannot report what stops another thread. It ends there
// instead, and that stop is withheld for the next resume.
func (d *Debugger) awaitReturn(ctx context.Context, m motion, t trap) (r report, arrived bool) {
	executed, start := !t.isInterrupt(), d.now()
	defer d.reinstate(m.lifted)()
	if m.Exclusive && m.To <= m.From && !executed {
		d.threads.steppedOffInto = start
	}
	for {
		var previous owner
		h := d.runUntil(ctx, bound{position: endless}, func(e event) bool {
			previous = e.previous
			return !e.isTrap && d.isBack(m.who, t) || m.lifted != nil && d.isWantedSwitch(e)
		})
		switch {
		case h.cause == awaited && d.isBack(m.who, t):
			return report{}, true
		case h.cause == awaited:
			r = d.switched(previous)
		case h.isHit() && d.excludes(m) && !executed && m.To > m.From:
			continue // GDB steps off no breakpoint by a range, so it is the user who has locked the other threads
		default:
			r = d.reportOf(ctx, h)
		}
		switch {
		case !d.excludes(m) || r.Reason == gdbstub.Exited || h.is(soc.Cancelled):
			return r, false
		case (!executed || d.resumesAtBreakpoint(m.who)) && d.canGoBackTo(start):
			// GDB would count a breakpoint where the task waits as hit; let it see the handler instead.
			d.seek(context.WithoutCancel(ctx), start)
		default:
			d.withheld = new(r)
		}
		return report{}, false
	}
}

// isBack goes by the stack pointer too, which tells code from other tasks without a kernel that we know.
func (d *Debugger) isBack(who owner, t trap) bool {
	s := &d.schedule
	return s.owner == who && (d.machine.Reg(int(sp)) == t.registers[sp] || who != bootCode && s.depth == 0)
}

func (d *Debugger) resumesAtBreakpoint(waiting owner) bool {
	next, _ := d.readRegister(d.threadOf(waiting), pc)
	return d.points.breaksAt(bus.Addr(next))
}
