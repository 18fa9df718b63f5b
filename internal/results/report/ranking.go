package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

// place is a run's position in a ranking. Ties share a rank; 0 is none.
type place struct {
	rank int
	run  *turnaround.Run
}

func (g group) places() []place {
	var places []place
	var before float64
	for i, run := range g.By.Rank(g.runs) {
		p := place{i + 1, run}
		value, ok := g.By.Of(run)
		if g.By == turnaround.ByMisses && g.undercounted(run) {
			value = math.NaN() // ties with nothing
		}
		if !ok {
			p.rank = 0
		} else if i > 0 && value == before {
			p.rank = places[i-1].rank
		}
		places, before = append(places, p), value
	}
	return places
}

func (g group) ranking() grid {
	t := grid{Title: g.title(fmt.Sprintf("Ranked by %s; changes are from %s", g.By.Title(), g.baseLabel()))}
	metrics := g.metrics(g.runs)
	if len(metrics) == 0 {
		t.Title, metrics = g.title("No run has a result"), append(metrics, g.By)
	}
	if at := slices.Index(metrics, g.By); at > 0 {
		metrics = slices.Insert(slices.Delete(metrics, at, at+1), 0, g.By)
	}
	t.addNumbers("rank")
	t.addText("run")
	// Where all are judged by their responses, a count of 0 would read as if there were no tasks.
	counted := anyHas(g.runs, turnaround.ByTotal) || !anyHas(g.runs, turnaround.ByWorstResponse)
	if counted {
		t.addNumbers("tasks")
	}
	for _, m := range metrics {
		name := m.Title()
		if m != m.Whole() && m.Whole() == turnaround.Lead(g.runs) {
			name, _, _ = strings.Cut(name, "'")
		} else if m == turnaround.ByTotal && tasksWaited(g.runs) {
			name = "total as printed"
		}
		t.addNumbers(name, changeColumn)
	}
	for _, p := range g.places() {
		cells := []cell{plain(absent), plain(g.labels[p.run])}
		if counted {
			cells = append(cells, plain(strconv.Itoa(len(p.run.Finished()))))
		}
		if p.rank > 0 {
			cells[0] = plain(strconv.Itoa(p.rank))
		}
		for _, m := range metrics {
			cells = append(cells, figure(m, p.run), g.figureChange(m, p.run))
		}
		t.Rows = append(t.Rows, cells)
	}
	return t
}
