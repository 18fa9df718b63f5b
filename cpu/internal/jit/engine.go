// Package jit turns planned blocks into x86-64 code and runs it.
//
// A block is entered with its longest pass already taken from the budget. Each
// exit adds its events with one vector add and settles the budget with one
// subtraction, which also pays for the next block once the two are linked.
package jit

import (
	"fmt"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/alu"
	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/execmem"
	"github.com/pulpemu/pulpemu/cpu/internal/fpu"
	"github.com/pulpemu/pulpemu/cpu/internal/x86"
)

// Engine runs the blocks of one cache as host code.
type Engine struct {
	code
	cache *block.Cache
	fpu   alu.FPU
	// guardLoads makes loads respect the guards too.
	guardLoads bool

	doors map[assignment]doors
	// leaves has the way out for each assignment. It takes the number of the exit in AX.
	leaves map[assignment]x86.Offset
	// versions has the first translation of each block by ID, or nil.
	versions []*version
	exits    []exit
	// floats says that some code uses the host's inexact flag.
	floats bool
	// err is the host's refusal to let code be written, after which nothing is run.
	err error
}

// version is one translation of a block.
type version struct {
	doors
	held assignment
	// again is where the block's own loop comes back to, behind the tests that it need not repeat.
	body, again x86.Offset
	// incoming are the numbers of the exits that are linked to the block, kept in its first version.
	incoming []uint32
}

// missedLanding is the number of the exit that an indirect jump takes to an address without code.
const missedLanding = 0

// New returns an engine, or says why this host cannot have one.
func New(cache *block.Cache, unit alu.FPU) (*Engine, error) {
	if err := checkHost(); err != nil {
		return nil, err
	}
	memory, err := execmem.New(codeSize)
	if err != nil {
		return nil, fmt.Errorf("the host refuses executable memory: %w", err)
	}
	e := &Engine{code: code{memory: memory}, cache: cache, fpu: unit}
	frame := &cache.Arena.Frame
	frame.Code, frame.CleanFloat = memory.Base(), cleanFloatControl
	e.Flush(false)
	return e, e.err
}

// Close releases the code.
func (e *Engine) Close() { e.memory.Close() }

// Flush forgets all blocks.
func (e *Engine) Flush(guardLoads bool) {
	e.reset()
	clear(e.exits)
	clear(e.versions)
	e.guardLoads, e.floats, e.versions, e.exits = guardLoads, false, e.versions[:0], append(e.exits[:0], exit{})
	e.doors, e.leaves = map[assignment]doors{}, map[assignment]x86.Offset{}
	e.emitMiss()
	e.note(e.commit())
}

func (e *Engine) note(err error) {
	if e.err == nil {
		e.err = err
	}
}

// MakeRoom flushes the cache if the room for code has run out. It reports false if the host no longer lets code be written.
func (e *Engine) MakeRoom() bool {
	if e.full() {
		e.cache.Flush()
	}
	return e.err == nil
}

// Run executes b and the blocks that follow it, for as long as each is sure to fit the budget.
func (e *Engine) Run(b *block.Block, budget int64) block.Outcome {
	a := e.cache.Arena
	outcome := block.Outcome{State: &b.State, Position: block.Position{PC: b.PC}, Left: budget, Next: b}
	for ; b != nil && outcome.Left >= b.Longest && !e.full(); b = outcome.Next {
		v := e.version(b)
		if v == nil {
			v = e.translate(b, nil)
			e.note(e.commit())
		}
		if e.err != nil {
			break
		}
		a.Frame.Budget = outcome.Left - b.Longest
		e.call(a, v)
		if a.Frame.Exit == missedLanding {
			outcome = e.cache.Land(bus.L2Base+2*a.Frame.Target, a.Frame.Budget)
			continue
		}
		x := &e.exits[a.Frame.Exit]
		outcome = block.Outcome{State: &x.State, Position: x.Position, Left: a.Frame.Budget + int64(x.refund), Next: x.next}
		if outcome.Way == block.Stepped {
			a.Frame.Events.Add(&x.Events)
		} else if x.next == nil {
			outcome.Next = e.link(a.Frame.Exit)
		}
	}
	return outcome
}

func (e *Engine) call(a *arena.Arena, v *version) {
	origin := a.Frame.Code
	if !e.floats {
		enter(origin+uintptr(v.enter), origin+uintptr(v.body), a)
		return
	}
	enter(origin+uintptr(v.enterFloats), origin+uintptr(v.body), a)
	if a.Frame.HostFloat>>hostInexactBit&1 != 0 {
		a.CSR.Slots[csrfile.SlotFFlags] |= uint32(fpu.Inexact)
	}
}

func (e *Engine) version(b *block.Block) *version {
	for len(e.versions) <= b.ID {
		e.versions = append(e.versions, nil)
	}
	return e.versions[b.ID]
}
