package report

import (
	"fmt"
	"math"
	"strconv"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

// A grid is a table before it takes the form of text, Markdown or HTML.
type grid struct {
	Title   string
	Columns []column
	Rows    [][]cell
	// Totals are rows set apart below the others.
	Totals [][]cell
}

type column struct {
	Name   string
	Number bool
}

type cell struct {
	Text string
	Tone tone
}

// tone is also the name of a class in the HTML page.
type tone string

const (
	better tone = "better"
	worse  tone = "worse"
)

// absent stands where a run has no such figure.
const absent = "-"

func (g *grid) addText(names ...string) {
	for _, name := range names {
		g.Columns = append(g.Columns, column{Name: name})
	}
}

func (g *grid) addNumbers(names ...string) {
	for _, name := range names {
		g.Columns = append(g.Columns, column{Name: name, Number: true})
	}
}

func plain(text string) cell { return cell{Text: text} }

func count(n uint64) cell { return plain(strconv.FormatUint(n, 10)) }

// ticks shows a median with its range, if there is one.
func ticks(t turnaround.Ticks, r *turnaround.Range) cell {
	if r == nil || r.Min == r.Max {
		return plain(t.String())
	}
	return plain(fmt.Sprintf("%v (%v..%v)", t, r.Min, r.Max))
}

// change shows a percentage. Less is better for all that a report holds.
func change(percent float64) cell {
	switch text := fmt.Sprintf("%+.1f%%", percent); {
	case math.IsInf(percent, 0):
		return cell{"from 0", worse}
	case text[1:] == "0.0%":
		return plain(text[1:])
	case percent < 0:
		return cell{text, better}
	default:
		return cell{text, worse}
	}
}

// Percent gives a change as the tables show it.
func Percent(percent float64) string { return change(percent).Text }

// figure shows one of a run's totals.
func figure(m turnaround.Metric, run *turnaround.Run) cell {
	value, ok := m.Of(run)
	switch {
	case run.Error != "":
		return cell{"failed", worse}
	case !ok:
		return plain(absent)
	case m == turnaround.ByCycles:
		return count(run.Machine.Cycles)
	}
	return ticks(turnaround.Ticks(value), rangeOf(m, run))
}

func rangeOf(m turnaround.Metric, run *turnaround.Run) *turnaround.Range {
	switch {
	case run.Repeats == nil:
		return nil
	case m == turnaround.ByLastFinish:
		return &run.Repeats.LastFinish.Range
	}
	return &run.Repeats.Total.Range
}

// figureChange shows the change in one of a run's totals.
func figureChange(m turnaround.Metric, base, run *turnaround.Run) cell {
	percent, ok := m.Change(base, run)
	switch {
	case run == base:
		return cell{}
	case !ok:
		return plain(absent)
	}
	return change(percent)
}
