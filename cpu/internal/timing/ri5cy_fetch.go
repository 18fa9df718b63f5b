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
	// waited is how long the next instruction has been kept waiting, and full says
	// that the queue was full in the second cycle of that. A loop's back edge depends on both.
	waited uint8
	full   bool
	// landed says that the next instruction is the target of a redirect.
	landed bool
	// late delays a loop's back edge by a cycle.
	late bool
	// refused says that its last request lost a bank conflict.
	refused bool
}

const (
	queueFull = 3
	// longestWait is the wait after which the queue is full again in any case.
	longestWait = 5
)

// Boot gives the pipeline that starts at pc, with the queue filled.
func Boot(pc bus.Addr) (p Pipeline) {
	p.ForgetQueue()
	p.banks.ahead = pc&^3 + 4*bus.Addr(p.fetch.words())
	return p
}

// ForgetQueue gives the prefetch queue a standard fill. Between instructions and
// without bank conflicts, only a loop's back edge and a wfi can tell, and only before the next redirect.
func (s *State) ForgetQueue() {
	if s.decode == (decodeStage{}) {
		s.fetch = fetchStage{stored: 2, arriving: true}
	}
}

// enter takes the instruction that has moved to decode from the queue.
func (m *RI5CY) enter(p *Pipeline, op *Op) {
	if p.decode.entered {
		return
	}
	p.decode.entered = true
	f := &p.fetch
	switch {
	case op.LoopBack:
		if p.loopBack(op); m.BankConflicts {
			p.banks.ahead = op.Next.PC&^3 + 4*bus.Addr(f.words())
		}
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
}

func (f *fetchStage) words() uint8 {
	if f.arriving {
		return f.stored + 1
	}
	return f.stored
}

func (f *fetchStage) fill(granted bool) { f.stored, f.arriving = f.words(), granted }

func (f *fetchStage) asks(c cycle) bool {
	return c&redirect != 0 || f.refused || f.stored < queueFull && c&asleep == 0
}

// advanceFetch ends the cycle for fetch and reports whether the next instruction moved to decode.
func (p *Pipeline) advanceFetch(op *Op, c cycle, decodeFree bool, lost contest) (moved bool) {
	f := &p.fetch
	granted := f.asks(c) && lost != fetchLost
	f.refused = lost == fetchLost
	if c&redirect != 0 {
		f.stored, f.arriving, f.waited, f.full, f.landed, f.late = 0, granted, 0, false, true, false
		p.decode.jumped, p.decode.split = true, op.Target.Split
		return false
	}
	split := op.Next.Split
	if p.decode.jumped {
		split = p.decode.split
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
