package report

import (
	"cmp"
	"slices"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

// grids gives the tables of the report's layout.
func (r *Report) grids() []grid {
	groups := r.groups()
	grids := r.overview(groups)
	if r.Layout == Summary && len(grids) > 0 {
		return grids
	}
	for _, g := range groups {
		if r.Layout == Detailed {
			grids = append(append(grids, g.inputs()), g.details()...)
		} else {
			grids = append(grids, g.ranking())
		}
	}
	return withRows(grids)
}

func withRows(grids []grid) []grid {
	return slices.DeleteFunc(grids, func(g grid) bool { return len(g.Rows)+len(g.Totals) == 0 })
}

// inputs explains the labels, unless they are the runs' own names.
func (g group) inputs() grid {
	t := grid{Title: g.name}
	t.addText("run", "input")
	if slices.ContainsFunc(g.runs, func(run *turnaround.Run) bool { return g.labels[run] != cmp.Or(run.Input, run.Name) }) {
		for _, run := range g.runs {
			t.Rows = append(t.Rows, []cell{plain(g.labels[run]), plain(cmp.Or(run.Input, run.Name))})
		}
	}
	return t
}

// details gives the tables that have a row for each task.
func (g group) details() []grid {
	tasks, lead := g.tasks(), turnaround.Lead(g.runs)
	if !g.By.InTicks() && g.By != turnaround.ByCycles && !anyHas(g.runs, turnaround.ByTotal) {
		return []grid{g.responseTable(), g.counters(tasks)}
	}
	leading := g.turnarounds(tasks, lead)
	if anyHas(g.runs, turnaround.ByLastFinish) {
		g.addTotal(&leading, "last finish", turnaround.ByLastFinish)
	}
	if g.By == turnaround.ByLongest {
		g.addTotal(&leading, "longest", g.By)
	}
	if !slices.ContainsFunc(g.runs, func(run *turnaround.Run) bool { return run.Machine == nil }) {
		g.addTotal(&leading, "cycles of the run", turnaround.ByCycles)
	}
	grids := []grid{leading}
	if lead != turnaround.ByTotal && tasksWaited(g.runs) {
		printed := g.turnarounds(tasks, turnaround.ByTotal)
		printed.Title += ", as printed, without the wait for the first instruction"
		grids = append(grids, printed)
	}
	if g.showsResponses(g.runs) {
		grids = append(grids, g.responseTable())
	}
	return append(grids, g.counters(tasks))
}

func (g group) turnaroundTitle(m turnaround.Metric) string {
	if m == turnaround.ByFromCreation {
		return g.title("Turnaround from creation in " + g.unit(m))
	}
	return g.title("Turnaround in " + g.unit(m))
}

// turnarounds has a column for each run or, where the runs have few tasks in
// common, a row for each task of each run.
func (g group) turnarounds(tasks matrix[turnaround.Task], m turnaround.Metric) grid {
	t := grid{Title: g.turnaroundTitle(m)}
	sideBySide := dense(len(tasks.rows), len(g.runs), tasks.count)
	if sideBySide {
		t.addText("task")
		t.addNumbers(g.baseLabel())
		for _, run := range g.runs[1:] {
			t.addNumbers(g.labels[run], changeColumn)
		}
	} else {
		t.addText("task", "run")
		t.addNumbers("turnaround", changeColumn)
	}
	for _, row := range tasks.rows {
		at := func(column int) (value, delta cell) {
			return taskFigure(m, row.in[column]), changeIf(taskChange(m, row.in[0], row.in[column]))
		}
		columns := row.columns()
		if sideBySide {
			columns = g.columns()
		}
		t.Rows = append(t.Rows, g.rows(&t, taskName(row), columns, at)...)
	}
	if anyHas(g.runs, m|turnaround.OfCritical) {
		g.addTotal(&t, "critical"+criticalMark, m|turnaround.OfCritical)
		g.addTotal(&t, "other", m|turnaround.OfOthers)
	}
	if len(tasks.rows) == 0 {
		t.Title, t.Columns[0].Name = g.name, ""
		return t
	}
	g.addTotal(&t, "total", m)
	return t
}

func (g group) columns() []int {
	columns := make([]int, len(g.runs))
	for i := range columns {
		columns[i] = i
	}
	return columns
}

// rows sets one thing's figures side by side or, if the run is one of the table's
// keys, one below the other.
func (g group) rows(t *grid, name string, columns []int, at func(column int) (value, delta cell)) (rows [][]cell) {
	row := []cell{plain(name)}
	for _, column := range columns {
		value, delta := at(column)
		if t.keys > 1 {
			rows = append(rows, []cell{row[0], plain(g.labels[g.runs[column]]), value, delta})
		} else if row = append(row, value); column > 0 {
			row = append(row, delta)
		}
	}
	if t.keys > 1 {
		return rows
	}
	return [][]cell{row}
}

func (g group) addTotal(t *grid, name string, m turnaround.Metric) {
	t.Totals = append(t.Totals, g.rows(t, name, g.columns(), func(column int) (value, delta cell) {
		return figure(m, g.runs[column]), g.figureChange(m, g.runs[column])
	})...)
}

func taskFigure(m turnaround.Metric, task *turnaround.Task) cell {
	switch {
	case task == nil:
		return plain("missing")
	case task.Turnaround == nil:
		return plain("unfinished")
	case m.OfTask(task) == nil:
		return plain(absent)
	case *m.OfTask(task) != *task.Turnaround:
		return ticks(*m.OfTask(task), nil)
	}
	return ticks(*task.Turnaround, task.Range)
}

func (g group) counters(tasks matrix[turnaround.Task]) grid {
	t := grid{Title: g.title("Counters and cost")}
	names := first(mostNames, counterNames(g.runs, 1))
	t.addText("task", "run")
	t.addNumbers(names...)
	t.addNumbers("cost")
	if len(g.runs) > 1 {
		t.addNumbers(changeColumn)
	}
	for _, row := range tasks.rows {
		name := row.name
		for _, column := range row.columns() {
			task := row.in[column]
			if len(task.Counters) == 0 && task.Cost == nil {
				continue
			}
			cells := []cell{plain(name), plain(g.labels[g.runs[column]])}
			for _, counter := range names {
				if n, ok := task.Counters[counter]; ok {
					cells = append(cells, count(n))
				} else {
					cells = append(cells, plain(absent))
				}
			}
			cost, delta := plain(absent), cell{}
			if task.Cost != nil {
				cost = count(*task.Cost)
				if base := row.in[0]; column > 0 && base != nil && base.Cost != nil {
					delta = change(turnaround.Percent(*base.Cost, *task.Cost))
				}
			}
			t.Rows, name = append(t.Rows, append(cells, cost, delta)[:len(t.Columns)]), ""
		}
	}
	return t
}
