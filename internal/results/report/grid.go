package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
	"github.com/pulpemu/pulpemu/internal/text"
)

// A grid is a table before it takes the form of text, Markdown, LaTeX or HTML.
type grid struct {
	Title   string
	Columns []column
	Rows    [][]cell
	// Totals are rows set apart below the others.
	Totals [][]cell
	// keys is how many columns say what a row is about.
	keys int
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

// changeColumn names a column that belongs to the one before it.
const changeColumn = "change"

// addText ends the key columns.
func (g *grid) addText(names ...string) {
	for _, name := range names {
		g.Columns = append(g.Columns, column{Name: plain(name).Text})
	}
	g.keys = len(g.Columns)
}

func (g *grid) addNumbers(names ...string) {
	for _, name := range names {
		g.Columns = append(g.Columns, column{Name: plain(name).Text, Number: true})
	}
}

// hasChange says whether the column behind this one belongs to it.
func (g *grid) hasChange(column int) bool {
	return column >= g.keys && column+1 < len(g.Columns) && g.Columns[column+1].Name == changeColumn
}

// widths gives each column's width in characters, with the gap behind it. If
// spanning, a heading also stands over its column's change.
func (g *grid) widths(spanning bool) []int {
	const gap = 2
	widths := make([]int, len(g.Columns))
	for _, row := range slices.Concat(g.Rows, g.Totals) {
		for i, c := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(c.Text)+gap)
		}
	}
	for i := 0; i < len(widths); i++ {
		heading := utf8.RuneCountInString(g.Columns[i].Name) + gap
		if spanning && g.hasChange(i) {
			widths[i] = max(widths[i], heading-widths[i+1])
			i++
		} else {
			widths[i] = max(widths[i], heading)
		}
	}
	return widths
}

func sum(widths []int) (total int) {
	for _, width := range widths {
		total += width
	}
	return total
}

// split cuts a grid that is wider than a sheet of paper into several, each with
// the key columns.
func (g *grid) split(widths []int, room int) []grid {
	if sum(widths) <= room || g.keys == len(widths) {
		return []grid{*g}
	}
	var parts []grid
	for from, to := g.keys, g.keys; from < len(widths); from = to {
		for to < len(widths) {
			next := to + 1
			if g.hasChange(to) {
				next++
			}
			if to > from && sum(widths[:g.keys])+sum(widths[from:next]) > room {
				break
			}
			to = next
		}
		cut := func(rows [][]cell) (part [][]cell) {
			for _, row := range rows {
				part = append(part, slices.Concat(row[:g.keys], row[from:to]))
			}
			return part
		}
		part := grid{g.Title, slices.Concat(g.Columns[:g.keys], g.Columns[from:to]), cut(g.Rows), cut(g.Totals), g.keys}
		if len(parts) > 0 {
			part.Title += " (continued)"
		}
		parts = append(parts, part)
	}
	return parts
}

// plain shortens a very long text, since every row is padded to the longest.
func plain(s string) cell {
	const half = 80
	if utf8.RuneCountInString(s) > 2*half {
		runes := []rune(s)
		s = string(runes[:half]) + "…" + string(runes[len(runes)-half:])
	}
	return cell{Text: text.Printable(s)}
}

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
	switch shown := fmt.Sprintf("%+.1f%%", percent); {
	case math.IsInf(percent, 0):
		return cell{"from 0", worse}
	case shown[1:] == "0.0%":
		return plain(shown[1:])
	case percent < 0:
		return cell{shown, better}
	default:
		return cell{shown, worse}
	}
}

// changeIf is change, or says that there is none.
func changeIf(percent float64, ok bool) cell {
	if !ok {
		return plain(absent)
	}
	return change(percent)
}

// figure shows one of a run's totals.
func figure(m turnaround.Metric, run *turnaround.Run) cell {
	value, ok := m.Of(run)
	switch spread := m.Spread(run); {
	case run.Error != "":
		return cell{"failed", worse}
	case !ok:
		return plain(absent)
	case spread != nil:
		return ticks(spread.Median, &spread.Range)
	}
	return plain(m.Text(value))
}

// figureChange shows the change in one of a run's totals.
func (g group) figureChange(m turnaround.Metric, run *turnaround.Run) cell {
	if run == g.base.Run {
		return cell{}
	}
	if m == turnaround.ByMisses && (g.undercounted(run) || g.undercounted(g.base.Run)) {
		return plain(absent)
	}
	return changeIf(g.base.Change(m, run))
}
