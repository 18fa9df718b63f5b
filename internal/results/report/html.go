package report

import (
	"bufio"
	"cmp"
	_ "embed" // for the template
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/pulpemu/pulpemu/internal/results/report/plot"
)

//go:embed page.html
var pageTemplate string

// pageColumns is how many characters of a table fit across a printed page.
const pageColumns = 118

type page struct {
	Title, Intro string
	Remarks      []string
	Sections     []section
}

// section is the overview, or one group's part of the page.
type section struct {
	Name, Note string
	Charts     []template.HTML
	Tables     []htmlTable
}

type htmlTable struct {
	grid
	// Width is a class that says on how narrow a screen the rows must wrap.
	Width string
}

// WriteHTML writes one page that needs no other file, network or script.
func (r *Report) WriteHTML(w io.Writer) error {
	groups := r.groups()
	p := page{Title: cmp.Or(r.Title, "Turnaround"), Intro: r.Intro, Remarks: r.Remarks()}
	p.Sections = []section{{Charts: inline(r.overallCharts(groups)), Tables: htmlTables(r.overview(groups))}}
	if len(groups) > mostGroups {
		p.Sections[0].Note = fmt.Sprintf("Of %d groups, the first %d have charts.", len(groups), mostGroups)
	}
	for i, g := range groups {
		s, best := section{Name: g.name}, g.best(plot.Styles)
		var grids []grid
		if r.Layout == Ranked || len(best.runs) < len(g.runs) || i >= mostGroups {
			grids = append(grids, g.ranking())
		}
		if i < mostGroups {
			s.Charts, grids = inline(best.charts(groups)), slices.Concat(grids, best.details(), []grid{best.inputs()})
			if len(best.runs) < len(g.runs) {
				s.Note = fmt.Sprintf("Of %d runs, the base and the best are shown task by task. The ranking has them all.", len(g.runs))
			}
		}
		s.Tables = htmlTables(withRows(grids))
		p.Sections = append(p.Sections, s)
	}
	parsed, err := template.New("page").Parse(pageTemplate)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	return cmp.Or(parsed.Execute(out, p), out.Flush())
}

// inline can vouch for the drawings, whose every text plot has escaped.
func inline(charts []Chart) (elements []template.HTML) {
	for _, chart := range charts {
		var figures []plot.Figure
		if bars, ok := chart.drawing.(plot.Bars); ok {
			figures = bars.Pages()
		} else {
			figures = append(figures, chart.drawing.Draw())
		}
		for _, figure := range figures {
			elements = append(elements, template.HTML(figure.Inline()))
		}
	}
	return elements
}

func htmlTables(grids []grid) (tables []htmlTable) {
	for _, whole := range grids {
		for _, g := range whole.split(whole.widths(false), pageColumns) {
			t := htmlTable{grid: g}
			switch width := sum(g.widths(false)); {
			case width > 74:
				t.Width = "wide"
			case width > 46:
				t.Width = "medium"
			}
			tables = append(tables, t)
		}
	}
	return tables
}

// Markup writes rows by hand: the template would take a minute over a large sweep.
func (t htmlTable) Markup(rows [][]cell) template.HTML {
	var out strings.Builder
	for _, row := range rows {
		out.WriteString("\n<tr>")
		for i, c := range row {
			class, name := "key", ""
			if i >= t.keys {
				class = strings.TrimSpace("number " + string(c.Tone))
				if t.Width != "" && t.Columns[i].Name != changeColumn {
					name = ` data-name="` + template.HTMLEscapeString(t.Columns[i].Name) + `"`
				}
			} else if t.Columns[i].Number {
				class = "key number"
			}
			fmt.Fprintf(&out, `<td class="%s"%s>%s</td>`, class, name, template.HTMLEscapeString(c.Text))
		}
		out.WriteString("</tr>")
	}
	return template.HTML(out.String())
}
