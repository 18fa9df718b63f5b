// Package amd64 generates the translator's code for x86-64.
//
// Each way out of a block adds its events with one vector add and takes its cycles from the budget.
package amd64

import (
	"fmt"

	"github.com/pulpemu/pulpemu/cpu/internal/alu"
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/execmem"
	"github.com/pulpemu/pulpemu/cpu/internal/fpu"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/amd64/x86"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/regs"
	"github.com/pulpemu/pulpemu/cpu/internal/jit/target"
)

// Bits of MXCSR. cleanFloatControl rounds to nearest, with no trap and no flag.
const (
	cleanFloatControl = 0x1F80
	hostInvalid       = 1 << 0
	hostDivideByZero  = 1 << 2
	hostOverflow      = 1 << 3
	hostUnderflow     = 1 << 4
	hostInexact       = 1 << 5
	hostFlags         = hostInvalid | hostDivideByZero | hostOverflow | hostUnderflow | hostInexact
)

// Emitter is a target.Emitter.
type Emitter struct {
	code
	cache *block.Cache
	fpu   alu.FPU

	doors    map[regs.Assignment]*doors
	exits    []exit
	counting countingRoutines
	// floats says that some code uses the host's flags.
	floats bool
	// scratch is reused from one translation to the next.
	scratch translator
}

type exit struct {
	target.Exit
	gate target.Gate
}

// floatsBefore is how far in front of a gate the way lies that also tracks the host's flags.
const floatsBefore = 32

// doors are the ways between Go and code that has one assignment.
type doors struct {
	// enter takes the arena in DX and the code in AX.
	enter x86.Offset
	// leave takes the code of a target.Stop in AX.
	leave x86.Offset
}

// New returns an Emitter, or says why this host cannot have one.
func New(cache *block.Cache, unit alu.FPU) (*Emitter, error) {
	if err := checkHost(); err != nil {
		return nil, err
	}
	memory, err := execmem.New(codeSize)
	if err != nil {
		return nil, fmt.Errorf("the host refuses executable memory: %w", err)
	}
	frame := &cache.Arena.Frame
	frame.Code, frame.CleanFloat = memory.Base(), cleanFloatControl
	return &Emitter{code: code{memory: memory}, cache: cache, fpu: unit}, nil
}

// Reset implements target.Emitter.
func (e *Emitter) Reset() {
	e.reset()
	clear(e.exits)
	e.floats, e.exits, e.doors, e.counting = false, e.exits[:0], map[regs.Assignment]*doors{}, countingRoutines{}
	e.hot.Bytes(trap)
}

const trap = 0xCC

// Start implements target.Emitter.
func (e *Emitter) Start() target.Offset {
	const alignment = 16
	for e.hot.Here()%alignment != 0 {
		e.hot.Bytes(trap)
	}
	return target.Offset(e.hot.Here())
}

// Jump implements target.Emitter.
func (e *Emitter) Jump(to target.Offset) { e.hot.Jump(x86.Always, x86.Offset(to)) }

// Exit implements target.Emitter.
func (e *Emitter) Exit(number uint32) *target.Exit { return &e.exits[number].Exit }

// The low bits of the code with which generated code returns. Above them is the number of an exit, or a block's ID and an op.
const (
	bailed = 1 << iota
	late
	stopBits = iota
)

// Gate implements target.Emitter.
func (e *Emitter) Gate(held regs.Assignment) target.Gate { return target.Gate(e.doorsOf(held).enter) }

// Run implements target.Emitter.
func (e *Emitter) Run(at target.Offset, gate target.Gate) target.Stop {
	for a := e.cache.Arena; ; {
		if origin := a.Frame.Code; !e.floats {
			enter(origin+uintptr(gate), origin+uintptr(at), a)
		} else if enter(origin+uintptr(gate-floatsBefore), origin+uintptr(at), a); a.Frame.HostFloat&hostInexact != 0 {
			a.CSR.Slots[csrfile.SlotFFlags] |= uint32(fpu.Inexact)
		}
		stop := a.Frame.Exit
		if stop&bailed != 0 {
			return target.Stop{Number: stop >> (stopBits + block.OpBits), Op: uint16(stop >> stopBits % (1 << block.OpBits)), Bailed: true, Late: stop&late != 0}
		}
		switch x := &e.exits[stop>>stopBits]; x.Kind {
		case target.Device:
			if answer := e.cache.Device(&x.Block.Ops[x.Op]); answer != block.Done {
				return target.Stop{Number: stop >> stopBits, Answer: answer}
			}
			at, gate = x.Home, x.gate
		case target.Lookup:
			e.cache.Lookup(x.Block, int(x.Op), block.Slot(a.Frame.Row))
			at, gate = x.Home, x.gate
		default:
			return target.Stop{Number: stop >> stopBits}
		}
	}
}

func (e *Emitter) doorsOf(held regs.Assignment) *doors {
	d, a := e.doors[held], &e.shared
	if d != nil {
		return d
	}
	a.Pad(floatsBefore)
	d = &doors{enter: a.Here() + floatsBefore}
	a.VEX(x86.FloatControl, x86.LoadControl, 0, x86.Mem(x86.DX, bias+cleanFloatAt))
	a.Call(d.enter)
	a.VEX(x86.FloatControl, x86.StoreControl, 0, field(hostFloatAt))
	a.Return()
	a.Pad(floatsBefore)

	a.Op(x86.Lea.Wide(), base, x86.Mem(x86.DX, bias))
	a.Load(budget, field(budgetAt))
	a.VEX(x86.Movdqu.Long(), events, 0, field(eventsAt))
	for i, r := range held {
		a.Load(hostRegisters[i], home(r))
	}
	a.Op(x86.Indirect, x86.JumpTo, ax)

	d.leave = a.Here()
	a.Store(field(exitAt), x86.AX)
	a.Store(field(budgetAt), budget)
	a.VEX(x86.MovdquTo.Long(), events, 0, field(eventsAt))
	for i, r := range held {
		a.Store(home(r), hostRegisters[i])
	}
	a.Return()
	e.doors[held] = d
	return d
}
