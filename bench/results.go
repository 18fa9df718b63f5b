package main

import (
	"fmt"
	"io"
	"math"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/jedib0t/go-pretty/v6/text"
)

// A finding is a measured figure beside its target.
type finding struct {
	what   string
	figure float64
	target target
}

type results struct {
	rates    rateRows
	findings []finding
}

func (r *results) add(what string, figure float64, t target) {
	r.findings = append(r.findings, finding{what, figure, t})
}

func (r *results) print(w io.Writer, markdown bool) {
	for _, t := range []table.Writer{r.rateTable(), r.targetTable()} {
		if t.Length() == 0 {
			continue
		}
		render := t.Render
		if markdown {
			render = t.RenderMarkdown
		}
		fmt.Fprintf(w, "\n%s\n", render())
	}
}

func (r *results) rateTable() table.Writer {
	columns, titles := []column{column(apart().name), column(private().name), column(interleaved().name), noConflictsColumn, column(gvsoc), interpreterColumn(apart())}, []string{"QEMU"}
	for _, c := range columns {
		titles = append(titles, string(c))
	}
	t := newTable("MIPS (x QEMU)", titles...)
	appendRow := func(name string, mips rates) {
		row := table.Row{name, formatFigure("%.0f", mips.of(qemuColumn))}
		for _, c := range columns {
			cell := formatFigure("%.0f", mips.of(c))
			if ratio := mips.timesQEMU(c); !math.IsNaN(ratio) {
				cell += fmt.Sprintf(" (%.2f)", ratio)
			}
			row = append(row, cell)
		}
		t.AppendRow(row)
	}
	for _, f := range []family{rv32imc, hardFloat, xpulp} {
		rows := r.rates.in(f)
		for _, row := range rows {
			appendRow(row.name, row.mips)
		}
		if len(rows) > 1 {
			appendRow(string(f)+", geometric mean", rows.mean())
		}
		t.AppendSeparator()
	}
	return t
}

func (r *results) targetTable() table.Writer {
	t := newTable("Case", "Measured", "Target", "Verdict")
	for _, f := range append(r.rates.findings(), r.findings...) {
		t.AppendRow(table.Row{f.what, formatFigure(f.target.format, f.figure), f.target.String(), f.target.verdict(f.figure)})
	}
	return t
}

// newTable makes a table with a column of names and then columns of figures.
func newTable(names string, figures ...string) table.Writer {
	t := table.NewWriter()
	t.SetStyle(table.StyleLight)
	t.Style().Format.Header = text.FormatDefault
	header := table.Row{names}
	var columns []table.ColumnConfig
	for _, title := range figures {
		header = append(header, title)
		columns = append(columns, table.ColumnConfig{Number: len(header), Align: text.AlignRight})
	}
	t.AppendHeader(header)
	t.SetColumnConfigs(columns)
	return t
}
