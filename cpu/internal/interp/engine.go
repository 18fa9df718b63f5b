// Package interp executes planned blocks on any host.
package interp

import (
	"github.com/pulpemu/pulpemu/cpu/internal/alu"
	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/csr"
)

// Engine is a block.Engine.
type Engine struct {
	Cache *block.Cache
	FPU   alu.FPU

	// routines are by block ID. An entry is linked to one by 1 + that.
	routines []routine
	totals   csr.Totals
	// stopped is the outcome of a pass that has found no entry.
	stopped block.Outcome
}

// routine is a block made ready for the inner loop.
type routine struct {
	steps []step
	block *block.Block
}

// Flush implements block.Engine.
func (e *Engine) Flush() {
	clear(e.routines)
	e.routines = e.routines[:0]
}

// Drop implements block.Engine.
func (e *Engine) Drop(b *block.Block) {
	if int(b.ID) < len(e.routines) {
		e.routines[b.ID] = routine{}
	}
}

func (e *Engine) prepare(b *block.Block) (code uint32) {
	for len(e.routines) <= int(b.ID) {
		e.routines = append(e.routines, routine{})
	}
	if r := &e.routines[b.ID]; r.block == nil {
		*r = routine{make([]step, len(b.Ops)), b}
		for i := range b.Ops {
			r.steps[i] = compact(b, &b.Ops[i])
		}
	}
	return uint32(b.ID) + 1
}

// Run implements block.Engine.
func (e *Engine) Run(at *block.Point, budget int32) block.Outcome {
	c := e.Cache
	a := c.Arena
	a.Frame.Budget, a.Frame.Row = budget-at.Lead, uint32(at.Row)
	for code := e.prepare(at.Block); ; {
		r := &e.routines[code-1]
		b, careful := r.block, a.Frame.Budget < r.block.Longest
		if careful && a.Frame.Deadline == 0 {
			at, _ = c.PointOf(block.Slot(a.Frame.Row))
			return block.Outcome{At: at}
		}
		slot, i := e.pass(a, r, careful)
		if slot == 0 {
			return e.stopped
		}
		row := block.Slot(a.Frame.Row)
		if c.Entry(slot).Code == 0 {
			_, next := c.Exit(b, i, row)
			if next.Block == nil {
				c.Take(slot)
				return block.Outcome{At: next}
			}
			c.Link(slot, row, next, e.prepare(next.Block))
		}
		code = e.follow(a, slot)
	}
}

// follow takes an entry that is linked.
func (e *Engine) follow(a *arena.Arena, slot block.Slot) (code uint32) {
	entry := e.Cache.Entry(slot)
	a.Frame.Events.Add(e.Cache.Events(entry))
	a.Frame.Budget -= entry.Charge
	if a.Frame.Row = uint32(entry.Next); e.Cache.Trail != nil {
		e.Cache.LeaveMark(slot)
	}
	return entry.Code
}

// pass runs a block up to the op by which it leaves, and gives the entry for that, or 0 if it has stopped.
func (e *Engine) pass(a *arena.Arena, r *routine, careful bool) (slot block.Slot, i int) {
	b := r.block
	for steps := r.steps; ; i++ {
		if careful {
			steps = r.steps[:fitting(b.Ops, i, a.Frame.Budget)]
		}
		var leaves bool
		i, leaves = common(a, steps, i)
		op, row := &b.Ops[i], block.Slot(a.Frame.Row)
		switch {
		case leaves:
			return row + op.Exit, i
		case i == len(steps):
			e.stopped = e.Cache.Bail(b, i, row, true)
			return 0, i
		case op.Kind == block.Lookup:
			if e.Cache.Entry(row+op.Exit).Code == 0 {
				e.Cache.Lookup(b, i, row)
			}
			e.follow(a, row+op.Exit)
		case op.JumpsAnywhere():
			if slot = e.jump(a, b, i); slot == 0 {
				e.stopped = e.Cache.Bail(b, i, row, false)
			}
			return slot, i
		case op.Kind == block.Device:
			if answer := e.Cache.Device(op); answer != block.Done {
				e.stopped = e.Cache.Stop(b, i, answer)
				return 0, i
			}
		case !e.general(a, b, op):
			e.stopped = e.Cache.Bail(b, i, row, false)
			return 0, i
		}
	}
}

// jump carries out a jalr or an mret and gives its edge, linked, or 0 if it has to bail.
func (e *Engine) jump(a *arena.Arena, b *block.Block, i int) block.Slot {
	c, op, row := e.Cache, &b.Ops[i], block.Slot(a.Frame.Row)
	target, ok := op.Destination(a)
	if !ok {
		return 0
	}
	slot := c.Find(row+op.Exit, uint32(target&^1))
	if slot == 0 || c.Entry(slot).Code == 0 {
		var next *block.Point
		if slot, next = c.Jump(b, i, row, target&^1); slot == 0 {
			return 0
		}
		c.Link(slot, row, next, e.prepare(next.Block))
	}
	op.Depart(a)
	return slot
}

// fitting gives the index of the first op, from the given one on, for which the budget is too small.
func fitting(ops []block.Op, from int, budget int32) int {
	for from < len(ops) && (ops[from].Due < 0 || int32(ops[from].Due) <= budget) {
		from++
	}
	return from
}
