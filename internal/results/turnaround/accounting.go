package turnaround

import (
	"fmt"
	"time"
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
	// InterruptsOff is the longest such stretch that has ended.
	InterruptsOff *Masked `json:"interrupts_off,omitempty"`
}

// Stretch is some cycles from a cycle on.
type Stretch struct {
	From   uint64 `json:"from"`
	Cycles uint64 `json:"cycles"`
}

// Masked is a stretch with interrupts off, and where they were turned off.
type Masked struct {
	Stretch
	PC       uint32 `json:"pc"`
	Function string `json:"function"`
}

// Distribution sums up the latencies or the response times of a task's activations.
type Distribution struct {
	// Count is of those that have ended. Without any, Median and P99 are nil.
	Count       uint64         `json:"count"`
	Median      *time.Duration `json:"median_nanoseconds"`
	P99         *time.Duration `json:"p99_nanoseconds"`
	Worst       time.Duration  `json:"worst_nanoseconds"`
	WorstCycles uint64         `json:"worst_cycles"`
	// WorstFrom is the cycle in which the task became ready that time.
	WorstFrom uint64 `json:"worst_from"`
	// Open says that the worst had not ended with the run.
	Open bool `json:"open,omitempty"`
}

// Handler is the traps of one cause.
type Handler struct {
	Name    string `json:"name"`
	Entries uint64 `json:"entries"`
	Usage
	// WorstLatency is for an interrupt: from its line being raised to the handler's first instruction.
	WorstLatency *Stretch `json:"worst_latency,omitempty"`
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

	// Activations is how often it became ready. Latency runs from there until it
	// has the core, and Response until it is no longer ready.
	Activations uint64        `json:"activations,omitempty"`
	Latency     *Distribution `json:"latency,omitempty"`
	Response    *Distribution `json:"response,omitempty"`
	// Misses counts the responses that took longer than the Deadline, unless that is 0.
	Deadline time.Duration `json:"deadline_nanoseconds,omitempty"`
	Misses   uint64        `json:"misses,omitempty"`
	// StackUsed and StackSize are in bytes, and 0 unless stacks were checked.
	StackUsed uint32 `json:"stack_used,omitempty"`
	StackSize uint32 `json:"stack_size,omitempty"`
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

// Responses gives what runs are ranked and gated by, for each task, under the names that Results gives.
func (a *Accounting) Responses() []Response {
	responses := make([]Response, len(a.Tasks))
	for i, task := range a.Results() {
		account := &a.Tasks[i]
		responses[i] = Response{Name: task.Name, Activations: account.Activations, Deadline: account.Deadline, Misses: account.Misses}
		if account.Response != nil {
			responses[i].Worst = new(account.Response.Worst)
		}
	}
	return responses
}
