package report

import (
	"slices"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

// mostGroups bounds the groups that are set side by side, and those that are charted.
const mostGroups = 12

// labelsIn gives the labels of all the groups' runs, once each, and their positions.
func labelsIn(groups []group) (labels []string, positions map[string]int) {
	positions = map[string]int{}
	for _, g := range groups {
		for _, run := range g.runs {
			if _, ok := positions[g.labels[run]]; !ok {
				positions[g.labels[run]], labels = len(labels), append(labels, g.labels[run])
			}
		}
	}
	return labels, positions
}

// overviewMetrics leaves out the cycles, which say little of a scheduler, and in
// a Summary the printed total, which may mislead.
func (r *Report) overviewMetrics() []turnaround.Metric {
	return slices.DeleteFunc(r.metrics(turnaround.All(r.Runs)), func(m turnaround.Metric) bool {
		return m != r.By && (m == turnaround.ByCycles || m == turnaround.ByTotal && r.Layout == Summary)
	})
}

// overview has a table for each figure, with a column for each group. It is empty
// unless there are a few groups.
func (r *Report) overview(groups []group) (grids []grid) {
	if len(groups) < 2 || len(groups) > mostGroups {
		return nil
	}
	labels, positions := labelsIn(groups)
	for _, m := range r.overviewMetrics() {
		t := grid{Title: r.heading(m)}
		t.addText("")
		for _, label := range labels {
			t.Rows = append(t.Rows, append([]cell{plain(label)}, make([]cell, 2*len(groups))...))
		}
		for i, g := range groups {
			t.addNumbers(g.name, changeColumn)
			for _, run := range g.runs {
				row := t.Rows[positions[g.labels[run]]]
				row[1+2*i], row[2+2*i] = figure(m, run), g.figureChange(m, run)
			}
		}
		grids = append(grids, t)
	}
	return withRows(append(grids, r.published(groups)))
}

func (r *Report) published(groups []group) grid {
	t := grid{Title: "Change in the total as the publication counts it, from each task's first instruction"}
	t.addText("")
	for _, g := range groups {
		t.addNumbers(g.name)
	}
	for _, p := range r.Published {
		ours, theirs := []cell{plain(p.Name + ", here")}, []cell{plain(p.Name + ", published")}
		for _, g := range groups {
			here := plain(absent)
			if at := slices.IndexFunc(g.runs, func(run *turnaround.Run) bool { return run.Name == p.Name }); at >= 0 {
				here = g.figureChange(turnaround.ByTotal, g.runs[at])
			}
			ours, theirs = append(ours, here), append(theirs, plain(p.Changes[g.name]))
		}
		t.Rows = append(t.Rows, ours, theirs)
	}
	return t
}
