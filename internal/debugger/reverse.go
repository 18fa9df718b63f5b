package debugger

import (
	"context"

	"github.com/pulpemu/pulpemu/gdbstub"
	"github.com/pulpemu/pulpemu/soc"
)

// finding is a reason to stop, found by replaying the past.
type finding struct {
	stop gdbstub.Stop
	at   position
	// isSwitch marks a context switch, away from previous.
	isSwitch bool
	previous owner
}

func (d *Debugger) reverse(ctx context.Context, m motion) gdbstub.Stop {
	if d.options.ForwardOnly != "" {
		say(m.console, "pulpemu: "+d.cannotRewind().Error())
		return gdbstub.Stop{Reason: gdbstub.HistoryStart}
	}
	var found finding
	if m.Step {
		// A step back is short, and to interrupt it would leave the machine anywhere.
		ctx = context.WithoutCancel(ctx)
		found = d.stepBack(ctx, m)
	} else {
		found = d.searchBack(ctx, m)
	}
	if ctx.Err() != nil || !d.seek(ctx, found.at) {
		return d.report(soc.Stop{Reason: soc.Cancelled}, m.console)
	}
	if found.isSwitch {
		return d.reportSwitch(found.previous, m.console)
	}
	return found.stop
}

// searchBack replays the stretches between snapshots, newest first, until one holds a reason to stop.
func (d *Debugger) searchBack(ctx context.Context, m motion) finding {
	origin := d.now()
	worthSearching := len(d.points) > 0 || d.settings.stopAtSwitch != never
	for end := origin; worthSearching && end > d.history.start() && ctx.Err() == nil; {
		base := d.history.upTo(end - 1)
		d.restore(base)
		if found, ok := d.lastFinding(ctx, m, end, origin); ok {
			return found
		}
		end = base.at
	}
	return finding{stop: gdbstub.Stop{Reason: gdbstub.HistoryStart}, at: d.history.start()}
}

// lastFinding replays up to end, in a search that set out from origin.
func (d *Debugger) lastFinding(ctx context.Context, m motion, end, origin position) (last finding, ok bool) {
	for d.now() < end {
		stop, _ := d.runUntil(ctx, end, func(e event) bool {
			if d.catches(m, e) && d.now() != origin {
				last, ok = finding{at: d.now(), isSwitch: true, previous: e.previous}, true
			}
			return false
		})
		if !isHit(stop) {
			break
		}
		if d.excludes(m) {
			continue
		}
		found := finding{stop: d.hit(stop), at: d.now()}
		if stop.Reason == soc.Watchpoint {
			// Seen from the future, the access is still to be undone; GDB then steps back over it.
			found.at++
			if found.at == origin && d.reportedBackwards(found) {
				continue
			}
		}
		last, ok = found, true
	}
	return last, ok
}

// reportedBackwards reports whether the machine stands at this very finding because it was the last stop.
func (d *Debugger) reportedBackwards(f finding) bool {
	return d.last.backwards && d.last.at == f.at && d.last.Reason == gdbstub.Hit && d.last.Point.IsWatch()
}

// stepBack finds the position in front of a thread's last instruction, passing
// over the same traps as a step forwards.
func (d *Debugger) stepBack(ctx context.Context, m motion) finding {
	origin, who := d.now(), m.who
	for {
		t, trapped := d.schedule.lastTrap[who]
		justResumed := d.schedule.depth == 0 && d.schedule.resumedAt == d.now()
		if !trapped || t.before < d.history.start() || d.running() == who && (!justResumed || !d.passesOver(t, who)) {
			break
		}
		if !t.isInterrupt() {
			return finding{at: t.before}
		}
		if !d.seek(ctx, t.before) {
			break
		}
	}
	after := d.now()
	if after == d.history.start() {
		return finding{stop: gdbstub.Stop{Reason: gdbstub.HistoryStart}, at: after}
	}
	if d.isWatching() && d.seek(ctx, after-1) {
		if found, ok := d.lastFinding(ctx, m, after, origin); ok && found.stop.Point.IsWatch() {
			return found
		}
	}
	return finding{at: after - 1}
}

func (d *Debugger) isWatching() bool {
	for p := range d.points {
		if p.IsWatch() {
			return true
		}
	}
	return false
}
