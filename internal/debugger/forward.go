package debugger

import "context"

// proceed is `continue`.
func (d *Debugger) proceed(ctx context.Context, m motion) report {
	for {
		var from owner
		h := d.runUntil(ctx, bound{position: endless}, func(e event) bool {
			from = e.previous
			return d.isWantedSwitch(e) && !d.excludes(m)
		})
		switch {
		case h.cause == awaited:
			return d.switched(from)
		case h.cause == unmappedAccess && d.isKnown(unmappedAccess):
		case !h.isHit() || !d.excludes(m):
			return d.underLock(m, d.reportOf(ctx, h))
		}
	}
}

// isWantedSwitch reports whether e is a context switch at which the user wants to stop.
func (d *Debugger) isWantedSwitch(e event) bool {
	return d.settings.stopAtSwitch != never && !e.isTrap && e.previous != d.schedule.owner
}
