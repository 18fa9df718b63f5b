package report

import (
	"bytes"
	"cmp"
	_ "embed"
	"html/template"
	"io"
	"slices"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

//go:embed page.html
var pageTemplate string

const (
	// maxCharted is how many runs of a group are shown task by task; the page has
	// as many colours.
	maxCharted = 6
	// maxTotals is how many runs of a group have a bar for their totals.
	maxTotals = 24
)

type page struct {
	Title, Intro string
	Remarks      []string
	Overview     []grid
	Sections     []section
}

// section is one group's part of the page.
type section struct {
	Name string
	// Charted is fewer than Runs if only the base and the best are in the charts.
	Runs, Charted int
	Legend        []bar
	Totals        []chart
	Turnaround    chart
	Cost          chart
	CostLegend    []bar
	// Reweighted says that a firmware's cost is not the sum of its parts.
	Reweighted bool
	Schedules  []schedule
	Grids      []grid
}

// WriteHTML writes one page that needs no other file, network or script.
func (r *Report) WriteHTML(w io.Writer) error {
	p := page{Title: cmp.Or(r.Title, "Turnaround"), Intro: r.Intro, Remarks: r.Remarks()}
	if r.Layout == Summary {
		p.Overview = r.grids()
	}
	for _, g := range r.groups() {
		p.Sections = append(p.Sections, r.section(g))
	}
	parsed, err := template.New("page").Parse(pageTemplate)
	if err != nil {
		return err
	}
	var out bytes.Buffer
	if err := parsed.Execute(&out, p); err != nil {
		return err
	}
	_, err = out.WriteTo(w)
	return err
}

func (r *Report) section(g group) section {
	charted := g.best(r.By, maxCharted)
	s := section{Name: g.name, Runs: len(g.runs), Charted: len(charted.runs), Turnaround: charted.turnaroundChart()}
	for i, run := range charted.runs {
		s.Legend = append(s.Legend, bar{Label: g.labels[run], Colour: i})
		if run.Accounting != nil && run.Accounting.Schedule != nil {
			s.Schedules = append(s.Schedules, scheduleOf(g.labels[run], i, run.Accounting.Schedule, charted.longestSchedule()))
		}
	}
	for _, m := range g.metrics() {
		if m != turnaround.ByCycles || m == r.By {
			s.Totals = append(s.Totals, g.best(r.By, maxTotals).totalsChart(m, charted.runs))
		}
	}
	s.Cost, s.CostLegend, s.Reweighted = charted.costChart()
	if r.Layout == Ranked {
		s.Grids = append(s.Grids, g.ranking(r.By))
	}
	s.Grids = append(s.Grids, charted.turnarounds(), charted.counters(), charted.inputs())
	s.Grids = slices.DeleteFunc(s.Grids, func(g grid) bool { return len(g.Rows) == 0 })
	return s
}

// best narrows a large group to its base and the best of the others.
func (g group) best(by turnaround.Metric, most int) group {
	if len(g.runs) > most {
		g.runs = append([]*turnaround.Run{g.base()}, by.Rank(g.runs[1:])[:most-1]...)
	}
	return g
}
