package timing

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
)

// Memo remembers what the RI5CY model, without bank conflicts, made of traps, returns and waits. Each
// takes several cycles to work out, and firmware repeats the same few at every tick.
type Memo struct {
	*RI5CY
	entries [256]memoEntry
}

// memoEntry is one stretch of cycles: what it depends on, and what it leaves.
type memoEntry struct {
	before, after State
	what          memoKey
	cycles        uint8
	// counted has the other events that occur in it, with their counts.
	counted [5]struct {
		event csr.Event
		count uint8
	}
}

// memoKey is the instruction, where it and its target lie, and whether it is interrupted. It is never 0.
type memoKey uint64

func keyOf(op *Op, interrupted bool) memoKey {
	key := memoKey(op.Inst.Raw)<<32 | memoKey(op.Inst.Class)<<8 | memoKey(op.PC&2) | 1
	if op.Target.Split {
		key |= 4
	}
	if interrupted {
		key |= 8
	}
	return key
}

// Finish implements Model.
func (m *Memo) Finish(p *Pipeline, op *Op) {
	if op.Inst.Issues() || p.Settling {
		m.RI5CY.Finish(p, op)
	} else if e, key := m.find(p, op, false); !e.replay(p, key) {
		e.record(p, key, func() { m.RI5CY.Finish(p, op) })
	}
}

// Interrupt implements Model.
func (m *Memo) Interrupt(p *Pipeline, op *Op) {
	if op.LoopBack || p.Settling {
		m.RI5CY.Interrupt(p, op)
	} else if e, key := m.find(p, op, true); !e.replay(p, key) {
		e.record(p, key, func() { m.RI5CY.Interrupt(p, op) })
	}
}

func (m *Memo) find(p *Pipeline, op *Op, interrupted bool) (*memoEntry, memoKey) {
	const spread = 0x9E3779B97F4A7C15
	key := keyOf(op, interrupted)
	return &m.entries[(key+memoKey(p.execute.result)<<16+memoKey(p.fetch.stored)<<24)*spread>>56], key
}

func (e *memoEntry) replay(p *Pipeline, key memoKey) bool {
	if e.what != key || e.before != p.State {
		return false
	}
	p.State = e.after
	p.Now += bus.Cycle(e.cycles)
	p.Totals[csr.Cycles] += uint64(e.cycles)
	for i := 0; i < len(e.counted) && e.counted[i].count != 0; i++ {
		p.Totals[e.counted[i].event] += uint64(e.counted[i].count)
	}
	return true
}

// record runs the model, and keeps the outcome if it fits.
func (e *memoEntry) record(p *Pipeline, key memoKey, run func()) {
	before := *p
	run()
	*e = memoEntry{before: before.State, after: p.State, cycles: uint8(p.Now - before.Now)}
	kept := 0
	for event := csr.Instr; event < csr.NumEvents; event++ {
		if count := p.Totals[event] - before.Totals[event]; count != 0 {
			if kept == len(e.counted) {
				return
			}
			e.counted[kept].event, e.counted[kept].count = event, uint8(count)
			kept++
		}
	}
	if bus.Cycle(e.cycles) == p.Now-before.Now {
		e.what = key
	}
}
