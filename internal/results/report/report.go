// Package report shows the results of runs as tables, CSV, JSON, charts and an HTML page.
package report

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

// Report is runs and how to show them. Changes are from the first run of each
// group.
type Report struct {
	// Title heads the HTML page, and Intro is an optional paragraph under it.
	Title, Intro string
	Runs         []turnaround.Run
	Layout       Layout
	// By orders the Ranked layout, and is shown in all.
	By turnaround.Metric
	// OwnUnit says that printed turnarounds may not be in ticks.
	OwnUnit bool
	// Notes come last among the Remarks.
	Notes []string
	// Published is set beside the overview of the groups.
	Published []Published
}

// Published is the change in total turnaround that a publication gives for the
// runs of a name, by their group.
type Published struct {
	Name    string
	Changes map[string]string
}

// Layout chooses the tables. JSON is the same in all.
type Layout uint8

// The layouts. Where there are groups, each begins with their overview, which
// has a row for each name of a run and a column for each group.
const (
	// Detailed has a row for each task, and suits a few runs.
	Detailed Layout = iota
	// Ranked has a row for each run, the best first.
	Ranked
	// Summary has the overview alone.
	Summary
)

// Format is a form of text output. It is a pflag.Value.
type Format uint8

// The formats.
const (
	Table Format = iota
	CSV
	JSON
	Markdown
	LaTeX
)

func (f Format) String() string { return [...]string{"table", "csv", "json", "markdown", "latex"}[f] }

// Type names the flag's value.
func (Format) Type() string { return "format" }

// Set chooses the format by its name.
func (f *Format) Set(name string) error {
	for candidate := Table; candidate <= LaTeX; candidate++ {
		if candidate.String() == name {
			*f = candidate
			return nil
		}
	}
	return fmt.Errorf("choose %s, %s, %s, %s or %s", Table, CSV, JSON, Markdown, LaTeX)
}

// Write writes the report. Colour concerns the Table format only.
func (r *Report) Write(w io.Writer, format Format, colour bool) error {
	out := bufio.NewWriter(w) // it keeps the first error for Flush
	switch format {
	case JSON:
		return turnaround.WriteJSON(w, r.Runs)
	case CSV:
		r.writeCSV(out)
	case Markdown:
		r.writeMarkdown(out)
	case LaTeX:
		r.writeLaTeX(out)
	default:
		r.writeText(out, colour)
	}
	return out.Flush()
}

// unit gives that of a metric's values in a chart or a heading.
func (r *Report) unit(m turnaround.Metric) string {
	switch {
	case m == turnaround.ByCycles:
		return "cycles"
	case m == turnaround.ByMisses:
		return "responses"
	case m == turnaround.ByWorstResponse:
		return "microseconds"
	case r.OwnUnit:
		return "the log's unit"
	}
	return "ticks"
}

// heading names a metric with its unit.
func (r *Report) heading(m turnaround.Metric) string {
	title := strings.ToUpper(m.Title()[:1]) + m.Title()[1:]
	if m.InTicks() {
		title += " in " + r.unit(m)
	}
	if m == turnaround.ByTotal && tasksWaited(turnaround.All(r.Runs)) {
		title += ", as printed"
	}
	return title
}
