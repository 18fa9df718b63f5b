package timing

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
)

// fetchStage is the prefetch queue.
type fetchStage struct {
	// ahead is the word that it asks for next, kept only with bank conflicts.
	ahead bus.Addr
	// stored is the number of words in the queue, and arriving says that one more comes in this cycle.
	stored   uint8
	arriving bool
	// waited is how long the next instruction has been kept waiting, and full says
	// that the queue was full in the second cycle of that. A loop's back edge depends on both.
	waited uint8
	full   bool
	// landed says that the next instruction is the target of a redirect.
	landed bool
	// late delays a loop's back edge by a cycle.
	late bool

	refused bool
	// fetchOwns has a bit for each bank in which fetch would win a conflict.
	fetchOwns uint8
}

const (
	queueFull = 3
	// longestWait is the wait after which the queue is full again in any case.
	longestWait = 5
)

// Boot gives the state in which RI5CY starts at pc.
func Boot(pc bus.Addr, bankConflicts bool) State {
	s := State{fetch: fetchStage{stored: 2, arriving: true}}
	if bankConflicts {
		s.fetch.ahead = pc&^3 + 12
	}
	return s
}

// ForgetQueue gives the prefetch queue a standard fill. Between instructions and
// without bank conflicts, only a loop's back edge and a wfi can tell, and only before the next redirect.
func (s *State) ForgetQueue() {
	if s.decode == (decodeStage{}) {
		s.fetch = fetchStage{stored: 2, arriving: true}
	}
}

// enter takes the instruction that has moved to decode from the queue.
func (p *Pipeline) enter(op *Op) {
	if p.decode.entered {
		return
	}
	p.decode.entered = true
	f := &p.fetch
	switch {
	case op.LoopBack:
		p.loopBack(op)
	case f.stored != 0 && (op.Inst.Len == 4 || op.PC&2 != 0):
		f.stored--
	}
	f.waited, f.full, f.landed = 0, false, false
}

// loopBack sets the queue as a back edge leaves it when the loop's end reaches
// decode. Fetch went to the start when it first saw the end, however long ago that was.
func (p *Pipeline) loopBack(op *Op) {
	f := &p.fetch
	switch {
	case f.waited != 0:
		f.stored, f.arriving = 2, !f.full
		for range f.waited - 1 {
			f.fill(f.stored < queueFull)
		}
		f.stored--
	case f.landed && op.Inst.Len == 2 && op.PC&2 != 0:
		f.stored, f.arriving, f.late = 0, false, true
		if op.Next.PC&2 != 0 && op.LongAfterLoop {
			p.Totals[csr.IMiss]++
		}
	default:
		f.stored, f.arriving = 0, true
	}
	if f.ahead != 0 {
		f.ahead = op.Next.PC&^3 + 4*bus.Addr(f.words())
	}
}

func (f *fetchStage) words() uint8 {
	if f.arriving {
		return f.stored + 1
	}
	return f.stored
}

func (f *fetchStage) fill(granted bool) { f.stored, f.arriving = f.words(), granted }

func (f *fetchStage) asks(c cycle) bool { return c&redirect != 0 || f.refused || f.stored < queueFull }

// advanceFetch ends the cycle for fetch and reports whether the next instruction moved to decode.
func (p *Pipeline) advanceFetch(op *Op, c cycle, decodeFree bool, lost contest) (moved bool) {
	f := &p.fetch
	granted := f.asks(c) && lost != fetchLost
	f.refused = lost == fetchLost
	if c&redirect != 0 {
		f.stored, f.arriving, f.waited, f.full, f.landed, f.late = 0, granted, 0, false, true, false
		p.decode.jumped = true
		return false
	}
	split := op.Next.Split
	if p.decode.jumped {
		split = op.Target.Split
	}
	switch words := f.words(); {
	case f.late:
		f.late = false
	case words == 0 || words == 1 && split:
		p.Totals[csr.IMiss]++
	default:
		if f.waited == 1 {
			f.full = f.stored >= queueFull
		}
		if moved = decodeFree; !moved && f.waited < longestWait {
			f.waited++
		}
	}
	f.fill(granted)
	return moved
}
