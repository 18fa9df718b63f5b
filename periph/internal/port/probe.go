package port

import (
	"cmp"
	"math/bits"
	"slices"
	"time"

	"github.com/pulpemu/pulpemu/wire"
)

// Probe collects the levels that the devices put on the wires. They draw a
// frame when they work it out, which may be before or after its time.
type Probe struct {
	on      bool
	strokes []stroke
	// Changes have been taken up to until, and left these wires away from their idle levels.
	until time.Duration
	moved [wire.Count]bool
	// lines are the pending ones as last drawn.
	lines uint32
}

// stroke gives levels to some wires in a row.
type stroke struct {
	at     time.Duration
	levels uint32
	first  wire.Wire
	width  uint8
}

// Drawer is a device with wires that it may not have drawn up to the present.
type Drawer interface {
	// Draw draws what it can, and gives the time before which it has nothing to add.
	Draw() time.Duration
}

// On reports whether anybody watches. If not, nothing must be drawn.
func (p *Probe) On() bool { return p != nil && p.on }

// Switch starts or ends the watching.
func (p *Probe) Switch(on bool) { p.on = on }

// Set gives levels, the first wire's lowest, to wires in a row. Of two for one time, the later call holds.
func (p *Probe) Set(at time.Duration, first wire.Wire, width uint8, levels uint32) {
	p.strokes = append(p.strokes, stroke{max(at, p.until), levels, first, width})
}

// Cancel drops what was drawn from a first wire for later times.
func (p *Probe) Cancel(after time.Duration, first wire.Wire) {
	p.strokes = slices.DeleteFunc(p.strokes, func(s stroke) bool { return s.first == first && s.at > after })
}

// Unshare parts a copy of the Probe from its original.
func (p *Probe) Unshare() { p.strokes = slices.Clone(p.strokes) }

// Until is the time up to which changes have been taken.
func (p *Probe) Until() time.Duration { return p.until }

// End is a time after all that has been drawn.
func (p *Probe) End() time.Duration {
	end := p.until
	for _, s := range p.strokes {
		end = max(end, s.at+1)
	}
	return end
}

// Levels appends a change for every wire, to its level at Until.
func (p *Probe) Levels(changes []wire.Change) []wire.Change {
	for w, moved := range p.moved {
		changes = append(changes, wire.Change{At: p.until, Wire: wire.Wire(w), High: moved != idlesHigh(wire.Wire(w))})
	}
	return changes
}

func idlesHigh(w wire.Wire) bool { return w == wire.UARTTx || w == wire.UARTRx || w >= wire.SPISelect0 }

// Take appends the changes before a time, in order.
func (p *Probe) Take(changes []wire.Change, until time.Duration) []wire.Change {
	slices.SortStableFunc(p.strokes, func(a, b stroke) int { return cmp.Compare(a.at, b.at) })
	left := p.strokes
	for len(left) > 0 && left[0].at < until {
		var touched [(wire.Count + 63) / 64]uint64
		at, moved := left[0].at, p.moved
		for ; len(left) > 0 && left[0].at == at; left = left[1:] {
			for i := range left[0].width {
				w := left[0].first + wire.Wire(i)
				p.moved[w] = (left[0].levels>>i&1 != 0) != idlesHigh(w)
				touched[w/64] |= 1 << (w % 64)
			}
		}
		for i, set := range touched {
			for ; set != 0; set &= set - 1 {
				if w := wire.Wire(64*i + bits.TrailingZeros64(set)); p.moved[w] != moved[w] {
					changes = append(changes, wire.Change{At: at, Wire: w, High: p.moved[w] != idlesHigh(w)})
				}
			}
		}
	}
	p.strokes, p.until = append(p.strokes[:0], left...), max(p.until, until)
	return changes
}

// drawRise puts a line that is raised late at the cycle for which it was expected.
func (h *Hub) drawRise(n uint8) {
	if h.pending>>n&1 == 0 {
		at := h.Now
		if h.coming>>n&1 != 0 {
			at = min(at, h.deadlines[n])
		}
		h.Probe.lines |= 1 << n
		h.Probe.Set(h.TimeAt(at), wire.IRQ0+wire.Wire(n), 1, 1)
	}
}

// DrawLines draws the lines that have changed.
func (h *Hub) DrawLines() {
	for changed := h.Probe.lines ^ h.pending; changed != 0; changed &= changed - 1 {
		n := bits.TrailingZeros32(changed)
		h.Probe.Set(h.TimeAt(h.Now), wire.IRQ0+wire.Wire(n), 1, h.pending>>n)
	}
	h.Probe.lines = h.pending
}
