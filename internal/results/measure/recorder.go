// Package measure runs firmware for its results, many at a time if need be.
package measure

import (
	"errors"
	"fmt"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/results/read"
	"github.com/pulpemu/pulpemu/internal/results/turnaround"
	"github.com/pulpemu/pulpemu/soc"
)

// Recorder turns what a machine does and prints into a turnaround.Run.
type Recorder struct {
	machine *soc.Machine
	name    string
	log     *read.Log
	// inTicks is false under a pattern, which may capture any unit.
	inTicks bool
}

// Record starts to read the output of a machine that has not yet run. The
// pattern may be nil.
func Record(m *soc.Machine, name string, pattern *read.Pattern) *Recorder {
	r := &Recorder{m, name, read.NewLog("output", pattern), pattern == nil}
	var one [1]byte
	m.Observe(soc.Observer{Output: func(_ bus.Cycle, b byte) {
		one[0] = b
		_, _ = r.log.Write(one[:])
	}})
	return r
}

// Finish gives the run. Cause says why it stopped, unless the firmware exited.
// Its tasks are those that the firmware printed or, if it printed none, those
// of the accounting, which may be nil. Notes are doubts about the output.
func (r *Recorder) Finish(stop soc.Stop, cause error, accounting *turnaround.Accounting) (run turnaround.Run, notes []string) {
	if stop.Reason != soc.Exited {
		r.log.DropUnfinishedLine()
	}
	run, notes, unreadable := r.log.Finish()
	if errors.Is(unreadable, read.ErrNoResults) {
		unreadable = nil
		if accounting != nil && len(accounting.Tasks) > 0 {
			run.Tasks, run.Source = accounting.Results(), turnaround.Measured
		}
	} else if accounting != nil && r.inTicks && run.Repeats == nil {
		accounting.SetStarts(run.Tasks)
	}
	stats := r.machine.Stats()
	run.Name, run.Accounting = r.name, accounting
	run.Machine = &turnaround.Machine{
		Model: r.machine.Config().Model.String(), Stop: stopOf(stop.Reason),
		Cycles: uint64(stats.Cycles), Nanoseconds: stats.Time.Nanoseconds(), Counters: turnaround.CountersOf(stats.Events),
	}
	if stop.Reason == soc.Exited {
		run.Machine.ExitCode = &stop.ExitCode
		if stop.ExitCode != 0 {
			cause = fmt.Errorf("the firmware exited with status %d", int32(stop.ExitCode))
		}
	}
	switch {
	case unreadable != nil && cause != nil:
		// The stop is then no longer all that is wrong with the run.
		run.Error, run.Machine.Stop = fmt.Sprintf("%v; and %v", cause, unreadable), notALimit(run.Machine.Stop)
	case unreadable != nil:
		run.Error = unreadable.Error()
	case cause != nil:
		run.Error = cause.Error()
	}
	return run, notes
}

func stopOf(reason soc.Reason) turnaround.Stop {
	switch reason {
	case soc.Exited:
		return turnaround.Exited
	case soc.CycleLimit, soc.TimeLimit, soc.StepLimit:
		return turnaround.Limit
	case soc.Fault:
		return turnaround.Fault
	}
	return turnaround.Interrupted
}

func notALimit(stop turnaround.Stop) turnaround.Stop {
	if stop == turnaround.Limit {
		return turnaround.Fault
	}
	return stop
}
