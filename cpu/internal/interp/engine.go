package interp

import (
	"math"

	"github.com/pulpemu/pulpemu/cpu/internal/alu"
	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/block"
)

// Engine runs the blocks of one cache.
type Engine struct {
	Cache *block.Cache
	FPU   alu.FPU
	// GuardLoads makes loads respect the guards too. It may change only at a flush.
	GuardLoads bool

	routines []*routine
	// extra is the cycles that divides have taken beyond the plan.
	extra int64
}

// Flush forgets all blocks.
func (e *Engine) Flush() {
	clear(e.routines)
	e.routines = e.routines[:0]
}

// Drop forgets one block.
func (e *Engine) Drop(b *block.Block) {
	if b.ID < len(e.routines) && e.routines[b.ID] != nil {
		*e.routines[b.ID] = routine{longest: math.MaxInt64} // links to it now fail as if out of budget
		e.routines[b.ID] = nil
	}
}

// Pass executes b from an entry, for at most budget cycles.
func (e *Engine) Pass(b *block.Block, entry block.Entry, budget int64) block.Outcome {
	r := e.routine(b)
	from, before := int(entry.Op), &b.Exits[entry.Bail].Events
	budget += before.Cycles()
	steps := r.steps[:r.fitting(from, budget)]
	taken := e.pass(e.Cache.Arena, r, steps, from)
	exit, events := &b.Exits[taken], &e.Cache.Arena.Frame.Events
	events.Add(&exit.Events)
	events.Sub(before)
	budget -= exit.Events.Cycles() + e.extra
	e.extra = 0
	outcome := e.outcome(r, taken, budget)
	if len(steps) < len(r.steps) && exit.Way == block.Stepped {
		outcome.Way = block.Short
	}
	return outcome
}

// Run executes b and the blocks that follow it, for as long as each is sure to fit the budget.
func (e *Engine) Run(b *block.Block, budget int64) block.Outcome {
	a := e.Cache.Arena
	for r := e.routine(b); ; {
		taken := e.pass(a, r, r.steps, 0)
		exit := &r.block.Exits[taken]
		a.Frame.Events.Add(&exit.Events)
		budget -= exit.Events.Cycles() + e.extra
		e.extra = 0
		if next := r.next[taken]; next != nil && budget >= next.longest {
			r = next
			continue
		}
		outcome := e.outcome(r, taken, budget)
		if budget = outcome.Left; outcome.Next == nil || budget < outcome.Next.Longest {
			return outcome
		}
		next := e.routine(outcome.Next)
		if exit.Way == block.Direct {
			r.next[taken] = next
		}
		r = next
	}
}

func (e *Engine) outcome(r *routine, taken uint32, left int64) block.Outcome {
	exit := &r.block.Exits[taken]
	outcome := block.Outcome{State: &exit.State, Position: exit.Position, Left: left}
	switch exit.Way {
	case block.Landed:
		return e.Cache.Land(e.Cache.Arena.Frame.Target, left)
	case block.Direct:
		outcome.Next = e.Cache.Find(exit.PC, &exit.State)
	}
	return outcome
}

// pass runs the steps from index i, which are the first of the routine's, and gives the exit taken.
func (e *Engine) pass(a *arena.Arena, r *routine, steps []step, i int) uint32 {
	for {
		var left bool
		if i, left = common(a, steps, i, e.Cache.RAMSize); left {
			return uint32(steps[i].side)
		}
		if i == len(steps) {
			return uint32(r.steps[i].bail)
		}
		if exit, left := e.general(a, &r.block.Ops[i]); left {
			return uint32(exit)
		}
		i++
	}
}
