// Package interp executes planned blocks on any host. It is also what runs the
// part of a block that fits in front of a deadline.
package interp

import (
	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/block"
)

// routine is a block made ready for the inner loop.
type routine struct {
	steps   []step
	longest int64
	// next has the routine behind each exit, once it is known.
	next  []*routine
	block *block.Block
}

func (e *Engine) routine(b *block.Block) *routine {
	for len(e.routines) <= b.ID {
		e.routines = append(e.routines, nil)
	}
	if e.routines[b.ID] == nil {
		r := &routine{steps: make([]step, len(b.Ops)), longest: b.Longest, next: make([]*routine, len(b.Exits)), block: b}
		for i := range b.Ops {
			r.steps[i] = e.compact(&b.Ops[i])
		}
		e.routines[b.ID] = r
	}
	return e.routines[b.ID]
}

// fitting gives the index of the first step, from the given one on, that may end beyond the budget.
func (r *routine) fitting(from int, budget int64) int {
	if budget >= r.longest {
		return len(r.steps)
	}
	for from < len(r.steps) && int64(r.steps[from].end) <= budget {
		from++
	}
	return from
}

func guarded(a *arena.Arena, at uint32, size uint8) bool {
	for _, guard := range a.Guard[at : at+uint32(size)] {
		if guard != 0 {
			return true
		}
	}
	return false
}
