// Package accounts gives what `pulpemu run --tasks` prints: the time, events and
// responses of each task of an unmodified FreeRTOS firmware. Watching costs the
// guest no cycle. docs/observing.md says what each figure means.
package accounts

import (
	"errors"
	"maps"
	"time"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/watch/tasks"
	"github.com/pulpemu/pulpemu/soc"
)

// Watcher keeps the accounts of one machine. Use it on the goroutine that runs the machine.
type Watcher struct{ accountant *tasks.Accountant }

// Watch starts the accounts of a machine that has not yet run. Deadlines, which
// may be nil, has the longest response that the tasks of each name may take.
func Watch(m *soc.Machine, deadlines map[string]time.Duration) (*Watcher, error) {
	if m.Stats().Steps != 0 {
		return nil, errors.New("the machine has run already, so its tasks' past is unknown")
	}
	for name, limit := range deadlines {
		if limit <= 0 {
			return nil, errors.New("the deadline of " + name + " is not above 0")
		}
	}
	accountant := tasks.Attach(m)
	if !accountant.HasKernel() {
		accountant.Detach()
		return nil, errors.New("the image has no symbol pxCurrentTCB: it is stripped, or has no FreeRTOS")
	}
	accountant.SetDeadlines(maps.Clone(deadlines))
	return &Watcher{accountant}, nil
}

// Task is the account of one task. Times are guest time.
type Task struct {
	// Name is unique: tasks that share one are numbered.
	Name string
	// Priority is the one that it was created with.
	Priority uint32
	// Idle marks the kernel's idle task, and Finished one that has been deleted.
	Idle, Finished bool

	// Created counts from reset. Lifetime runs from there to the finish, where it is
	// the turnaround, or else to now. It is the sum of CPU, Waiting and Blocked.
	Created, Lifetime     time.Duration
	CPU, Waiting, Blocked time.Duration
	// Cycles and Events are those of CPU: its own code, without trap handlers.
	Cycles bus.Cycle
	Events csr.Totals
	// Switches is how often it was given the core, and Activations how often it became ready.
	Switches, Activations uint64
	// Latency runs from ready to running, and Response from ready to blocked again.
	Latency, Response Distribution
	// Misses counts the responses that took longer than its deadline.
	Misses uint64
}

// Distribution sums up a time over a task's activations.
type Distribution struct {
	// Median and P99 are of those that have ended, and up to 1% too high. Worst is exact, and may be one that is under way.
	Median, P99, Worst time.Duration
	// WorstFrom is the cycle in which the task became ready that time.
	WorstFrom bus.Cycle
}

// Tasks gives the accounts so far, in the order of creation. The machine can run on afterwards.
// It is an error if a deadline's task has not been created, or if the machine has been taken back in time.
func (w *Watcher) Tasks() ([]Task, error) {
	report := w.accountant.Report()
	if report.Rewound {
		return nil, errors.New("the machine was reset or restored, which its accounts cannot follow")
	}
	all := make([]Task, len(report.Tasks))
	for i := range report.Tasks {
		t := &report.Tasks[i]
		all[i] = Task{
			Name: t.Name, Priority: t.Priority, Idle: t.Idle, Finished: t.Status == tasks.Finished,
			Created: t.Created.Time, Lifetime: t.Lifetime.Time, CPU: t.CPU.Time, Waiting: t.Waiting.Time, Blocked: t.Blocked.Time,
			Cycles: t.CPU.Cycles, Events: t.CPU.Events, Switches: t.Switches, Activations: t.Activations,
			Latency: distribution(&t.Latency), Response: distribution(&t.Response), Misses: t.Misses,
		}
	}
	return all, report.CheckDeadlines()
}

func distribution(d *tasks.Distribution) Distribution {
	return Distribution{Median: d.Median, P99: d.P99, Worst: d.Worst.Time, WorstFrom: d.WorstFrom}
}
