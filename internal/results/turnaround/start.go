package turnaround

import (
	"slices"
	"strings"
)

// FindStarts gives the tasks their turnaround from creation where the emulator
// saw it and the firmware did not print it. Firmware counts from a task's own
// first instruction, so a scheduler that starts tasks late seems to finish early.
// inTicks is false where the printed times may be in any unit.
func (r *Run) FindStarts(inTicks bool) {
	if r.Source == Measured {
		for i := range r.Tasks {
			r.Tasks[i].FromCreation = r.Tasks[i].Turnaround
		}
	} else if inTicks {
		for task, account := range r.lives() {
			task.SetStart(account.Start, account.Start+max(*account.Turnaround-*task.Turnaround, 0))
		}
	}
}

// RecallStarts is FindStarts for results that were saved without the turnaround
// from creation. Their starts show whether their times were in ticks.
func (r *Run) RecallStarts() {
	r.FindStarts(false)
	for task, account := range r.lives() {
		if task.Start+*task.Turnaround == account.Start+*account.Turnaround {
			task.SetStart(account.Start, task.Start)
		}
	}
}

// lives pairs the printed tasks that lack a start with their finished accounts,
// where there is no doubt which that is.
func (r *Run) lives() map[*Task]*Account {
	if r.Accounting == nil || r.Repeats != nil {
		return nil
	}
	accounts := map[string]*Account{}
	for i := range r.Accounting.Tasks {
		accounts[Key(r.Accounting.Tasks[i].Name)] = &r.Accounting.Tasks[i]
	}
	claims := map[*Account][]*Task{}
	for i := range r.Tasks {
		if account, ok := findKernelName(accounts, r.Tasks[i].Name); ok {
			claims[account] = append(claims[account], &r.Tasks[i])
		}
	}
	lives := map[*Task]*Account{}
	for account, tasks := range claims {
		task := tasks[0]
		// No task takes longer than it lives, but for the tick in which it was created.
		if len(tasks) == 1 && task.FromCreation == nil && task.Turnaround != nil && account.Turnaround != nil &&
			*task.Turnaround <= *account.Turnaround+1 {
			lives[task] = account
		}
	}
	return lives
}

// findKernelName looks a name up among those of a kernel, which keeps only the
// beginning of a long one.
func findKernelName[T any](byKey map[string]T, name string) (found T, ok bool) {
	for key := Key(name); key != "" && !ok; key = strings.TrimSpace(key[:len(key)-1]) {
		found, ok = byKey[key]
	}
	return found, ok
}

// knowsStarts says whether every finished task has its turnaround from creation.
func (r *Run) knowsStarts() bool {
	return !slices.ContainsFunc(r.Tasks, func(t Task) bool { return t.Turnaround != nil && t.FromCreation == nil }) &&
		(r.Repeats == nil || r.Repeats.FromCreation != nil)
}

// knowsFinishes is knowsStarts, but is content with a start that is not 0.
func (r *Run) knowsFinishes() bool {
	return !slices.ContainsFunc(r.Tasks, func(t Task) bool { return t.Turnaround != nil && t.FromCreation == nil && t.Start == 0 })
}

// LacksStarts says that the run has turnarounds, but none from creation.
func (r *Run) LacksStarts() bool { return r.Error == "" && !r.knowsStarts() }

// LacksFinishes says that the run has turnarounds, but no last finish.
func (r *Run) LacksFinishes() bool { return r.Error == "" && !r.knowsFinishes() }

// Lead gives the total to show first: that from creation if all the runs know it.
func Lead(runs []*Run) Metric {
	if slices.ContainsFunc(runs, (*Run).LacksStarts) {
		return ByTotal
	}
	return ByFromCreation
}
