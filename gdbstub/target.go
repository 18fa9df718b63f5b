// Package gdbstub serves the GDB remote serial protocol, in all-stop mode, for
// a little-endian Target with 32-bit registers.
package gdbstub

import (
	"context"
	"io"

	"github.com/pulpemu/pulpemu/bus"
)

// Target is the machine being debugged. A session calls one method at a time.
type Target interface {
	// Describe gives the architecture and its registers, which never change.
	Describe() Description
	// Threads lists at least one thread. The first is the one that is running,
	// and stands in for any that the other methods are given but that is not listed.
	Threads() []Thread

	// ReadRegister reports false if the thread's value is unavailable.
	ReadRegister(thread ThreadID, number int) (uint32, bool)
	WriteRegister(thread ThreadID, number int, value uint32) error
	ReadMemory(addr bus.Addr, p []byte) error
	WriteMemory(addr bus.Addr, p []byte) error

	// Insert is never given a Point that is in place, nor Remove one that is not.
	Insert(Point)
	Remove(Point)

	// Resume runs until the action is complete or something stops it, which
	// includes the end of ctx. What it writes to console appears in GDB.
	Resume(ctx context.Context, action Action, console io.Writer) Stop
	// Restart puts the program back in front of its first instruction.
	Restart() error
	// Monitor carries out the text of a `monitor` command.
	Monitor(command string, console io.Writer) error
}

// ThreadID names a thread. Real ones are positive.
type ThreadID int32

// AnyThread stands for whichever thread is running.
const AnyThread ThreadID = 0

// Thread is one line of `info threads`.
type Thread struct {
	ID      ThreadID
	Name    string
	Details string
}

// PointKind tells breakpoints and watchpoints apart, by the protocol's numbers.
type PointKind uint8

// The kinds of Point.
const (
	SoftwareBreak PointKind = iota
	HardwareBreak
	WriteWatch
	ReadWatch
	AccessWatch
)

// Point is a breakpoint or a watchpoint.
type Point struct {
	Kind PointKind
	Addr bus.Addr
	// Size is the number of bytes watched, and 0 for a breakpoint.
	Size uint32
}

// IsWatch reports whether p is a watchpoint.
func (p Point) IsWatch() bool { return p.Kind >= WriteWatch }

// Action says how a Target resumes. The zero Action continues.
type Action struct {
	Reverse bool
	// Step asks for one instruction of Thread, and for more while its program
	// counter stays at or above From and below To.
	Step     bool
	Thread   ThreadID
	From, To bus.Addr
	// Exclusive says that GDB believes all threads but Thread to stand still.
	// The Stop must then name Thread: GDB may abort on any other.
	Exclusive bool
	// Incidental marks an Exclusive step of a thread that the user has not selected.
	// GDB makes one to get the thread off a breakpoint, before what the user asked for.
	Incidental bool
}

// Reason is why a Target stopped.
type Reason uint8

// The reasons.
const (
	// Stepped is the end of a step, or a stop that the Target chose to make.
	Stepped Reason = iota
	// Hit is a breakpoint, or a watchpoint whose access is next to be done or undone.
	Hit
	// Signalled is an interruption or a fault.
	Signalled
	// HistoryStart is as far back as reverse execution can go.
	HistoryStart
	// Exited is the end of the program.
	Exited
)

// Signal is a signal in GDB's own numbering.
type Signal uint8

// The signals that a stop can report.
const (
	SIGINT  Signal = 2
	SIGILL  Signal = 4
	SIGTRAP Signal = 5
	SIGABRT Signal = 6
	SIGSEGV Signal = 11
	SIGXCPU Signal = 24
)

// Stop is the outcome of Resume.
type Stop struct {
	Reason Reason
	Thread ThreadID
	// Point is what was Hit. For a watchpoint, Addr is a watched byte that is accessed.
	Point Point
	Addr  bus.Addr
	// Signal goes with Signalled, and Status with Exited.
	Signal Signal
	Status uint8
}
