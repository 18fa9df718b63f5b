package gdbstub

import (
	"context"
	"io"
)

// Conditional is a Target that passes over breakpoint hits which GDB would only resume from.
type Conditional interface {
	// SetCondition follows Insert, and may be repeated. It holds until the breakpoint is removed.
	SetCondition(Point, Condition)
}

// Condition narrows a breakpoint. The zero Condition lets every hit stop.
type Condition struct {
	// Thread, unless it is AnyThread, is the one that GDB is stepping and has set the breakpoint for.
	Thread ThreadID
	// AnyOf has an expression for each of GDB's breakpoints at the address.
	AnyOf []Expression
}

// Holds reports whether the expressions ask for a stop. One that cannot be
// evaluated does, so that GDB tries it and tells the user why not.
func (c Condition) Holds(target Inspector) bool {
	for _, e := range c.AnyOf {
		if value, err := e.Evaluate(target); value != 0 || err != nil {
			return true
		}
	}
	return len(c.AnyOf) == 0
}

// Selector is a Target that needs to know which thread GDB is looking at.
type Selector interface {
	// Select is told of the thread whose registers and memory GDB reads next.
	Select(ThreadID)
}

// SlowMonitor is a Target whose monitor commands may take long.
type SlowMonitor interface {
	// MonitorContext is called in place of Monitor. GDB has given up on the command when ctx ends.
	MonitorContext(ctx context.Context, command string, console io.Writer) error
}
