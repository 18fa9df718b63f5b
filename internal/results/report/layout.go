package report

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

// grids gives the tables of the report's layout.
func (r *Report) grids() []grid {
	groups := r.groups()
	if r.Layout == Summary {
		return []grid{
			summary(groups, turnaround.ByTotal, "Total turnaround in ticks"),
			summary(groups, turnaround.ByLastFinish, "Last finish in ticks"),
		}
	}
	var grids []grid
	for _, g := range groups {
		if r.Layout == Ranked {
			grids = append(grids, g.ranking(r.By))
		} else {
			grids = append(grids, g.inputs(), g.turnarounds(), g.counters())
		}
	}
	return slices.DeleteFunc(grids, func(g grid) bool { return len(g.Rows) == 0 })
}

// inputs explains the labels, unless they are the runs' own names.
func (g group) inputs() grid {
	var t grid
	t.addText("run", "input")
	if slices.ContainsFunc(g.runs, func(run *turnaround.Run) bool { return g.labels[run] != run.Name }) {
		for _, run := range g.runs {
			t.Rows = append(t.Rows, []cell{plain(g.labels[run]), plain(run.Name)})
		}
	}
	return t
}

func (g group) turnarounds() grid {
	t := grid{Title: g.title("Turnaround in ticks")}
	t.addText("task")
	t.addNumbers(g.labels[g.base()])
	for _, run := range g.runs[1:] {
		t.addNumbers(g.labels[run], "change")
	}
	row := func(name string, at func(column int) (value, delta cell)) []cell {
		cells := []cell{plain(name)}
		for column := range g.runs {
			value, delta := at(column)
			if cells = append(cells, value); column > 0 {
				cells = append(cells, delta)
			}
		}
		return cells
	}
	for _, task := range g.tasks() {
		t.Rows = append(t.Rows, row(task.name, task.turnaround))
	}
	total := func(name string, m turnaround.Metric) []cell {
		return row(name, func(column int) (cell, cell) {
			return figure(m, g.runs[column]), figureChange(m, g.base(), g.runs[column])
		})
	}
	t.Totals = [][]cell{total("total", turnaround.ByTotal), total("last finish", turnaround.ByLastFinish)}
	if !slices.ContainsFunc(g.runs, func(run *turnaround.Run) bool { return run.Machine == nil }) {
		t.Totals = append(t.Totals, total("cycles of the run", turnaround.ByCycles))
	}
	return t
}

func (t taskRow) turnaround(column int) (value, delta cell) {
	task := t.inRun[column]
	switch {
	case task == nil:
		return plain("missing"), plain(absent)
	case task.Turnaround == nil:
		return plain("unfinished"), plain(absent)
	}
	value = ticks(*task.Turnaround, task.Range)
	if percent, ok := t.change(column); ok {
		return value, change(percent)
	}
	return value, plain(absent)
}

func (t taskRow) change(column int) (percent float64, ok bool) {
	base, task := t.inRun[0], t.inRun[column]
	if column == 0 || base == nil || task == nil || base.Turnaround == nil || task.Turnaround == nil {
		return 0, false
	}
	return turnaround.Percent(*base.Turnaround, *task.Turnaround), true
}

func (g group) counters() grid {
	t := grid{Title: g.title("Counters and cost")}
	names := counterNames(g.runs, 1)
	t.addText("task", "run")
	t.addNumbers(names...)
	t.addNumbers("cost")
	if len(g.runs) > 1 {
		t.addNumbers("change")
	}
	for _, row := range g.tasks() {
		name := row.name
		for column, task := range row.inRun {
			if task == nil || len(task.Counters) == 0 && task.Cost == nil {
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
				if base := row.inRun[0]; column > 0 && base != nil && base.Cost != nil {
					delta = change(turnaround.Percent(*base.Cost, *task.Cost))
				}
			}
			t.Rows, name = append(t.Rows, append(cells, cost, delta)[:len(t.Columns)]), ""
		}
	}
	return t
}

// place is a run's position in a ranking. Ties share a rank; 0 is none.
type place struct {
	rank int
	run  *turnaround.Run
}

func (g group) places(by turnaround.Metric) []place {
	var places []place
	var before float64
	for i, run := range by.Rank(g.runs) {
		p := place{i + 1, run}
		value, ok := by.Of(run)
		if !ok {
			p.rank = 0
		} else if i > 0 && value == before {
			p.rank = places[i-1].rank
		}
		places, before = append(places, p), value
	}
	return places
}

// metrics gives the figures that some run of the group has.
func (g group) metrics() []turnaround.Metric {
	all := []turnaround.Metric{turnaround.ByTotal, turnaround.ByLastFinish, turnaround.ByCycles}
	return slices.DeleteFunc(all, func(m turnaround.Metric) bool {
		return !slices.ContainsFunc(g.runs, func(run *turnaround.Run) bool { _, ok := m.Of(run); return ok })
	})
}

func (g group) ranking(by turnaround.Metric) grid {
	t := grid{Title: g.title(fmt.Sprintf("Ranked by %s; changes are from %s", by.Title(), g.labels[g.base()]))}
	metrics := g.metrics()
	if len(metrics) == 0 {
		t.Title, metrics = g.title("No run has a result"), append(metrics, by)
	}
	t.addNumbers("rank")
	t.addText("run")
	t.addNumbers("tasks")
	for _, m := range metrics {
		t.addNumbers(m.Title(), "change")
	}
	for _, p := range g.places(by) {
		cells := []cell{plain(absent), plain(g.labels[p.run]), plain(strconv.Itoa(len(p.run.Finished())))}
		if p.rank > 0 {
			cells[0] = plain(strconv.Itoa(p.rank))
		}
		for _, m := range metrics {
			cells = append(cells, figure(m, p.run), figureChange(m, g.base(), p.run))
		}
		t.Rows = append(t.Rows, cells)
	}
	return t
}

func summary(groups []group, m turnaround.Metric, title string) grid {
	t := grid{Title: title}
	t.addText("")
	rows := map[string]int{}
	for i, g := range groups {
		t.addNumbers(g.name, "change")
		for _, run := range g.runs {
			label := g.labels[run]
			at, ok := rows[label]
			if !ok {
				at, rows[label] = len(t.Rows), len(t.Rows)
				t.Rows = append(t.Rows, append([]cell{plain(label)}, make([]cell, 2*len(groups))...))
			}
			t.Rows[at][1+2*i], t.Rows[at][2+2*i] = figure(m, run), figureChange(m, g.base(), run)
		}
	}
	return t
}
