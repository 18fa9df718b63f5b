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
