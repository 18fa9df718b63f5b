package timing

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
)

// fetchStage is the prefetch queue.
type fetchStage struct {
	// stored is the number of words in the queue, and arriving says that one more comes in this cycle.
	stored   uint8
	arriving bool
	// waited is how long the next instruction has been kept waiting, and full says that the queue
	// was full in the second cycle of that. Without bank conflicts, a loop's back edge follows from both.
	waited uint8
	full   bool
	// landed says that the next instruction is the target of a redirect; with bank conflicts, of one granted in the last cycle.
	landed bool
	// late delays a loop's back edge by a cycle.
	late bool
	// refused says that its last request lost a bank conflict.
	refused bool
	turn    turn
}

// turn is how far fetch has got with going back to a loop's start, while the end waits. It is followed only with bank conflicts.
type turn uint8

const (
	straight turn = iota
	startAsked
	startStored
)

const (
	queueFull = 3
	// longestWait is the wait after which the queue is full again in any case.
	longestWait = 5
)

// Boot gives the pipeline that starts at pc, with the queue filled.
func Boot(pc bus.Addr, bankConflicts bool) Pipeline {
	p := Pipeline{State: State{fetch: fetchStage{stored: 2, arriving: true}}, Asks: bus.Never}
	if bankConflicts {
		p.banks.ahead = pc&^3 + 4*bus.Addr(p.fetch.words())
	}
	return p
}

// MoveTo lets the queue stand for the code at pc, as a debugger's jump needs.
func (s *State) MoveTo(pc bus.Addr) {
	if s.banks.ahead != 0 {
		s.banks.ahead, s.fetch.turn = pc&^3+4*bus.Addr(s.fetch.words()), straight
	}
}

// Ahead is the word that fetch asks for next, or 0 without bank conflicts.
func (s *State) Ahead() bus.Addr { return s.banks.ahead }

// enter takes the instruction that has moved to decode from the queue.
func (m *RI5CY) enter(p *Pipeline, op *Op) {
	if p.decode.entered {
		return
	}
	p.decode.entered = true
	f := &p.fetch
	switch {
	case op.LoopBack && !m.BankConflicts:
		p.inferTurn(op)
	case op.LoopBack && f.turn == startAsked:
		f.stored = 0
	case op.LoopBack && f.turn == startStored:
		f.stored--
	case op.LoopBack || f.turn != straight: // fetch has not seen it coming
		p.turnLate(op)
		p.banks.ahead = op.Next.PC &^ 3
	case f.stored != 0 && (op.Inst.Len == 4 || op.PC&2 != 0):
		f.stored--
	}
	f.waited, f.full, f.landed, f.turn = 0, false, false, straight
}

// inferTurn sets the queue as a back edge leaves it when the loop's end reaches
// decode. Fetch went to the start when it first saw the end, however long ago that was.
func (p *Pipeline) inferTurn(op *Op) {
	f := &p.fetch
	switch {
	case f.waited != 0:
		f.stored, f.arriving = 2, !f.full
		for range f.waited - 1 {
			f.fill(f.stored < queueFull)
		}
		f.stored--
	case f.landed && op.Inst.Len == 2 && op.PC&2 != 0:
		p.turnLate(op)
	default:
		f.stored, f.arriving = 0, true
	}
}

// turnLate makes the back edge a redirect.
func (p *Pipeline) turnLate(op *Op) {
	f := &p.fetch
	f.stored, f.arriving, f.refused, f.late = 0, false, false, true
	if op.Next.PC&2 != 0 && op.LongAfterLoop {
		p.Totals[csr.IMiss]++
	}
}

func (f *fetchStage) words() uint8 {
	if f.arriving {
		return f.stored + 1
	}
	return f.stored
}

func (f *fetchStage) fill(granted bool) { f.stored, f.arriving = f.words(), granted }

// holds reports whether all of the next instruction is there.
func (f *fetchStage) holds(split bool) bool { return f.words() > 1 || f.words() == 1 && !split }

// fetchWish is what fetch asks for in a cycle. Turns says that the word is a loop's start.
type fetchWish struct {
	word        bus.Addr
	asks, turns bool
}

func (s *State) wish(op *Op, c cycle) fetchWish {
	f, next := &s.fetch, &op.Next
	if c&redirect != 0 {
		return fetchWish{word: op.Target.PC &^ 3, asks: true}
	}
	if s.decode.jumped {
		next = &op.Target
	}
	if next.Loops && f.turn == straight && f.holds(next.Split) && (!f.landed || next.Split || next.PC&2 == 0) {
		return fetchWish{word: next.Start &^ 3, asks: true, turns: true}
	}
	return fetchWish{word: s.banks.ahead, asks: f.refused || f.stored < queueFull && c&asleep == 0}
}

// advanceFetch ends the cycle for fetch and reports whether the next instruction moved to decode.
func (m *RI5CY) advanceFetch(p *Pipeline, op *Op, c cycle, wish fetchWish, decodeFree bool, lost masters) (moved bool) {
	f := &p.fetch
	f.refused = lost&fetchLost != 0
	granted := wish.asks && !f.refused
	if m.BankConflicts {
		if p.banks.ahead = wish.word; granted {
			p.banks.ahead += 4
		}
	}
	if c&redirect != 0 {
		*f = fetchStage{arriving: granted, landed: granted, refused: f.refused}
		p.decode.jumped, p.decode.split = true, op.Target.Split
		return false
	}
	split := op.Next.Split
	if p.decode.jumped {
		split = p.decode.split
	}
	switch {
	case f.late:
		f.late = false
	case !f.holds(split):
		p.Totals[csr.IMiss]++
	case m.BankConflicts:
		moved = decodeFree
	default:
		if f.waited == 1 {
			f.full = f.stored >= queueFull
		}
		if moved = decodeFree; !moved && f.waited < longestWait {
			f.waited++
		}
	}
	if f.turn == startAsked && f.arriving {
		f.stored, f.turn = 1, startStored // the end keeps one entry, whatever its length
	} else if wish.turns {
		f.turn = startAsked
	}
	f.fill(granted)
	f.landed = f.landed && !m.BankConflicts
	return moved
}
