package debugger

import (
	"context"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/soc"
)

// cause is a reason of our own to stop the machine.
type cause uint8

const (
	// machineStop leaves the reason to the soc.Stop.
	machineStop cause = iota
	awaited
	contextSwitch
	unmappedAccess
	// outsideWrite is a write to watched memory that the core did not make.
	outsideWrite
	failedExit
)

// halt is why the machine has come to rest.
type halt struct {
	soc.Stop
	cause cause
	// access goes with unmappedAccess and outsideWrite.
	access access
}

type access struct {
	addr  bus.Addr
	size  uint32
	write bool
	// pc and cycle are the core's when it happened.
	pc    bus.Addr
	cycle bus.Cycle
}

// isHit reports whether the halt is at one of GDB's points.
func (h halt) isHit() bool {
	return h.cause == outsideWrite || h.cause == machineStop && (h.Reason == soc.Breakpoint || h.Reason == soc.Watchpoint)
}

func (h halt) is(reason soc.Reason) bool { return h.cause == machineStop && h.Reason == reason }

// lookout is what the hooks watch for during a run, and what they have seen.
type lookout struct {
	// alert is off during a replay, which nothing stops.
	alert bool
	// pauseIf is asked after each trap and each return from one.
	pauseIf func(event) bool

	cause  cause
	access access
}

func (d *Debugger) pause(c cause, a access) {
	if l := &d.lookout; c > l.cause {
		a.pc, a.cycle = d.machine.PC(), d.machine.Now()
		l.cause, l.access = c, a
	}
	d.machine.Pause()
}

func (d *Debugger) consider(e event) {
	if d.lookout.pauseIf != nil && d.lookout.pauseIf(e) {
		d.pause(awaited, access{})
	}
}

func (d *Debugger) strayed(addr bus.Addr, write bool) {
	if d.lookout.alert && d.settings.stopAtFailure {
		d.pause(unmappedAccess, access{addr: addr, write: write})
	}
}

func (d *Debugger) writtenFromOutside(addr bus.Addr, size uint32) {
	if !d.lookout.alert {
		return
	}
	if _, _, watched := d.points.watchOver(addr, size, true); watched {
		d.pause(outsideWrite, access{addr: addr, size: size, write: true})
	}
}

// bound is how far a run may go. Many cycles share one position while the core sleeps.
type bound struct {
	position position
	// cycle is 0 for none.
	cycle bus.Cycle
}

// runUntil advances as far as GDB's points and our own alarms let it, or to an event that pauseIf accepts.
func (d *Debugger) runUntil(ctx context.Context, limit bound, pauseIf func(event) bool) halt {
	d.lookout = lookout{alert: true, pauseIf: pauseIf}
	defer func() { d.lookout = lookout{} }()
	return d.advance(ctx, limit)
}

// advance takes snapshots as it goes, and makes GDB's past changes again as it
// reaches them. At either end of the bound it halts with soc.StepLimit.
func (d *Debugger) advance(ctx context.Context, limit bound) halt {
	h := &d.history
	limits := d.options.Limits
	ownCycle := limit.cycle != 0 && (limits.Cycles == 0 || limit.cycle < limits.Cycles)
	if ownCycle {
		limits.Cycles = limit.cycle
	}
	for {
		from := d.now()
		edit, due := h.nextEdit(from), max(h.upTo(from).at+h.interval, from+1)
		if d.options.ForwardOnly != "" {
			due = endless
		}
		limits.Steps = uint64(min(limit.position, edit, due))
		stop := d.machine.Run(ctx, limits)
		for d.lookout.cause == machineStop && d.passes(stop) {
			stop = d.machine.Run(ctx, limits)
		}
		now := d.now()
		if now == edit {
			d.restore(h.upTo(now))
		} else if now == due && now-h.upTo(now).at >= h.interval {
			d.record(false)
		}
		d.outcome, d.threads.listed = nil, nil
		switch {
		case stop.Reason == soc.Exited || stop.Reason == soc.Fault:
		case d.lookout.cause != machineStop:
			return halt{stop, d.lookout.cause, d.lookout.access}
		case stop.Reason == soc.StepLimit && now != limit.position:
			continue
		case stop.Reason == soc.CycleLimit && ownCycle:
			stop.Reason = soc.StepLimit
		}
		d.outcome = endOfRun(stop)
		return halt{Stop: stop}
	}
}

// endOfRun gives the stop if it is one that would end a free run.
func endOfRun(stop soc.Stop) *soc.Stop {
	if (halt{Stop: stop}).isHit() || stop.Reason == soc.StepLimit || stop.Reason == soc.Cancelled {
		return nil
	}
	return new(stop)
}

// replay goes forward through the known past, and reports whether it has reached the bound.
func (d *Debugger) replay(ctx context.Context, limit bound) bool {
	for d.now() < limit.position {
		from := d.now()
		if h := d.advance(ctx, limit); h.is(soc.StepLimit) {
			return true
		} else if !d.goesOn(h, from) {
			return d.now() == limit.position
		}
	}
	return true
}

// goesOn reports whether a run through the past can be taken up again. It can
// after some faults, such as an endless loop, from which the user may have continued.
func (d *Debugger) goesOn(h halt, from position) bool {
	return h.isHit() || h.cause != machineStop || h.Reason == soc.Fault && d.now() > from
}
