package tasks

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pulpemu/pulpemu/csr"
)

// Report is the accounts at one moment. Outside, the CPU of the Tasks and the
// Handlers add up to Total.
type Report struct {
	// Outside is what ran as NoTask. Only its Name, CPU and Interrupted hold.
	Outside Task
	// Tasks are in the order of their creation, and no two have the same name.
	Tasks    []Task
	Handlers []Handler
	Total    Usage
	Masked   Masked
	// Rewound says that the machine has been taken back without the accounts, which are void.
	Rewound bool

	handlersRan     occupancy
	unusedDeadlines []string
}

// Report gives the accounts so far, and leaves them as they are.
func (a *Accountant) Report() *Report {
	books := &Accountant{machine: a.machine, kernel: a.kernel, words: a.words, deadlines: a.deadlines}
	books.Restore(&a.state)
	rewound := a.state.rewound || a.machine.Now() < a.state.charged.Cycles
	books.charge()
	books.settle()
	s, now := &books.state, books.now()

	s.gatherTraps(s.live[0])
	r := &Report{
		Outside: s.live[0].Task, Total: s.charged, Rewound: rewound,
		handlersRan: s.handlersRan, unusedDeadlines: books.unusedDeadlines(),
	}
	for _, task := range s.finished {
		r.Tasks = append(r.Tasks, *task)
	}
	for _, t := range s.live[1:] {
		r.Tasks = append(r.Tasks, *s.close(t, now))
	}
	for i := range r.Tasks {
		r.Tasks[i].Latency.sumUp()
		r.Tasks[i].Response.sumUp()
	}
	r.Handlers = s.handlers
	for i := range r.Handlers {
		if h := &r.Handlers[i]; h.Cause&csr.Interrupt != 0 {
			h.WorstLatency = s.latencies[h.Cause%interruptLines]
		}
	}
	slices.SortFunc(r.Tasks, func(a, b Task) int { return cmp.Compare(a.ID, b.ID) })
	slices.SortFunc(r.Handlers, func(a, b Handler) int { return cmp.Compare(a.Cause, b.Cause) })
	r.Masked = a.longestMasked(r.Handlers)
	nameApart(r.Tasks)
	return r
}

func nameApart(tasks []Task) {
	uses := map[string]int{}
	for i := range tasks {
		t := &tasks[i]
		if t.Instances > 1 {
			t.Name = fmt.Sprintf("%s x%d", t.Name, t.Instances)
		}
		for base := t.Name; uses[t.Name] > 0; {
			uses[base]++
			t.Name = fmt.Sprintf("%s #%d", base, uses[base])
		}
		uses[t.Name]++
	}
}
