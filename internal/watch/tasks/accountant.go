// Package tasks shares a machine's cycles and events out among the tasks of an
// unmodified FreeRTOS firmware and its trap handlers.
//
// The core changes hands only at a trap, at an mret and where the first task
// starts, so the totals are cut there and the parts add up exactly. Creation,
// blocking and deletion are read from stores to the kernel's counts, which no
// optimiser can inline away. Nothing on the path of a tick or a switch allocates,
// but the first time that a task meets a cause of trap or a range of durations.
package tasks

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/watch/freertos"
	"github.com/pulpemu/pulpemu/soc"
)

// Accountant follows one machine. Use it on the goroutine that runs the machine.
type Accountant struct {
	machine *soc.Machine
	// kernel is nil for firmware without FreeRTOS.
	kernel    *freertos.Kernel
	words     freertos.Words
	listeners []Listener
	deadlines Deadlines
	detach    func()

	state State
	// byTCB and current index state.live. NoTask has the control block 0.
	byTCB map[bus.Addr]*liveTask
	// recent spares most switches the map. Its entries are checked.
	recent  [recentTasks]*liveTask
	current *liveTask
	buffer  [4]byte
}

// Context says who has the core.
type Context struct {
	Task ID
	// TaskName is that of the current task, also while a handler holds it up.
	TaskName string
	// Depth is the number of open traps, and Cause that of the innermost.
	Depth int
	Cause csr.Cause
}

// Name is that of the account which is charged: the task's or the handler's.
func (c Context) Name() string {
	if c.Depth > 0 {
		return handlerName(c.Cause)
	}
	return c.TaskName
}

// Listener is told of changes as they are found. Either function may be nil.
type Listener struct {
	// Status is called when a task is created, as Waiting, and for each change after.
	Status func(id ID, name string, status Status, at Elapsed)
	// Core is called after each trap and mret, and when the first task starts.
	Core func(to Context, at Elapsed)
}

// Attach starts to account for a machine that has not yet run.
func Attach(m *soc.Machine) *Accountant {
	a := &Accountant{machine: m, detach: func() {}}
	a.Restart()
	return a
}

// Restart forgets all and follows the image of a machine that has just been reset. Listeners stay.
func (a *Accountant) Restart() {
	a.detach()
	m := a.machine
	a.kernel, a.words = nil, freertos.Words{}
	observer := soc.Observer{Trap: a.trap, Return: a.trapReturn, Interrupt: a.interrupt, TimeMasking: true}
	outside := &liveTask{Task: Task{Name: "(program)", Status: Running}}
	if kernel, ok := freertos.Find(m.Image()); ok {
		a.kernel, a.words, outside.Name = kernel, kernel.Words(), "(start-up)"
		observer.At, observer.Stored = a.kernelHooks()
	}
	a.Restore(&State{live: []*liveTask{outside}})
	a.detach = m.Observe(observer)
}

// Alive gives the tasks that have been created and have not finished, by control block.
func (a *Accountant) Alive() map[bus.Addr]Task {
	alive := make(map[bus.Addr]Task, len(a.state.live))
	for _, t := range a.state.live[1:] {
		alive[t.tcb] = t.Task
	}
	return alive
}

// NoteStack tells of the bytes that the task with a control block has used of its stack.
func (a *Accountant) NoteStack(tcb bus.Addr, used, size uint32) {
	if t := a.byTCB[tcb]; t != nil && t.ID != NoTask {
		t.StackUsed, t.StackSize = max(t.StackUsed, used), size
	}
}

// Detach stops the accounting.
func (a *Accountant) Detach() { a.detach() }

// HasKernel reports whether the firmware has the symbols of FreeRTOS.
func (a *Accountant) HasKernel() bool { return a.kernel != nil }

// Listen adds a listener.
func (a *Accountant) Listen(l Listener) { a.listeners = append(a.listeners, l) }

// Context says who has the core now.
func (a *Accountant) Context() Context {
	t := a.current
	c := Context{Task: t.ID, TaskName: t.Name, Depth: t.depth}
	if t.depth > 0 {
		c.Cause = t.traps[t.open[t.depth-1]].Cause
	}
	return c
}

func (a *Accountant) elapsed() Elapsed { return Elapsed{a.machine.Now(), a.machine.Time()} }

// charge gives all that has been counted since the last call to whoever has had the core.
func (a *Accountant) charge() {
	s, t := &a.state, a.current
	account, ran := &t.CPU, &t.ran
	if t.depth > 0 {
		account, ran = &t.traps[t.open[t.depth-1]].Usage, &s.handlersRan
	}
	now, events := a.elapsed(), a.machine.Events()
	for e := range account.Events {
		total := events[e]
		account.Events[e] += total - s.charged.Events[e]
		s.charged.Events[e] = total
	}
	account.Elapsed = account.plus(now.minus(s.charged.Elapsed))
	ran.mark(s.charged.Cycles, now.Cycles)
	s.charged.Elapsed = now
}

func (a *Accountant) handOver() {
	s := &a.state
	before := s.charged.Cycles
	a.charge()
	if s.charged.Cycles <= before {
		s.rewound = true
	}
	a.settle()
	s.handovers++
}

func (a *Accountant) trap(mcause uint32, _ bus.Addr) {
	a.handOver()
	t := a.current
	t.depth = min(t.depth+1, maxNesting)
	t.open[t.depth-1] = a.enter(t, csr.Cause(mcause))
	a.announce()
}

func (a *Accountant) trapReturn(bus.Addr) {
	a.handOver()
	a.current.depth = max(a.current.depth-1, 0)
	if a.state.started {
		a.followSwitch()
	}
	a.announce()
}

func (a *Accountant) announce() {
	for _, l := range a.listeners {
		if l.Core != nil {
			l.Core(a.Context(), a.state.charged.Elapsed)
		}
	}
}

func (a *Accountant) setStatus(t *liveTask, status Status, at Elapsed) {
	if at.Cycles < t.since.Cycles {
		at = t.since
	}
	if t.Status == Blocked {
		t.Blocked = t.Blocked.plus(at.minus(t.since))
	}
	t.Status, t.since = status, at
	for _, l := range a.listeners {
		if l.Status != nil {
			l.Status(t.ID, t.Name, status, at)
		}
	}
}
