package timing

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/platform"
)

// PrivateSize is the size of each of the two private banks, with which L2 starts. The rest is interleaved.
const PrivateSize = 0x8000

// bank is a memory that serves one request a cycle: two private ones, four
// interleaved ones and the ROM. All else lies behind the bridge.
type bank uint8

const (
	firstInterleaved bank = 2
	rom              bank = 6
	bridge           bank = 7
)

func bankOf(addr bus.Addr) bank {
	const l2Size, romBase, romSpan = 0x90000, 0x1A000000, 0x40000
	switch offset := addr - bus.L2Base; {
	case offset < 2*PrivateSize:
		return bank(offset / PrivateSize)
	case offset < l2Size:
		return firstInterleaved + bank(offset>>2&3)
	case addr-romBase < romSpan:
		return rom
	}
	return bridge
}

// master is one of the four ports that compete for the banks.
type master uint8

const (
	dataPort master = iota
	fetchPort
	firstDMAPort
	numMasters = firstDMAPort + master(platform.NumPorts)
)

// masters is a set of ports.
type masters uint8

const (
	dataLost  masters = 1 << dataPort
	fetchLost masters = 1 << fetchPort
)

// bankState is what arbitration remembers. It is kept only with bank conflicts.
type bankState struct {
	// ahead is the word that fetch asks for next.
	ahead bus.Addr
	// owners has two bits for each bank.
	owners uint32
}

func (s *bankState) owner(b bank) master { return master(s.owners >> (2 * b & 31) & 3) }

func (s *bankState) setOwner(b bank, m master) {
	if b != bridge {
		s.owners = s.owners&^(3<<(2*b&31)) | uint32(m)<<(2*b&31)
	}
}

// DataOwnsInterleaved reports whether an access to the interleaved banks leaves their owners as they are.
func (s *State) DataOwnsInterleaved() bool { return s.banks.owners>>(2*firstInterleaved)&0xFF == 0 }

// ForgetBank blurs which of the interleaved banks the access in execute goes to, which plans know only where it matters.
func (s *State) ForgetBank() {
	for i := range s.execute.ports {
		if b := &s.execute.ports[i].bank; *b >= firstInterleaved && *b < rom {
			*b = firstInterleaved
		}
	}
}

// bids are the banks that the ports ask for in a cycle, or bridge for none.
type bids [numMasters]bank

func (m *RI5CY) bids(p *Pipeline, wish fetchWish) (b bids, nextAsk bus.Cycle) {
	b, nextAsk = bids{bridge, bridge, bridge, bridge}, p.Asks
	if p.requests() {
		b[dataPort] = p.execute.ports[0].bank
	}
	if wish.asks {
		b[fetchPort] = bankOf(wish.word)
	}
	if p.Now >= p.Asks {
		var asks [platform.NumPorts]platform.Ask
		asks, nextAsk = m.Ports.Asks(p.Now)
		for i, ask := range asks {
			if ask.Asking {
				b[firstDMAPort+master(i)] = bankOf(ask.Addr)
			}
		}
	}
	return b, nextAsk
}

// loses reports whether a port asks for a bank together with one whose number xor the owner is less.
func (b *bids) loses(port master, banks *bankState) bool {
	owner := banks.owner(b[port])
	for rank := range port ^ owner {
		if b[(rank^owner)&3] == b[port] {
			return b[port] != bridge
		}
	}
	return false
}

// dataLoss tells ahead of a tick whether the access in execute is going to lose its bank.
func (m *RI5CY) dataLoss(p *Pipeline, op *Op, c cycle) masters {
	if m.BankConflicts && p.execute.transfers != 0 {
		if b, _ := m.bids(p, p.wish(op, c)); b.loses(dataPort, &p.banks) {
			return dataLost
		}
	}
	return 0
}

// arbitrate gives the ports that lose in this cycle, serves the uDMA, and moves ownership on.
func (m *RI5CY) arbitrate(p *Pipeline, wish fetchWish) (lost masters) {
	b, nextAsk := m.bids(p, wish)
	if p.Now < p.Asks && b[dataPort] != b[fetchPort] {
		p.banks.setOwner(b[dataPort], dataPort)
		p.banks.setOwner(b[fetchPort], fetchPort)
		return 0
	}
	before := p.banks
	for port, wanted := range b {
		if wanted == bridge {
			continue
		}
		if b.loses(master(port), &before) {
			lost |= 1 << port
			continue
		}
		next := (before.owner(wanted) + 1) & 3
		for b[next] != wanted {
			next = (next + 1) & 3
		}
		p.banks.setOwner(wanted, next)
		if master(port) >= firstDMAPort {
			m.Ports.Grant(platform.Port(master(port)-firstDMAPort), p.Now)
			p.Served = true
		}
	}
	if p.Asks = nextAsk; lost&dataLost != 0 {
		p.Totals[csr.Contention]++
	}
	return lost
}
