// Package report shows the results of runs as tables, CSV, JSON and an HTML page.
package report

import (
	"fmt"
	"io"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

// Report is runs and how to show them. Changes are from the first run of each
// group.
type Report struct {
	// Title heads the HTML page, and Intro is an optional paragraph under it.
	Title, Intro string
	Runs         []turnaround.Run
	Layout       Layout
	// By orders the Ranked layout.
	By turnaround.Metric
}

// Layout chooses the tables. JSON is the same in all.
type Layout uint8

// The layouts.
const (
	// Detailed has a row for each task, and suits a few runs.
	Detailed Layout = iota
	// Ranked has a row for each run, the best first.
	Ranked
	// Summary has a row for each name of a run and a column for each group.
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
)

func (f Format) String() string { return [...]string{"table", "csv", "json", "markdown"}[f] }

// Type names the flag's value.
func (Format) Type() string { return "format" }

// Set chooses the format by its name.
func (f *Format) Set(name string) error {
	for candidate := Table; candidate <= Markdown; candidate++ {
		if candidate.String() == name {
			*f = candidate
			return nil
		}
	}
	return fmt.Errorf("choose %s, %s, %s or %s", Table, CSV, JSON, Markdown)
}

// HasRemarks says whether the format has room for the report's Remarks.
func (f Format) HasRemarks() bool { return f == Table || f == Markdown }

// Write writes the report. Colour concerns the Table format only.
func (r *Report) Write(w io.Writer, format Format, colour bool) error {
	switch format {
	case CSV:
		return r.writeCSV(w)
	case JSON:
		return turnaround.WriteJSON(w, r.Runs)
	case Markdown:
		return r.writeMarkdown(w)
	}
	return r.writeText(w, colour)
}
