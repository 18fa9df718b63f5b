package debugger

import (
	"bytes"
	"context"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/gdbstub"
	"github.com/pulpemu/pulpemu/soc"
)

// finding is a reason to stop, found by replaying the past.
type finding struct {
	report
	at position
	// written is what an outsideWrite left in memory.
	written []byte
	// previous is who had the core before a contextSwitch.
	previous owner
}

// search is a look through the past, for the latest finding from floor on and before origin.
type search struct {
	floor, origin position
	originCycle   bus.Cycle
	// hides says to pass over what the running code hits.
	hides    func() bool
	switches bool
}

func (d *Debugger) newSearch(m motion) search {
	return search{d.history.start(), d.now(), d.machine.Now(), func() bool { return d.excludes(m) }, !m.Step || m.lifted != nil}
}

func (d *Debugger) reverse(ctx context.Context, m motion) report {
	if d.options.ForwardOnly != "" {
		return historyStart("pulpemu: " + d.cannotRewind().Error())
	}
	var found finding
	if m.Step {
		// To interrupt a step back would leave the machine anywhere.
		ctx = context.WithoutCancel(ctx)
		found = d.stepBack(ctx, m)
	} else if latest, ok := d.searchBack(ctx, d.newSearch(m)); ok {
		found = latest
	} else {
		found = finding{report: historyStart(""), at: d.history.start()}
	}
	if ctx.Err() != nil || !d.arriveAt(ctx, found) {
		return signalled(gdbstub.SIGINT, "")
	}
	if found.cause == contextSwitch {
		return d.switched(found.previous)
	}
	// GDB will not look for a breakpoint here, as it asks for another thread's registers.
	if b := d.breakpointOr(m.lifted); m.Step && d.excludes(m) && b != nil {
		d.withheld = &report{Stop: gdbstub.Stop{Reason: gdbstub.Hit, Point: b.Point}, backwards: true}
	}
	return found.report
}

func (d *Debugger) breakpointOr(lifted *breakpoint) *breakpoint {
	defer d.reinstate(lifted)()
	return d.breakpointHere()
}

func historyStart(text string) report {
	return report{Stop: gdbstub.Stop{Reason: gdbstub.HistoryStart}, text: text}
}

func (d *Debugger) arriveAt(ctx context.Context, f finding) bool {
	if f.cause != outsideWrite {
		return d.seek(ctx, f.at)
	}
	// The write came while the core slept or stalled at that position, or during the step to it.
	isUndone := func() bool { return !bytes.Equal(d.contents(f.access), f.written) }
	if !d.seek(ctx, f.at) {
		return false
	}
	if d.machine.Now() < f.access.cycle {
		if d.replay(ctx, bound{f.at + 1, f.access.cycle}); d.now() == f.at && isUndone() {
			return true
		}
		d.seek(ctx, f.at)
	}
	return isUndone() || d.seek(ctx, max(f.at, d.history.start()+1)-1)
}

func (d *Debugger) contents(a access) []byte {
	data := make([]byte, a.size)
	_ = d.machine.ReadMemory(a.addr, data) // it has just been written
	return data
}

// searchBack replays the stretches between snapshots, newest first, until one holds a reason to stop.
func (d *Debugger) searchBack(ctx context.Context, s search) (finding, bool) {
	if len(d.points.inserted) == 0 && !d.settings.stopAtFailure && (!s.switches || d.settings.stopAtSwitch == never) {
		return finding{}, false
	}
	if found, ok := d.lastWriteInSleep(ctx, s); ok {
		return found, true
	}
	for end := s.origin; end > s.floor && ctx.Err() == nil; {
		from := max(d.history.upTo(end-1).at, s.floor)
		d.seek(ctx, from)
		if found, ok := d.lastFinding(ctx, s, bound{position: end}); ok {
			return found, true
		}
		end = from
	}
	return finding{}, false
}

// lastWriteInSleep looks at the cycles that the core has spent at its present position.
func (d *Debugger) lastWriteInSleep(ctx context.Context, s search) (finding, bool) {
	if d.points.watches == 0 {
		return finding{}, false
	}
	if last := d.last; last.outsideWriteAt(s) && !last.backwards {
		if _, _, watched := d.points.watchOver(last.access.addr, last.access.size, true); watched {
			return finding{report: d.hit(halt{cause: outsideWrite, access: last.access}), at: s.origin, written: d.contents(last.access)}, true
		}
	}
	if d.seek(ctx, s.origin); d.machine.Now() >= s.originCycle {
		return finding{}, false
	}
	return d.lastFinding(ctx, s, bound{s.origin + 1, s.originCycle})
}

