package jit

import (
	"github.com/pulpemu/pulpemu/cpu/internal/x86"
)

const (
	// cleanFloatControl is MXCSR with round to nearest, no trap and no flag.
	cleanFloatControl = 0x1F80
	hostInexactBit    = 5
)

// stubs are the ways into and out of generated code.
type stubs struct {
	// enter takes the arena in DX and the code in AX; enterFloats also tracks the host's inexact flag.
	enter, enterFloats x86.Offset
	// leave takes the number of the exit in AX.
	leave x86.Offset
}

func (e *Engine) emitStubs() {
	a := &e.hot
	// Offset 0 is where an empty entry of the landing table leads, with the target's halfword number in AX.
	a.Store(field(targetAt), x86.AX)
	a.Constant(ax, missedLanding)

	e.stubs.leave = a.Here()
	a.Store(field(exitAt), x86.AX)
	a.Op(x86.MovTo.Wide(), budget, field(budgetAt))
	a.VEX(x86.MovdquTo.Long(), events, 0, field(eventsAt))
	for i, r := range e.assignment {
		a.Store(spilled(r), hostRegisters[i])
	}
	a.Return()

	e.stubs.enter = a.Here()
	a.Op(x86.Lea.Wide(), base, x86.Mem(x86.DX, bias))
	a.Op(x86.Mov.Wide(), budget, field(budgetAt))
	a.VEX(x86.Movdqu.Long(), events, 0, field(eventsAt))
	for i, r := range e.assignment {
		a.Load(hostRegisters[i], spilled(r))
	}
	a.Op(x86.Indirect, x86.JumpTo, ax)

	e.stubs.enterFloats = a.Here()
	a.VEX(x86.FloatControl, x86.LoadControl, 0, x86.Mem(x86.DX, bias+cleanFloatAt))
	a.Call(e.stubs.enter)
	a.VEX(x86.FloatControl, x86.StoreControl, 0, field(hostFloatAt))
	a.Return()
}
