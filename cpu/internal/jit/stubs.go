package jit

import (
	"github.com/pulpemu/pulpemu/cpu/internal/x86"
)

const (
	// cleanFloatControl is MXCSR with round to nearest, no trap and no flag.
	cleanFloatControl = 0x1F80
	hostInexactBit    = 5
)

// doors are the ways into code that has one assignment.
type doors struct {
	// enter takes the arena in DX and the code in AX; enterFloats also tracks the host's inexact flag.
	enter, enterFloats x86.Offset
}

// emitMiss emits what an empty entry of the landing table leads to, at offset 0, with the target's halfword number in AX.
func (e *Engine) emitMiss() {
	e.hot.Store(field(targetAt), x86.AX)
	e.hot.Constant(ax, missedLanding)
	e.emitLeave(&e.hot, usual())
}

func (e *Engine) emitLeave(a *x86.Assembler, held assignment) {
	e.leaves[held] = a.Here()
	a.Store(field(exitAt), x86.AX)
	a.Op(x86.MovTo.Wide(), budget, field(budgetAt))
	a.VEX(x86.MovdquTo.Long(), events, 0, field(eventsAt))
	for i, r := range held {
		a.Store(home(r), hostRegisters[i])
	}
	a.Return()
}

func (e *Engine) doorsOf(held assignment) doors {
	d, ok := e.doors[held]
	if ok {
		return d
	}
	a := &e.cold
	d.enter = a.Here()
	a.Op(x86.Lea.Wide(), base, x86.Mem(x86.DX, bias))
	a.Op(x86.Mov.Wide(), budget, field(budgetAt))
	a.VEX(x86.Movdqu.Long(), events, 0, field(eventsAt))
	for i, r := range held {
		a.Load(hostRegisters[i], home(r))
	}
	a.Op(x86.Indirect, x86.JumpTo, ax)

	d.enterFloats = a.Here()
	a.VEX(x86.FloatControl, x86.LoadControl, 0, x86.Mem(x86.DX, bias+cleanFloatAt))
	a.Call(d.enter)
	a.VEX(x86.FloatControl, x86.StoreControl, 0, field(hostFloatAt))
	a.Return()
	e.doors[held] = d
	return d
}
