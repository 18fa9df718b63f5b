package jit

import (
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/regs"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/target"
)

// A block of up to copyLength ops is translated anew behind a side exit, up to copyDepth deep, which saves a jump.
const copyLength, copyDepth = 16, 2

// mostGuesses is how many targets a jalr compares with before it searches the table.
const mostGuesses = 8

// door is the way from code with some assignment into a block. Row is what it has to set, if the entry does not.
type door struct {
	from regs.Assignment
	to   block.ID
	row  block.Slot
}

func (e *Engine) translate(b *block.Block, v *version, held regs.Assignment, style target.Style) {
	if t := e.translationOf(b); t.usual.entry == 0 && t.careful.entry == 0 {
		t.common = held
	}
	style.Common = e.translationOf(b).common
	v.held, v.entry, v.gate = held, e.emitter.Translate(b, held, style), e.emitter.Gate(held)
}

// goOn emits the way from an exit into a version of a block, translating that on the spot if it has not been.
// Admit is the point, if the block is keyed and the exit does not see to its row.
func (e *Engine) goOn(x *target.Exit, b *block.Block, v *version, style target.Style, admit *block.Point) {
	if v.entry == 0 {
		v.held = x.Held.Suit(b)
	}
	if e.emitter.Reassign(x.Held, v.held); admit != nil {
		e.emitter.Admit(admit, x.Kind == target.NoEdge)
	}
	if v.entry == 0 {
		e.translate(b, v, v.held, style)
	} else {
		e.emitter.Jump(v.entry)
	}
}

// enter gives code that does no more than goOn.
func (e *Engine) enter(x *target.Exit, b *block.Block, v *version, style target.Style, admit *block.Point) target.Offset {
	if v.entry != 0 && v.held == x.Held && admit == nil {
		return v.entry
	}
	start := e.emitter.Start()
	e.goOn(x, b, v, style, admit)
	e.commit()
	return start
}

func admission(from *target.Exit, next *block.Point) *block.Point {
	if next.Block.Keyed() && !from.Block.Keyed() {
		return next
	}
	return nil
}

// linkExit makes an exit of a fixed block go straight to the block behind it.
func (e *Engine) linkExit(x *target.Exit, number uint32, slot block.Slot, next *block.Point) {
	if e.cache.Overflown() {
		return
	}
	b, style := next.Block, target.Style{}
	t := e.translationOf(b)
	// Each copy of a block that ends in a jalr has fewer targets to tell apart.
	if t.incoming = append(t.incoming, number); x.Kind == target.End && b.Ops[len(b.Ops)-1].Kind != block.Indirect {
		e.note(e.emitter.Aim(x, e.enter(x, b, &t.usual, style, admission(x, next))))
		return
	}
	start, v := e.emitter.Start(), &t.usual
	if v.entry != 0 && len(b.Ops) <= copyLength && !b.Loops && x.Style.Depth < copyDepth && !e.cache.Large() {
		v, style.Depth = &version{}, x.Style.Depth+1
	}
	if x.Kind == target.Guess {
		e.emitter.Expect(x, next.PC)
	}
	if x.Kind != target.End {
		e.emitter.Leave(x, slot)
	}
	e.goOn(x, b, v, style, admission(x, next))
	e.commit()
	e.note(e.emitter.Aim(x, start))
}

// linkTo gives an exit code that finds its own way on through the table.
func (e *Engine) linkTo(x *target.Exit, emit func(*target.Exit)) {
	if !e.cache.Overflown() {
		start := e.emitter.Start()
		emit(x)
		e.commit()
		e.note(e.emitter.Aim(x, start))
	}
}

// linkEntry links an entry of the table, to which an exit has led.
func (e *Engine) linkEntry(x *target.Exit, slot, row block.Slot, next *block.Point) {
	if e.cache.Overflown() {
		return
	}
	d, admit := door{from: x.Held, to: next.Block.ID}, admission(x, next)
	if admit != nil {
		d.row = next.Row
	}
	code := e.doors[d]
	if code == 0 {
		code = e.enter(x, next.Block, &e.translationOf(next.Block).usual, target.Style{}, admit)
		e.doors[d] = code
	}
	e.cache.Link(slot, row, next, uint32(code))
}

// linkKeyed also makes the exit predict the first block that it leads to, or better, one that serves every State.
func (e *Engine) linkKeyed(x *target.Exit, slot, row block.Slot, next *block.Point) {
	if e.linkEntry(x, slot, row, next); e.cache.Overflown() {
		return
	}
	if x.Kind == target.Unexpected || next.Block.Keyed() {
		e.note(e.emitter.Predict(x.Prediction, target.Offset(e.cache.Entry(slot).Code)))
	}
	if x.Kind == target.Unexpected {
		e.linkTo(x, e.emitter.Follow)
	}
}

// linkCareful makes a block that finds the budget too small go on with its careful version, once there is one.
func (e *Engine) linkCareful(x target.Exit) {
	if v := &e.translationOf(x.Block).careful; v.entry != 0 && !e.cache.Overflown() {
		e.note(e.emitter.Aim(&x, e.enter(&x, x.Block, v, target.Style{}, nil)))
	}
}

// Drop implements block.Engine. It undoes the links to the block, whose code then cannot be reached.
func (e *Engine) Drop(b *block.Block) {
	t := e.translationOf(b)
	for _, number := range t.incoming {
		x := e.emitter.Exit(number)
		e.note(e.emitter.Aim(x, x.Home))
	}
	*t = translation{}
}
