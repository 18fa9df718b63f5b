package periph

import (
	"slices"
	"time"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/port"
	"github.com/pulpemu/pulpemu/wire"
)

// watcher is who is shown the wires. It outlives Restore, so nothing is shown twice.
type watcher struct {
	show  func(wire.Waveform)
	shown time.Duration
	// anew says that the next waveform does not continue the last.
	anew    bool
	changes []wire.Change
}

// WatchWires has show called from ShowWires. Nil ends that, after showing the rest up to a cycle.
func (b *Board) WatchWires(show func(wire.Waveform), now bus.Cycle) {
	w := &b.around.watcher
	if w.show != nil {
		b.drawWires(now)
		b.showWires(b.hub.TimeAt(max(now, b.hub.Now+1)))
	}
	w.show, w.anew = show, true
	if show != nil {
		b.approach(port.Earlier(now, 1))
		each(b, port.Clocked.CatchUp) // what is past need not be drawn
	}
	if b.hub.Probe.Switch(show != nil); show != nil {
		b.drawWires(now)
		b.hub.Probe.Take(nil, b.hub.TimeAt(b.hub.Now))
		w.shown = b.hub.Probe.Until()
	}
}

// ShowWires shows the watcher what is certain by a cycle. Memory grows with the cycles between two calls.
func (b *Board) ShowWires(now bus.Cycle) {
	if b.hub.Probe.On() {
		if until := b.drawWires(now); b.drained {
			b.showWires(max(until, b.hub.Probe.End()))
		} else {
			b.showWires(until)
		}
	}
}

// drawWires gives the time before which there is nothing left to draw.
func (b *Board) drawWires(now bus.Cycle) time.Duration {
	b.approach(port.Earlier(now, 1))
	until := b.hub.TimeAt(b.hub.Now)
	each(b, func(d port.Drawer) { until = min(until, d.Draw()) })
	b.hub.CatchUpLines(^uint32(0))
	b.hub.DrawLines()
	b.hub.Settle()
	return until
}

func (b *Board) showWires(until time.Duration) {
	w, probe := &b.around.watcher, &b.hub.Probe
	if w.changes = w.changes[:0]; w.anew {
		w.changes, w.anew = probe.Levels(w.changes), false
	}
	w.changes = probe.Take(w.changes, until)
	from := w.shown
	w.shown = max(from, probe.Until())
	first, _ := slices.BinarySearchFunc(w.changes, from, func(c wire.Change, t time.Duration) int { return int(min(max(c.At-t, -1), 1)) })
	w.show(wire.Waveform{From: from, To: w.shown, Changes: w.changes[first:]})
}

// forgetWires has the watcher shown the present next, even if it has seen later times.
func (b *Board) forgetWires() {
	if w := &b.around.watcher; w.shown != b.hub.Probe.Until() {
		w.shown, w.anew = b.hub.Probe.Until(), true
	}
}
