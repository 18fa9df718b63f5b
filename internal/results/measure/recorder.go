// Package measure runs firmware for its results, many at a time if need be.
package measure

import (
	"errors"
	"fmt"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/results/read"
	"github.com/pulpemu/pulpemu/internal/results/turnaround"
	"github.com/pulpemu/pulpemu/internal/watch/tasks"
	"github.com/pulpemu/pulpemu/soc"
)

// Recorder turns what a machine does and prints into a turnaround.Run.
type Recorder struct {
	machine    *soc.Machine
	accountant *tasks.Accountant
	given      Given
	log        *read.Log
	// printers is nil unless there is a kernel and the times are in its ticks. A
	// pattern may capture any unit.
	printers *printers
}

// Record starts to read the output of a machine that has not yet run. The pattern may be nil.
func Record(m *soc.Machine, accountant *tasks.Accountant, given Given, pattern *read.Pattern) *Recorder {
	r := &Recorder{machine: m, accountant: accountant, given: given, log: read.NewLog("output", pattern)}
	if pattern == nil && accountant.HasKernel() {
		r.printers = newPrinters(accountant)
	}
	var one [1]byte
	m.Observe(soc.Observer{Output: func(_ bus.Cycle, b byte) {
		one[0] = b
		if _, _ = r.log.Write(one[:]); r.printers != nil {
			r.printers.add(b)
		}
	}})
	return r
}

// Finish gives the run, without its name. Cause says why it stopped, unless the
// firmware exited. Its tasks are those that the firmware printed or, if it printed
// none, the kernel's. Notes are doubts about the output.
func (r *Recorder) Finish(stop soc.Stop, cause error) (run turnaround.Run, notes []string) {
	var accounting *turnaround.Accounting
	accounts := r.accountant.Report()
	if r.accountant.HasKernel() {
		accounting = accounts.Accounting()
	}
	if stop.Reason != soc.Exited {
		r.log.DropUnfinishedLine()
	}
	run, notes, unusable := r.log.Finish()
	if errors.Is(unusable, read.ErrNoResults) {
		unusable = nil
		if accounting != nil && len(accounting.Tasks) > 0 {
			run.Tasks, run.Source = accounting.Results(), turnaround.Measured
		}
	}
	run.Accounting, run.Machine = accounting, describe(r.machine, stop, r.given)
	if accounting != nil {
		run.Responses = accounting.Responses()
		for i, account := range accounting.Tasks {
			run.Responses[i].Open = account.Response != nil && account.Response.Open
		}
	}
	// A deadline for no task would pass for one that was never missed.
	if unusable == nil && (stop.Reason == soc.Exited || run.Machine.Stop == turnaround.Limit) {
		unusable = accounts.CheckDeadlines()
	}
	if run.FindStarts(r.printers != nil); r.printers != nil {
		r.printers.findStarts(&run)
	}
	if stop.Reason == soc.Exited && stop.ExitCode != 0 {
		cause = fmt.Errorf("the firmware exited with status %d", int32(stop.ExitCode))
	}
	switch {
	case unusable != nil && cause != nil:
		// The stop is then no longer all that is wrong with the run.
		run.Error, run.Machine.Stop = fmt.Sprintf("%v; and %v", cause, unusable), notALimit(run.Machine.Stop)
	case unusable != nil:
		run.Error = unusable.Error()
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
