package periph

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
)

// Steady implements platform.Platform.
func (b *Board) Steady(addr bus.Addr) bus.Cycle {
	if device, _ := b.attached.Find(addr); device != nil {
		return 0
	}
	p := b.rules.decode(addr &^ 3)
	var until bus.Cycle
	switch p.target {
	case socControl, udmaControl, clusterL1:
		until = bus.Never
	case gpioPins:
		if p.offset/4 != gpioStatus {
			until = bus.Never
		}
	case uartChannel:
		until = b.uartSteady(p.offset)
	case interrupts:
		// Reads are being counted once an absent device has been written.
		if p.offset != controllerFIFO && !b.absent.written {
			until = b.linesSteady()
		}
	case timers:
		if addr%4 == 0 {
			until = b.timerSteady(p.offset)
		}
	}
	return min(until, b.due)
}

func (b *Board) uartSteady(offset uint32) bus.Cycle {
	switch t := &b.uart.tx; {
	case offset == uartData:
		return 0
	case offset == uartStatus && t.sendAt != neverTick && !b.transmitterBusy():
		return b.clocks.cycleOf(t.startAt - 1)
	}
	return bus.Never
}

// linesSteady is when a line that is not followed, being masked, next rises.
func (b *Board) linesSteady() bus.Cycle {
	until := b.lines.edgeAt
	for i := range b.timer.half {
		if !b.lines.isPending(lineTimerLow + platform.Line(i)) {
			until = min(until, b.timer.half[i].fires)
		}
	}
	return until
}

// timerSteady is the next increment for COUNT, and for CFG the match that may stop a one-shot.
func (b *Board) timerSteady(offset uint32) bus.Cycle {
	i := int(offset / 4 % 2)
	if b.timer.wide() {
		i = 0
	}
	c := &b.timer.half[i]
	count, compare, top := b.timer.values(i)
	if c.next != countOn || b.rules.levelMatch && count == compare && c.config&(timerWrap|timerOneShot) != 0 {
		return 0
	}
	s, n := b.sourceOf(c), uint64(1)
	if offset&^4 != timerCount {
		n = increments(count, compare, top)
	}
	return b.cycleOfPulse(s, c.pulseOfIncrement(s, n))
}
