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
	// handlers has the traps of the finished tasks.
	handlers []Handler
	// handovers counts traps and mrets.
	handovers uint64
	// latencies has the worst of each interrupt line.
	latencies [interruptLines]Stretch
	// handlersRan is when any handler had the core.
	handlersRan occupancy

	currentTCB bus.Addr
	started    bool
	startedAt  bus.Cycle
	lastID     ID
	// withDeadlines has the names of the tasks that have had one. Copies share it.
	withDeadlines []string
	// rewound says that the machine has gone back without the accounts.
	rewound bool

	// ticks is widened from the kernel's count, which was tickCount when last read.
	ticks     uint64
	tickCount uint32
	// taskCount is the kernel's count. It rises before the new task is listed.
	taskCount uint32
	creating  bool
	// unexplained says that a ready list was in the middle of a change at changedAt.
	unexplained bool
	changedAt   Moment
	// pendingUnexplained and pendedAt are the same for xPendingReadyList.
	pendingUnexplained bool
	pendedAt           Elapsed
	// postponed has the moments of the ticks that the kernel has yet to count, after its tick postponedAfter.
	postponed      []Elapsed
	postponedAfter uint64

	// sampleBytes is the size of the histograms' parts that no earlier copy shares.
	sampleBytes int
}

func (s *State) clone() *State {
	c := *s
	c.finished, c.handlers, c.live = slices.Clone(s.finished), slices.Clone(s.handlers), slices.Clone(s.live)
	c.postponed, c.sampleBytes = slices.Clone(s.postponed), 0
	for i, t := range c.live {
		c.sampleBytes += t.Latency.samples.share() + t.Response.samples.share()
		c.live[i] = new(*t)
		c.live[i].traps = slices.Clone(t.traps)
	}
	return &c
}

// Size gives the bytes that this copy does not share with others.
func (s *State) Size() int {
	handlers := len(s.handlers)
	for _, t := range s.live {
		handlers += len(t.traps)
	}
	return s.sampleBytes + int(unsafe.Sizeof(*s)) + len(s.live)*int(unsafe.Sizeof(liveTask{})) +
		len(s.finished)*int(unsafe.Sizeof(&Task{})) + handlers*int(unsafe.Sizeof(Handler{}))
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
	clear(a.recent[:])
	a.byTCB = make(map[bus.Addr]*liveTask, len(s.live))
	for _, t := range a.state.live {
		a.byTCB[t.tcb] = t
	}
	a.current = a.byTCB[s.currentTCB]
}
