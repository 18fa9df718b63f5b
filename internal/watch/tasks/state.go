package tasks

import (
	"slices"
	"unsafe"

	"github.com/pulpemu/pulpemu/bus"
)

// Firmware may create and delete tasks for ever. The first to finish keep their
// own accounts, later ones share one for each name, and later names share one.
const (
	maxSeparate    = 256
	maxSharedNames = 64
	// OtherTasks names the account of tasks that have too many names to keep apart.
	OtherTasks = "(other tasks)"
)

// State is all that an Accountant has learnt, as plain data.
type State struct {
	// charged is the machine's totals when they were last shared out.
	charged Usage
	// live starts with the account of NoTask.
	live []*liveTask
	// finished accounts are replaced and never changed, so copies share them.
	finished []*Task
	handlers []Handler
	// handlersRan is when any handler had the core.
	handlersRan occupancy

	currentTCB bus.Addr
	started    bool
	lastID     ID

	// ticks is widened from the kernel's count, which was tickCount when last read.
	ticks     uint64
	tickCount uint32
	// taskCount is the kernel's count. It rises before the new task is listed.
	taskCount uint32
	creating  bool
	// unexplained says that a ready list was in the middle of a change at changedAt.
	unexplained bool
	changedAt   Moment
}

func (s *State) clone() *State {
	c := *s
	c.finished, c.handlers, c.live = slices.Clone(s.finished), slices.Clone(s.handlers), slices.Clone(s.live)
	for i, t := range c.live {
		c.live[i] = new(*t)
	}
	return &c
}

// Size gives the bytes that this copy does not share with others.
func (s *State) Size() int {
	return int(unsafe.Sizeof(*s)) + len(s.live)*int(unsafe.Sizeof(liveTask{})) +
		len(s.finished)*int(unsafe.Sizeof(&Task{})) + len(s.handlers)*int(unsafe.Sizeof(Handler{}))
}

// file keeps the account of a task that has finished.
func (s *State) file(task *Task) {
	if len(s.finished) < maxSeparate {
		s.finished = append(s.finished, task)
		return
	}
	shared := s.finished[maxSeparate:]
	sameName := func(t *Task) bool { return t.Name == task.Name }
	if len(shared) >= maxSharedNames && !slices.ContainsFunc(shared, sameName) {
		task.Name = OtherTasks
	}
	if i := slices.IndexFunc(shared, sameName); i >= 0 {
		shared[i] = new(*shared[i])
		shared[i].absorb(task)
	} else {
		s.finished = append(s.finished, task)
	}
}

// Snapshot copies the accounts, to go with a snapshot of the machine.
func (a *Accountant) Snapshot() *State { return a.state.clone() }

// Restore goes back, or forward, to a Snapshot. Listeners are not told.
func (a *Accountant) Restore(s *State) {
	a.state = *s.clone()
	a.byTCB = make(map[bus.Addr]*liveTask, len(s.live))
	for _, t := range a.state.live {
		a.byTCB[t.tcb] = t
	}
	a.current = a.byTCB[s.currentTCB]
}
