package tasks

import (
	"cmp"
	"fmt"
	"slices"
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

	handlersRan occupancy
}

// Report gives the accounts so far, and leaves them as they are.
func (a *Accountant) Report() *Report {
	books := &Accountant{machine: a.machine, kernel: a.kernel, words: a.words}
	books.Restore(&a.state)
	books.charge()
	books.settle()
	s, now := &books.state, books.now()

	r := &Report{Outside: s.live[0].Task, Handlers: s.handlers, Total: s.charged, handlersRan: s.handlersRan}
	for _, task := range s.finished {
		r.Tasks = append(r.Tasks, *task)
	}
	for _, t := range s.live[1:] {
		r.Tasks = append(r.Tasks, t.closed(now))
	}
	slices.SortFunc(r.Tasks, func(a, b Task) int { return cmp.Compare(a.ID, b.ID) })
	slices.SortFunc(r.Handlers, func(a, b Handler) int { return cmp.Compare(a.Cause, b.Cause) })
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
