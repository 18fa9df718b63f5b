package read

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

func (t *table) run(place runPlace) (*tableRun, error) {
	if run := t.current[place]; run != nil {
		return run, nil
	}
	if len(t.runs) == maxRuns {
		return nil, errTooManyRuns
	}
	place.name, place.group = strings.Clone(place.name), strings.Clone(place.group)
	run := &tableRun{Run: turnaround.Run{Name: cmp.Or(place.name, t.notes.file), Group: place.group, Source: turnaround.Printed}, title: t.title}
	t.runs, t.current[place] = append(t.runs, run), run
	run.section, run.column = t.sections, place.column
	return run, nil
}

func (t *table) addTask(place runPlace, task turnaround.Task) error {
	run, err := t.run(place)
	if err == nil {
		// The name must not keep its whole row in memory.
		task.Name = strings.Clone(squeeze(task.Name))
		run.Tasks, run.lines = append(run.Tasks, task), append(run.lines, t.line)
	}
	return err
}

func (t *table) finish() error {
	if !t.layout.ours {
		t.dropSummaries()
	}
	t.runs = slices.DeleteFunc(t.runs, func(run *tableRun) bool { return len(run.Tasks) == 0 && run.totalLine == 0 })
	if len(t.runs) == 0 || !t.layout.labelled && t.isMostlyOtherLines() {
		return errNoTable
	}
	// A run whose first cell is empty still keeps its place, as the first is the base.
	slices.SortStableFunc(t.runs, func(a, b *tableRun) int { return cmp.Or(a.section-b.section, a.column-b.column) })
	for _, run := range t.runs {
		if t.sections > 1 && !t.layout.ours {
			run.Group = cmp.Or(run.Group, run.title)
		}
		if err := t.finishRun(run); err != nil {
			return err
		}
	}
	return nil
}

// isMostlyOtherLines keeps a few lines of a log such as "retries, 3" from passing for a table.
func (t *table) isMostlyOtherLines() bool {
	rows := len(t.runs[0].Tasks)
	return rows < 2 || rows < t.layout.header || rows < len(t.notes.notes)+t.notes.more
}

func (t *table) finishRun(run *tableRun) error {
	lines := map[string]int{}
	for i, task := range run.Tasks {
		key := turnaround.Key(task.Name)
		if t.line = run.lines[i]; lines[key] > 0 {
			return fmt.Errorf("%s has %s already, on line %d: give each repeat a column or a run of its own", quote(run.Name), quote(task.Name), lines[key])
		}
		if lines[key] = t.line; task.Counters == nil {
			run.Tasks[i].Counters = turnaround.Counters{}
		}
	}
	if err := check(&run.Run); err != nil {
		return err
	}
	if total := run.Totals().Turnaround; run.total != nil && *run.total != total {
		t.notes.add(run.totalLine, fmt.Sprintf("%s has a total of %v, but its tasks give %v, which is used", quote(run.Name), *run.total, total))
	} else if t.layout.ours && run.totalLine == 0 {
		t.notes.add(t.line, fmt.Sprintf("%s has no row of totals: was the table cut short?", quote(run.Name)))
	}
	return t.in.add(run.Run)
}

// dropSummaries drops a row from all runs or from none, so that they keep the same tasks.
func (t *table) dropSummaries() {
	type row struct {
		line int
		name string
	}
	verdicts := map[row]verdict{}
	for _, run := range t.runs {
		candidates := make([]candidate, len(run.Tasks))
		for i, task := range run.Tasks {
			candidates[i] = candidate{name: task.Name, ticks: *task.Turnaround}
		}
		for i, v := range judge(candidates) {
			if r := (row{run.lines[i], candidates[i].name}); v > verdicts[r] {
				verdicts[r] = v
			}
		}
	}
	told := map[row]bool{}
	for _, run := range t.runs {
		kept := 0
		for i, task := range run.Tasks {
			r := row{run.lines[i], task.Name}
			if verdicts[r] != isNoTask {
				run.Tasks[kept], run.lines[kept] = task, r.line
				kept++
			}
			if verdicts[r] == isNoTask && !told[r] {
				t.notes.add(r.line, fmt.Sprintf("passed over %s, which looks like a summary", quote(r.name)))
			} else if verdicts[r] == mayBeSummary && !told[r] {
				t.notes.add(r.line, fmt.Sprintf("took %s for a task, though it may be a summary", quote(r.name)))
			}
			if verdicts[r] != isTask {
				told[r] = true
			}
		}
		run.Tasks, run.lines = run.Tasks[:kept], run.lines[:kept]
	}
}
