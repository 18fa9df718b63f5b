package timing

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
)

// bank is a memory that serves one request a cycle: two private ones, four
// interleaved ones and the ROM. All else lies behind the bridge.
type bank uint8

const (
	firstInterleaved bank = 2
	rom              bank = 6
	bridge           bank = 7
)

func bankOf(addr bus.Addr) bank {
	const privateSize, l2Size, romBase, romSpan = 0x8000, 0x90000, 0x1A000000, 0x40000
	switch offset := addr - bus.L2Base; {
	case offset < 2*privateSize:
		return bank(offset / privateSize)
	case offset < l2Size:
		return firstInterleaved + bank(offset>>2&3)
	case addr-romBase < romSpan:
		return rom
	}
	return bridge
}

// bankState is what arbitration remembers. It is kept only with bank conflicts.
type bankState struct {
	// ahead is the word that fetch asks for next.
	ahead bus.Addr
	// fetchOwns has a bit for each bank in which fetch would win a conflict.
	fetchOwns uint8
}

// contest says which port, if any, loses a bank conflict in a cycle.
type contest uint8

const (
	noConflict contest = iota
	dataLost
	fetchLost
)

func (p *Pipeline) fetchAddr(op *Op, c cycle) bus.Addr {
	if c&redirect != 0 {
		return op.Target.PC &^ 3
	}
	return p.banks.ahead
}

func (p *Pipeline) contest(op *Op, c cycle) contest {
	b := p.execute.ports[0].bank
	switch {
	case !p.requests() || b == bridge || !p.fetch.asks(c) || bankOf(p.fetchAddr(op, c)) != b:
		return noConflict
	case p.banks.fetchOwns>>b&1 != 0:
		return dataLost
	}
	return fetchLost
}

// arbitrate moves ownership on: to a port that asks alone, and to the loser of a conflict.
func (p *Pipeline) arbitrate(op *Op, c cycle, lost contest) {
	f := &p.banks
	if p.fetch.asks(c) {
		f.ahead = p.fetchAddr(op, c)
		f.fetchOwns |= 1 << bankOf(f.ahead)
		if lost != fetchLost {
			f.ahead += 4
		}
	}
	if p.requests() && lost != fetchLost {
		f.fetchOwns &^= 1 << p.execute.ports[0].bank
	}
	if lost == dataLost {
		p.Totals[csr.Contention]++
	}
}
