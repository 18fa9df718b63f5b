package debugger

import (
	"context"
	"hash/crc32"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
)

// goBackToFirstLap leaves an endless loop where it was entered. It is found
// millions of laps later, and from there no reverse step would reach its cause.
func (d *Debugger) goBackToFirstLap(ctx context.Context) {
	const longestLap = 256
	end := d.now()
	// A trap may have changed what the loop waits for, or have come from elsewhere.
	floor := max(d.history.start(), d.schedule.lastEvent, d.history.lastEdit(end))
	if end < floor+longestLap || !d.canGoBackTo(floor) {
		return
	}
	d.seek(ctx, end-longestLap)
	lap, branches, memory := map[bus.Addr]bool{}, d.machine.Events()[csr.Branch], d.checksum()
	for p := d.now(); p < end; p++ {
		lap[d.machine.PC()] = true
		d.replay(ctx, bound{position: p + 1})
	}
	// A loop with a way out may have been in use before, but not with memory as it is now.
	hasNoWayOut := branches == d.machine.Events()[csr.Branch]
	inside := end - longestLap
	for outside := floor; outside < inside; {
		middle := outside + (inside-outside)/2
		if d.seek(ctx, middle); lap[d.machine.PC()] && (hasNoWayOut || d.checksum() == memory) {
			inside = middle
		} else {
			outside = middle + 1
		}
	}
	d.seek(ctx, inside)
}

func (d *Debugger) checksum() uint32 {
	sum := crc32.NewIEEE()
	page := make([]byte, 16<<10)
	for addr := bus.L2Base; d.machine.ReadMemory(addr, page) == nil; addr += bus.Addr(len(page)) {
		sum.Write(page)
	}
	return sum.Sum32()
}
