package uart

import (
	"math/bits"
	"time"

	"github.com/pulpemu/pulpemu/periph/internal/port"
	"github.com/pulpemu/pulpemu/wire"
)

// drawFrame puts a byte on a wire. Its start bit runs from start to first.
func (l *line) drawFrame(w wire.Wire, start, first, bit port.Tick, data byte) {
	levels, count := uint32(l.format.clip(data)), l.format.dataBits()
	if l.format&Parity != 0 {
		levels |= uint32(bits.OnesCount32(levels)&1) << count
		count++
	}
	levels |= 1 << count
	l.Probe.Set(l.Clock.TimeOfTick(start), w, 1, 0)
	for i := range count + 1 {
		l.Probe.Set(l.Clock.TimeOfTick(first+i*bit), w, 1, levels>>i)
	}
}

// drawReceived draws the byte that has just come, whose start bit lies so far back.
func (l *line) drawReceived(ago, bit port.Tick, data byte) {
	start := l.askedAt - min(ago, l.askedAt)
	l.drawFrame(wire.UARTRx, start, start+bit, bit, data)
}

// undrawnSince allows for a frame that is coming in, whose byte is known only at its end.
func (l *line) undrawnSince(latency port.Tick) time.Duration {
	if l.receiveAt == port.NeverTick {
		return l.Clock.TimeAt(l.Clock.Now)
	}
	return l.Clock.TimeOfTick(l.now() - min(latency, l.now()))
}

// Draw implements port.Drawer.
func (u *Bytes) Draw() time.Duration { return u.undrawnSince(u.latency()) }

// Draw implements port.Drawer.
func (u *Words) Draw() time.Duration { return u.undrawnSince(u.format.bits() * u.bit()) }