// outsideWriteAt reports whether a search sets out from this write, or from GDB's step over it.
func (r placedReport) outsideWriteAt(s search) bool {
	return r.access.size != 0 && r.at == s.origin && r.cycle == s.originCycle
}

// lastFinding replays up to end.
func (d *Debugger) lastFinding(ctx context.Context, s search, end bound) (last finding, ok bool) {
	for d.now() < end.position {
		from := d.now()
		h := d.runUntil(ctx, end, func(e event) bool {
			if s.switches && d.isWantedSwitch(e) && !s.hides() && d.now() < s.origin {
				last, ok = finding{report: report{cause: contextSwitch}, at: d.now(), previous: e.previous}, true
			}
			return false
		})
		if !d.goesOn(h, from) {
			break
		}
		if found, isOne := d.findingOf(h, s); isOne && !s.hides() {
			last, ok = found, true
		}
	}
	return last, ok
}

func (d *Debugger) findingOf(h halt, s search) (finding, bool) {
	now := d.now()
	switch {
	case h.cause == unmappedAccess:
		return finding{report: d.unmapped(h.access), at: now - 1}, now <= s.origin
	case h.cause == outsideWrite:
		return finding{report: d.hit(h), at: now, written: d.contents(h.access)}, now <= s.origin
	case !h.isHit() || now >= s.origin:
		return finding{}, false
	case h.Reason == soc.Watchpoint:
		// Seen from the future, the access is still to be undone; GDB then steps back over it.
		justReported := d.last.backwards && d.last.at == now+1 && d.last.Point.IsWatch() && d.last.cause != outsideWrite
		return finding{report: d.hit(h), at: now + 1}, now+1 != s.origin || !justReported
	}
	return finding{report: d.hit(h), at: now}, true
}

// stepBack finds the position in front of a thread's last instruction. It passes
// over the same traps as a step forwards, and stops for the same hits in them.
func (d *Debugger) stepBack(ctx context.Context, m motion) finding {
	s := d.newSearch(m)
	waiting := d.running() != m.who || m.interrupted
	if d.schedule.resumedAt == s.origin && d.settings.stepTraps && !waiting && !m.Exclusive && s.origin > s.floor {
		// As on the way forwards, GDB would take the handler for a function and leave it.
		return finding{report: signalled(noSignal, "Entered the trap handler, from its end."), at: s.origin - 1}
	}
	after, skipped := s.origin, false
	for t, left := d.departure(m.who, waiting); left; t, left = d.departure(m.who, false) {
		if after, skipped = t.before+1, true; !t.isInterrupt() {
			break
		}
		after = t.before
		d.seek(ctx, after)
	}
	if waiting && !skipped {
		r := historyStart(d.nameOf(m.who) + " has not run in the recorded past.")
		r.Thread = m.Thread
		return finding{report: r, at: s.origin}
	}
	if s.floor = after; skipped && (!m.Exclusive || m.lifted != nil) {
		if found, ok := d.searchSkipped(ctx, m, s); ok {
			return found
		}
	}
	if after == d.history.start() {
		return finding{report: historyStart(""), at: after}
	}
	if s.floor, s.switches = after-1, false; d.points.watches > 0 {
		if skipped {
			s.origin, s.originCycle = after, 0
		}
		if found, ok := d.searchBack(ctx, s); ok && found.Point.IsWatch() {
			return found
		}
	}
	return finding{at: after - 1}
}

// searchSkipped looks at what ran while the stepped task was off the core.
func (d *Debugger) searchSkipped(ctx context.Context, m motion, s search) (finding, bool) {
	defer d.reinstate(m.lifted)()
	s.hides = func() bool { return false }
	found, ok := d.searchBack(ctx, s)
	if ok && m.Exclusive {
		// GDB only wants to get off its breakpoint. One real step does that, and it searches on from there.
		return finding{at: s.origin - 1}, true
	}
	return found, ok
}

// departure gives the trap by which a task left the core, if it has run nothing of its own since.
func (d *Debugger) departure(who owner, waiting bool) (trap, bool) {
	s := &d.schedule
	t, trapped := s.lastTrap[who]
	if !trapped || t.before < d.history.start() {
		return t, false
	}
	if waiting {
		// The trap may be that of a deleted task, whose control block this one has inherited.
		next, ok := d.readRegister(d.threadOf(who), pc)
		return t, !ok || d.running() == who || t.resumesAt(bus.Addr(next))
	}
	return t, s.depth == 0 && s.resumedAt == d.now() && d.passesOver(t, who) && t.resumesAt(d.machine.PC())
}
