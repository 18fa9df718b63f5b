package jit

import (
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/x86"
)

// exit is what Run needs to know when generated code has left by a certain way.
type exit struct {
	*block.Exit
	// next is the block that it is linked to.
	next *block.Block
	// refund is what to add to the budget to get the cycles left.
	refund int32

	// The rest is for linking a Direct exit. Cost is what it charges until then.
	cost int32
	// held, owed and depth are those of the translator at the exit.
	held  assignment
	owed  debts
	depth uint8
	// loops says that it leads back to its own block.
	loops bool
	// stub is where it starts, and leave where it returns to Run, right behind the charge and the jump to patch.
	stub, leave x86.Offset
	// branch is the end of the conditional jump that leads to it, or 0 if it ends the main path.
	branch x86.Fixup
}

const (
	conditionalJumpSize = 6
	// A block of up to copyLength ops is translated anew behind a side exit, up to copyDepth deep, which saves a jump.
	copyLength, copyDepth = 16, 2
)

// link makes an exit go straight to the block behind it, if that has been planned.
func (e *Engine) link(number uint32) *block.Block {
	x := &e.exits[number]
	next := e.cache.Find(x.PC, &x.State)
	if next == nil || e.full() {
		return next
	}
	x.next, x.refund = next, int32(next.Longest)
	e.linkTo(*x, next) // a copy, since translating adds exits
	to := e.version(next)
	to.incoming = append(to.incoming, number)
	return next
}

// Drop undoes the links to a block, whose code then cannot be reached.
func (e *Engine) Drop(b *block.Block) {
	v := e.version(b)
	if v == nil {
		return
	}
	for _, number := range v.incoming {
		x := &e.exits[number]
		x.next, x.refund = nil, 0
		if x.branch != 0 {
			e.aim(x, x.stub, 0)
		} else {
			e.aim(x, x.leave, x.cost)
		}
	}
	e.versions[b.ID] = nil
}

// aim points an exit's jump at an entry. A side exit's charge is made at the entry.
func (e *Engine) aim(x *exit, entry x86.Offset, charge int32) {
	jump := x86.Offset(x.branch)
	if jump == 0 {
		jump = x.leave
		e.note(e.patch(jump-conditionalJumpSize, uint32(charge)))
	}
	e.note(e.patch(jump, uint32(entry-jump)))
}

func (e *Engine) linkTo(x exit, next *block.Block) {
	to, charge := e.version(next), x.cost+x.refund
	direct := to != nil && to.held == x.held
	var entry x86.Offset
	switch {
	case x.branch != 0:
		e.align()
		entry = e.hot.Here()
		x.owed.pay(&e.hot, x.held)
		e.count(&e.hot, x.Events, charge)
		if len(next.Ops) <= copyLength && !next.Loops && x.depth < copyDepth {
			to, direct = nil, false
		}
		if direct {
			e.hot.Jump(x86.NotLess, to.entry(&x))
			e.hot.Jump(x86.Always, x.leave)
		} else {
			e.hot.Jump(x86.Less, x.leave)
			e.goOn(&x, next, to)
		}
	case direct:
		entry = to.entry(&x)
	default:
		e.align()
		entry = e.hot.Here()
		e.goOn(&x, next, to)
	}
	e.note(e.commit())
	e.aim(&x, entry, charge)
}

// goOn emits the way from an exit into the next block: to its code, or if that is nil, into a new translation.
func (e *Engine) goOn(from *exit, next *block.Block, to *version) {
	if to == nil {
		e.translate(next, from)
		return
	}
	from.held.changeTo(to.held, &e.hot)
	e.hot.Jump(x86.Always, to.entry(from))
}

func (v *version) entry(from *exit) x86.Offset {
	if from.loops {
		return v.again
	}
	return v.body
}

func (e *Engine) align() {
	const alignment, trap = 16, 0xCC
	for e.hot.Here()%alignment != 0 {
		e.hot.Bytes(trap)
	}
}
