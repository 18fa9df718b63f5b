package tasks

import (
	"time"

	"github.com/pulpemu/pulpemu/bus"
)

// ID numbers tasks from 1 in the order of their creation.
type ID uint64

// NoTask stands for the code that runs before the scheduler, or without one.
const NoTask ID = 0

// Status is what a task is doing.
type Status uint8

// The statuses. A Running task may be held up by a trap handler; a Waiting one
// is ready to run; a Blocked one is delayed, suspended or waits for an event.
const (
	Waiting Status = iota
	Running
	Blocked
	Finished
)

// Task is the account of one task. For all that it covers, Lifetime is the sum
// of CPU, Waiting and Blocked.
type Task struct {
	ID   ID
	Name string
	// Priority is the one that it was created with.
	Priority uint32
	// Idle marks the kernel's idle task.
	Idle bool
	// Instances is above 1 for finished tasks that share an account. Its moments
	// are then the first creation and run and the last finish, and the rest are sums.
	Instances uint64
	Status    Status

	// FirstRun holds if Switches is above 0, and Finish if Status is Finished.
	Created, FirstRun, Finish Moment
	// Lifetime runs from creation to the finish, where it is the turnaround, or
	// to the report. Its Tick is a number of ticks.
	Lifetime Moment
	// CPU is the task's own code, with the kernel functions that it calls.
	CPU Usage
	// Interrupted is the trap handlers that ran while it was the current task.
	// It is part of Waiting, and of the report's Handlers.
	Interrupted      Usage
	Waiting, Blocked Elapsed
	// Switches is how often it was given the core.
	Switches uint64
	// StackUsed is the deepest use of its StackSize bytes. Both are 0 unless NoteStack is called.
	StackUsed, StackSize uint32

	// Activations is how often it became ready. Latency runs from there until it
	// has the core, and Response until it leaves the ready lists again.
	Activations       uint64
	Latency, Response Distribution
	// Misses counts the responses that took longer than the Deadline, unless that is 0.
	Deadline time.Duration
	Misses   uint64

	ran occupancy
}

func (t *Task) absorb(other *Task) {
	if other.Created.Cycles < t.Created.Cycles {
		t.Created = other.Created
	}
	if other.Switches > 0 && (t.Switches == 0 || other.FirstRun.Cycles < t.FirstRun.Cycles) {
		t.FirstRun = other.FirstRun
	}
	t.Finish = other.Finish
	t.Instances += other.Instances
	t.Lifetime = Moment{t.Lifetime.plus(other.Lifetime.Elapsed), t.Lifetime.Tick + other.Lifetime.Tick}
	t.CPU.add(&other.CPU)
	t.Interrupted.add(&other.Interrupted)
	t.Waiting, t.Blocked = t.Waiting.plus(other.Waiting), t.Blocked.plus(other.Blocked)
	t.Switches += other.Switches
	if other.StackUsed > t.StackUsed {
		t.StackUsed, t.StackSize = other.StackUsed, other.StackSize
	}
	t.Activations, t.Misses = t.Activations+other.Activations, t.Misses+other.Misses
	t.Deadline = max(t.Deadline, other.Deadline)
	t.Latency.absorb(&other.Latency)
	t.Response.absorb(&other.Response)
	t.ran.add(&other.ran)
}

// maxNesting bounds the open traps of a task: a handler need never return.
const maxNesting = 4

// liveTask is a task that has not finished.
type liveTask struct {
	Task
	tcb bus.Addr
	// list is the ready list that it is on, or 0. A task that blocks leaves its
	// list some time before it leaves the core.
	list       bus.Addr
	activation activation
	// since is when Status last changed.
	since Elapsed
	// traps has its share of each Handler, and open indexes those that have not
	// returned. A handler that yields is resumed with its task.
	traps []Handler
	open  [maxNesting]int
	depth int
}

// close completes the account of a task that is followed no further.
func (s *State) close(t *liveTask, now Moment) *Task {
	s.gatherTraps(t)
	t.closeActivation(now.Elapsed)
	task := &t.Task
	if task.Status == Blocked {
		task.Blocked = task.Blocked.plus(now.minus(t.since))
	}
	task.Lifetime = Moment{now.minus(task.Created.Elapsed), now.Tick - task.Created.Tick}
	task.Waiting = task.Lifetime.minus(task.CPU.Elapsed).minus(task.Blocked)
	return task
}
