package report

import (
	"slices"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

func (g group) responseTable() grid {
	const m = turnaround.ByWorstResponse
	t := grid{Title: g.title("Responses")}
	t.addText("task", "run")
	t.addNumbers(m.Title(), changeColumn, "deadline", "misses")
	for _, row := range g.responses().rows {
		for _, column := range row.columns() {
			base, r := row.in[0], row.in[column]
			cells := []cell{plain(row.name), plain(g.labels[g.runs[column]]), plain(absent), {}, plain(absent), plain(absent)}
			if r.Critical {
				cells[0].Text += criticalMark
			}
			if r.Worst != nil {
				if cells[2] = plain(m.Text(float64(*r.Worst))); column > 0 && base != nil && base.Worst != nil {
					cells[3] = change(turnaround.Percent(*base.Worst, *r.Worst))
				}
			}
			if r.Open {
				cells[2].Text = "over " + cells[2].Text
			}
			if r.Deadline > 0 {
				cells[4], cells[5] = plain(m.Text(float64(r.Deadline))), count(r.Misses)
			}
			t.Rows = append(t.Rows, cells)
		}
	}
	for i := 0; i < len(g.runs) && len(t.Rows) > 0; i++ {
		run := g.runs[i]
		t.Totals = append(t.Totals, []cell{plain(respondents(run)), plain(g.labels[run]), figure(m, run), g.figureChange(m, run), {}, figure(turnaround.ByMisses, run)})
	}
	return t
}

// respondents says whose responses a run is judged by.
func respondents(run *turnaround.Run) string {
	switch {
	case slices.ContainsFunc(run.Responses, func(r turnaround.Response) bool { return r.Critical }):
		return "critical" + criticalMark
	case slices.ContainsFunc(run.Responses, func(r turnaround.Response) bool { return r.Deadline > 0 }):
		return "with a deadline"
	}
	return "all"
}
