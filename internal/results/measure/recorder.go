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
	flags   []string
	log     *read.Log
	// inTicks is false under a pattern, which may capture any unit.
	inTicks bool
}

// Record starts to read the output of a machine that has not yet run. The flags
// are the machine flags that were given, and the pattern may be nil.
func Record(m *soc.Machine, name string, flags []string, pattern *read.Pattern) *Recorder {
	r := &Recorder{m, name, flags, read.NewLog("output", pattern), pattern == nil}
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
	}
	run.Name, run.Accounting, run.Machine = r.name, accounting, describe(r.machine, stop, r.flags)
	run.FindStarts(r.inTicks)
	if stop.Reason == soc.Exited && stop.ExitCode != 0 {
		cause = fmt.Errorf("the firmware exited with status %d", int32(stop.ExitCode))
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

func notALimit(stop turnaround.Stop) turnaround.Stop {
	if stop == turnaround.Limit {
		return turnaround.Fault
	}
	return stop
}
