package periph

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
)

// Contend implements platform.Contender.
func (b *Board) Contend() platform.Ports {
	b.contested = true
	return bankPorts{b}
}

// bankPorts is the Board as the arbiter of the banks sees it.
type bankPorts struct{ *Board }

func (b bankPorts) Asks(at bus.Cycle) (asks [platform.NumPorts]platform.Ask, next bus.Cycle) {
	b.hub.Advance(at)
	for p := range asks {
		asks[p] = b.udma.Ask(platform.Port(p), at)
	}
	b.hub.Settle()
	return asks, max(b.udma.NextAsk(), at+1)
}

func (b bankPorts) Grant(p platform.Port, at bus.Cycle) {
	b.udma.Grant(p, at)
	b.hub.Settle()
}

// Transfers reports whether a device may yet read RAM, or write it, with no further access by the core.
func (b *Board) Transfers() (reads, writes bool) {
	if b.attached.next() != bus.Never {
		return true, true // it may hold on to the RAM
	}
	if b.attached.alarm.Alone() {
		return false, false
	}
	each(b, func(d interface{ Transfers() (reads, writes bool) }) {
		r, w := d.Transfers()
		reads, writes = reads || r, writes || w
	})
	return reads, writes
}
