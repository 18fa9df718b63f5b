package turnaround

import (
	"slices"
	"strings"
)

// SetStarts gives printed tasks the Start at which they end when the kernel saw
// them finish. Firmware counts from a task's own first instruction, so without
// this a scheduler that starts tasks late would seem to finish early.
func (a *Accounting) SetStarts(printed []Task) {
	finishes := map[string]Ticks{}
	for _, account := range a.Tasks {
		if key := Key(account.Name); account.Turnaround != nil {
			finishes[key] = max(finishes[key], account.Start+*account.Turnaround)
		}
	}
	for i := range printed {
		task := &printed[i]
		// The kernel keeps only the beginning of a long name.
		for key := Key(task.Name); key != ""; key = strings.TrimSpace(key[:len(key)-1]) {
			if finish, ok := finishes[key]; ok {
				task.Start = max(finish-*task.Turnaround, 0)
				break
			}
		}
	}
}

// AlignStarts forgets the starts of printed tasks wherever they are set against
// a log, which has none: a run and its own log must not differ.
func AlignStarts(runs []Run) {
	for _, group := range Groups(runs) {
		if !slices.ContainsFunc(group, func(r *Run) bool { return r.Source == Printed && r.Machine == nil }) {
			continue
		}
		for _, run := range group {
			for i := 0; i < len(run.Tasks) && run.Source == Printed; i++ {
				run.Tasks[i].Start = 0
			}
		}
	}
}
