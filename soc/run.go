package soc

import (
	"cmp"
	"context"
	"errors"
	"math"
	"time"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu"
	"github.com/pulpemu/pulpemu/csr"
)

// Limits end a Run. They count from reset, and 0 means none.
type Limits struct {
	// Cycles and Time stop in front of the first instruction that starts then or later.
	Cycles bus.Cycle
	Time   time.Duration
	// Steps stops after exactly that many; see Stats.
	Steps uint64
	// AtOnce spares the wait for Cycles or Time in a loop that nothing can end. If that
	// limit is far, Run returns its Reason as soon as the loop is found, with an Err.
	AtOnce bool
}

// Reason says why Run returned.
type Reason uint8

// The reasons.
const (
	// Exited means that the firmware has ended.
	Exited Reason = iota
	CycleLimit
	TimeLimit
	StepLimit
	// Cancelled means that the context is done, or that an observer called Pause.
	Cancelled
	// Breakpoint and Watchpoint come before the instruction takes effect.
	Breakpoint
	Watchpoint
	// Fault means that the firmware cannot go on, or that its output cannot be written.
	Fault
)

func (r Reason) String() string {
	return nameOf([]string{"exited", "cycle limit", "time limit", "step limit", "cancelled", "breakpoint", "watchpoint", "fault"}, uint8(r))
}

// Stop is where and why Run returned.
type Stop struct {
	Reason Reason
	// PC is the address of the next instruction.
	PC bus.Addr
	// ExitCode is the status with which the firmware Exited.
	ExitCode uint32
	// Addr is the address that a Watchpoint found about to be read, or with Write, written.
	Addr  bus.Addr
	Write bool
	// Err says what the Fault is and where its first cause lies, or why a limit has come AtOnce.
	Err error
}

// Stats are the totals of a machine since reset.
type Stats struct {
	// Steps counts instructions, whether they issue or trap, and interrupt entries.
	Steps uint64
	// Cycles have elapsed, those asleep included; Events[csr.Cycles] has the active ones.
	Cycles bus.Cycle
	Time   time.Duration
	// Events has every event, whatever PCER and PCMR say.
	Events csr.Totals
}

// Stats gives the totals so far.
func (m *Machine) Stats() Stats {
	return Stats{Steps: m.hart.Steps(), Cycles: m.Now(), Time: m.board.TimeAt(m.Now()), Events: *m.Events()}
}

// Now is Stats().Cycles, cheap enough for an observer.
func (m *Machine) Now() bus.Cycle { return m.hart.Now() }

// Events is Stats().Events, cheap enough for an observer. It changes as the machine runs, and must not be written.
func (m *Machine) Events() *csr.Totals { return m.hart.Totals() }

const (
	// slice is the most cycles between looks at the context: 50 ms on the slowest engine.
	slice bus.Cycle = 1 << 19
	// flushEvery is how long the firmware's output may stay in a buffer.
	flushEvery = 20 * time.Millisecond
)

// Run runs the machine until it stops. It can then be called again; how a run
// is cut into calls changes nothing in it.
func (m *Machine) Run(ctx context.Context, limits Limits) Stop {
	m.cancel = ctx.Done()
	m.board.CancelOn(m.cancel)
	stop := m.run(ctx, limits)
	if stop.Reason == Exited || stop.Err != nil {
		m.board.Drain()
	}
	m.board.ShowWires(m.Now())
	if err := m.board.Flush(); err != nil && stop.Reason != Fault {
		stop = Stop{Reason: Fault, Err: err}
	}
	stop.PC = m.PC()
	return stop
}

func (m *Machine) run(ctx context.Context, limits Limits) Stop {
	if m.failure != nil {
		return Stop{Reason: Fault, Err: m.failure}
	}
	cycles, steps := cmp.Or(limits.Cycles, bus.Never), cmp.Or(limits.Steps, math.MaxUint64)
	for flushed := time.Now(); ; {
		timeUp, sliceEnd := bus.Never, (m.Now()/slice+1)*slice
		if limits.Time > 0 {
			timeUp = m.board.CycleLimit(limits.Time)
		}
		if ctx.Err() != nil || m.callOpen && !m.closeCall() {
			return Stop{Reason: Cancelled}
		}
		reached, latest := m.Now() >= timeUp, min(cycles, timeUp)
		if m.probeIsPlanned(sliceEnd) {
			latest = min(latest, sliceEnd)
		}
		stop := m.hart.RunAbout(min(latest, sliceEnd), latest, steps)
		m.advise(stop.Reason == cpu.Exited)
		if result, ends := m.judge(ctx, stop); ends {
			return result
		}
		m.board.ShowWires(m.Now())
		if m.Now() >= sliceEnd && (m.probeIsPlanned(sliceEnd) || m.openFault()) {
			if result, ends := m.probe(sliceEnd, limits); ends {
				return result
			}
		}
		switch {
		case m.hart.Steps() >= steps:
			return Stop{Reason: StepLimit}
		case m.Now() >= cycles:
			return Stop{Reason: CycleLimit}
		case reached:
			return Stop{Reason: TimeLimit}
		case time.Since(flushed) > flushEvery:
			if err := m.board.Flush(); err != nil {
				return Stop{Reason: Fault, Err: err}
			}
			flushed = time.Now()
		}
	}
}

// judge turns a stop of the core into one of the machine, if it is one.
func (m *Machine) judge(ctx context.Context, stop cpu.Stop) (result Stop, ends bool) {
	if m.failure != nil {
		return Stop{Reason: Fault, Err: m.failure}, true
	}
	switch stop.Reason {
	case cpu.Exited:
		return Stop{Reason: Exited, ExitCode: stop.ExitCode}, true
	case cpu.Paused:
		return Stop{Reason: Cancelled}, true
	case cpu.AtBreakpoint:
		return Stop{Reason: Breakpoint}, true
	case cpu.AtWatchpoint:
		return Stop{Reason: Watchpoint, Addr: stop.Addr, Write: stop.Write}, true
	case cpu.Faulted:
		if ctx.Err() != nil && errors.Is(stop.Err, context.Canceled) {
			return Stop{Reason: Cancelled}, true
		}
		return m.fault(stop.Err), true
	}
	return Stop{}, false
}
