package turnaround

import (
	"fmt"
)

// Accounting is what the emulator saw of a FreeRTOS kernel's tasks. Times are
// in elapsed cycles. Its parts add up to the Machine's totals.
type Accounting struct {
	Tasks []Account `json:"tasks"`
	// Startup is all that came before the first task.
	Startup Usage `json:"startup"`
	// Interrupts is all trap handlers, yields included. Handlers divides it by cause.
	Interrupts Usage     `json:"interrupts"`
	Handlers   []Handler `json:"handlers,omitempty"`
	Idle       Usage     `json:"idle"`
	Schedule   *Schedule `json:"schedule,omitempty"`
}

// Handler is the traps of one cause.
type Handler struct {
	Name    string `json:"name"`
	Entries uint64 `json:"entries"`
	Usage
}

// Usage is a share of the machine's totals.
type Usage struct {
	Cycles      uint64   `json:"cycles"`
	Nanoseconds int64    `json:"nanoseconds"`
	Counters    Counters `json:"counters"`
}

// Account is the life of one task. What has not happened is nil.
type Account struct {
	Name     string `json:"name"`
	Priority uint32 `json:"priority"`
	// Instances is above 1 where finished tasks of one name share an account.
	Instances uint64  `json:"instances"`
	Created   uint64  `json:"created"`
	FirstRun  *uint64 `json:"first_run"`
	Finished  *uint64 `json:"finished"`
	// Turnaround is in the kernel's ticks, counted from the tick Start.
	Turnaround *Ticks `json:"turnaround"`
	Start      Ticks  `json:"start"`
	// Waiting is the time ready but not running, and Blocked that not ready.
	Waiting  uint64 `json:"waiting"`
	Blocked  uint64 `json:"blocked"`
	Switches uint64 `json:"switches"`
	Usage
	// Interrupted is the part of Interrupts in which it was the current task.
	Interrupted Usage `json:"interrupted"`
}

// Schedule says who ran when, in a size that does not grow with the run: time
// is cut into equal slots from cycle 0, a few hundred at most.
type Schedule struct {
	SlotCycles uint64 `json:"slot_cycles"`
	Lanes      []Lane `json:"lanes"`
}

// Lane is a task's part of a Schedule, or that of the interrupts or idle time.
type Lane struct {
	Name string `json:"name"`
	// Overhead marks a lane that is no task of the application.
	Overhead bool `json:"overhead,omitempty"`
	// Cycles holds how long it ran in each slot. Zeros at the end may be left out.
	Cycles []uint64 `json:"cycles"`
}

// Results gives the accounts as the Measured tasks of a run. Tasks that share a
// name are numbered in the order of their creation.
func (a *Accounting) Results() []Task {
	tasks := make([]Task, 0, len(a.Tasks))
	uses := map[string]int{}
	for _, account := range a.Tasks {
		base := account.Name
		if Key(base) == "" {
			base = "unnamed"
		}
		name := base
		for uses[Key(name)] > 0 {
			uses[Key(base)]++
			name = fmt.Sprintf("%s #%d", base, uses[Key(base)])
		}
		uses[Key(name)]++
		tasks = append(tasks, Task{
			Name: name, Turnaround: account.Turnaround, Start: account.Start,
			Counters: account.Counters, Cost: account.Counters.Cost(),
		})
	}
	return tasks
}
