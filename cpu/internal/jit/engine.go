// Package jit turns planned blocks into host code and runs it. It decides what
// is translated when, and links the pieces; package regs chooses their registers.
// Only the target.Emitter knows the host's instructions.
package jit

import (
	"github.com/pulpemu/pulpemu/cpu/internal/alu"
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/amd64"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/regs"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/target"
)

// Engine is a block.Engine.
type Engine struct {
	emitter target.Emitter
	cache   *block.Cache
	// translations are by block ID.
	translations []translation
	// doors lead from the entries of the table into blocks.
	doors map[door]target.Offset
	// err is the host's refusal to let code be written, after which nothing is run.
	err error
}

// translation is what there is of one block.
type translation struct {
	usual, careful version
	// common is the assignment of the first version.
	common regs.Assignment
	// shorts counts the deadlines that have fallen within it.
	shorts uint8
	// incoming are the numbers of the exits whose jumps lead to it.
	incoming []uint32
}

// version is a block as host code, if entry is not 0.
type version struct {
	entry target.Offset
	held  regs.Assignment
	gate  target.Gate
}

// New returns an engine, or says why this host cannot have one.
func New(cache *block.Cache, unit alu.FPU) (*Engine, error) {
	emitter, err := amd64.New(cache, unit)
	if err != nil {
		return nil, err
	}
	e := &Engine{emitter: emitter, cache: cache}
	e.Flush()
	return e, e.err
}

// Close releases the code.
func (e *Engine) Close() { e.emitter.Close() }

// Flush implements block.Engine.
func (e *Engine) Flush() {
	e.emitter.Reset()
	e.translations, e.doors = nil, map[door]target.Offset{}
	e.commit()
}

func (e *Engine) note(err error) {
	if e.err == nil {
		e.err = err
	}
}

func (e *Engine) commit() {
	if e.note(e.emitter.Commit()); e.emitter.Full() {
		e.cache.Overflow()
	}
}

// Err says why the host no longer lets code be written.
func (e *Engine) Err() error { return e.err }

func (e *Engine) translationOf(b *block.Block) *translation {
	for len(e.translations) <= int(b.ID) {
		e.translations = append(e.translations, translation{})
	}
	return &e.translations[b.ID]
}

// Run implements block.Engine.
func (e *Engine) Run(at *block.Point, budget int32) block.Outcome {
	frame := &e.cache.Arena.Frame
	frame.Budget, frame.Row = budget-at.Lead, uint32(at.Row)
	for entry, gate := target.Offset(at.Code), target.Gate(at.Gate); ; entry = 0 {
		if entry == 0 {
			frame.Budget, frame.Row = budget-frame.Events.Cycles()-at.Lead, uint32(at.Row)
			v, stepped := e.versionFor(at)
			if v == nil {
				return block.Outcome{At: at, Stepped: stepped}
			}
			entry, gate = v.entry, v.gate
		}
		stop := e.emitter.Run(entry, gate)
		if stop.Bailed {
			b := e.cache.Block(block.ID(stop.Number))
			return e.cache.Bail(b, int(stop.Op), e.row(b), stop.Late)
		}
		switch x := e.emitter.Exit(stop.Number); x.Kind {
		case target.Device:
			return e.cache.Stop(x.Block, int(x.Op), stop.Answer)
		case target.Short:
			if at = x.Block.Start; at == nil {
				at, _ = e.cache.PointOf(block.Slot(frame.Row))
			}
			if frame.Deadline == 0 {
				return block.Outcome{At: at}
			}
			e.linkCareful(*x)
		default:
			if at = e.complete(stop.Number); at == nil {
				return e.cache.Bail(x.Block, int(x.Op), e.row(x.Block), false)
			}
		}
	}
}

// versionFor gives the code with which to go on from a point. If there is none, it says whether the interpreter should.
func (e *Engine) versionFor(at *block.Point) (v *version, stepped bool) {
	b, frame := at.Block, &e.cache.Arena.Frame
	if b == nil || b.Idle || frame.Told != 0 || e.cache.Overflown() {
		return nil, false
	}
	t := e.translationOf(b)
	if v = &t.usual; frame.Budget < b.Longest {
		if frame.Deadline == 0 || !e.wantsCare(t) {
			return nil, frame.Deadline != 0
		}
		v = &t.careful
	}
	if v.entry == 0 {
		e.emitter.Start()
		e.translate(b, v, regs.Usual().Suit(b), target.Style{Careful: v == &t.careful})
		e.commit()
	}
	if e.err != nil {
		return nil, false
	}
	at.Code, at.Gate = uint32(t.usual.entry), uint32(t.usual.gate)
	return v, false
}

// wantsCare reports whether deadlines fall within a block so often that a careful version is quicker than stepping up to them.
func (e *Engine) wantsCare(t *translation) bool {
	if t.shorts < e.cache.Warmup {
		t.shorts++
		return false
	}
	return true
}

func (e *Engine) row(b *block.Block) block.Slot {
	if b.Keyed() {
		return block.Slot(e.cache.Arena.Frame.Row)
	}
	return b.Start.Row
}

// complete does what an exit has left undone, and links it if it can. It gives the point behind it, or nil if its op must bail.
func (e *Engine) complete(number uint32) *block.Point {
	c, x := e.cache, *e.emitter.Exit(number) // a copy, since translating adds exits
	row := e.row(x.Block)
	if x.Kind == target.NoEdge || x.Kind == target.Guess {
		return e.completeJump(&x, number, row)
	}
	slot, next := c.Exit(x.Block, int(x.Op), row)
	if x.Kind != target.End {
		c.Take(slot)
	}
	switch {
	case x.Kind == target.Branch && x.Block.Keyed():
		e.linkTo(&x, func(x *target.Exit) { e.emitter.Leave(x, 0) })
	case next.Block == nil:
	case x.Block.Keyed():
		e.linkKeyed(&x, slot, row, next)
	default:
		e.linkExit(&x, number, slot, next)
	}
	return next
}

func (e *Engine) completeJump(x *target.Exit, number uint32, row block.Slot) *block.Point {
	c := e.cache
	op := &x.Block.Ops[x.Op]
	to, _ := op.Destination(c.Arena) // generated code has seen to the rest
	slot, next := c.Jump(x.Block, int(x.Op), row, to&^1)
	if next == nil {
		return nil
	}
	if op.Depart(c.Arena); x.Style.Guesses == 0 {
		x.Style.FirstGuess = number
	}
	switch c.Take(slot); {
	case x.Kind == target.NoEdge:
		e.linkEntry(x, slot, row, next)
	case x.Style.Guesses < mostGuesses && to == next.PC && !c.Large():
		e.linkExit(x, number, slot, next)
	default:
		first := *e.emitter.Exit(x.Style.FirstGuess)
		e.linkTo(&first, e.emitter.Search)
	}
	return next
}
