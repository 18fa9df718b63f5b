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

// contest says which port, if any, loses a bank conflict in a cycle.
type contest uint8

const (
	noConflict contest = iota
	dataLost
	fetchLost
)

func (s *State) fetchAddr(op *Op, c cycle) bus.Addr {
	if c&redirect != 0 {
		return op.Target.PC &^ 3
	}
	return s.fetch.ahead
}

func (s *State) contest(op *Op, c cycle) contest {
	b := s.execute.ports[0].bank
	switch {
	case !s.requests() || b == bridge || !s.fetch.asks(c) || bankOf(s.fetchAddr(op, c)) != b:
		return noConflict
	case s.fetch.fetchOwns>>b&1 != 0:
		return dataLost
	}
	return fetchLost
}

// arbitrate moves ownership on: to a port that asks alone, and to the loser of a conflict.
func (p *Pipeline) arbitrate(op *Op, c cycle, lost contest) {
	f := &p.fetch
	if f.asks(c) {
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
