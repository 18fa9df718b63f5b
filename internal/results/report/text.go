package report

import (
	"bufio"
	"fmt"
	"strings"
	"unicode"

	"github.com/jedib0t/go-pretty/v6/table"
	pretty "github.com/jedib0t/go-pretty/v6/text"

	"github.com/pulpemu/pulpemu/internal/text"
)

func (r *Report) writeText(w *bufio.Writer, colour bool) {
	show := func(c cell) string {
		switch {
		case colour && c.Tone == better:
			return pretty.Escape(c.Text, pretty.FgGreen.EscapeSeq())
		case colour && c.Tone == worse:
			return pretty.Escape(c.Text, pretty.FgRed.EscapeSeq())
		}
		return c.Text
	}
	var blocks []string
	for _, g := range r.grids() {
		t := g.writer(show)
		if len(g.Totals) > 0 {
			t.AppendSeparator()
			t.AppendRows(rowsOf(g.Totals, show))
		}
		blocks = append(blocks, strings.TrimPrefix(text.Printable(g.Title)+"\n"+t.Render(), "\n"))
	}
	var remarks []string
	for _, remark := range r.Remarks() {
		remarks = append(remarks, text.Printable(remark))
	}
	writeBlocks(w, append(blocks, strings.Join(remarks, "\n")))
}

func (r *Report) writeMarkdown(w *bufio.Writer) {
	show := func(c cell) string { return markdown(c.Text) }
	var blocks []string
	for _, g := range r.grids() {
		if g.Title != "" {
			blocks = append(blocks, "### "+markdown(g.Title))
		}
		t := g.writer(show)
		t.AppendRows(rowsOf(g.Totals, func(c cell) string {
			if c.Text == "" {
				return ""
			}
			return "**" + show(c) + "**"
		}))
		blocks = append(blocks, t.RenderMarkdown())
	}
	var remarks []string
	for _, remark := range r.Remarks() {
		remarks = append(remarks, "- "+markdown(remark))
	}
	writeBlocks(w, append(blocks, strings.Join(remarks, "\n")))
}

func writeBlocks(w *bufio.Writer, blocks []string) {
	fmt.Fprintln(w, strings.TrimRight(strings.Join(blocks, "\n\n"), "\n"))
}

// writer gives the grid's heading and rows, without its totals.
func (g *grid) writer(show func(cell) string) table.Writer {
	style := table.StyleDefault
	style.Format.Header = pretty.FormatDefault
	style.Options = table.Options{SeparateHeader: true, SeparateColumns: true}
	style.Box.PaddingLeft, style.Box.PaddingRight = "", ""
	style.Box.MiddleVertical, style.Box.MiddleSeparator = "  ", "  "
	t := table.NewWriter()
	t.SetStyle(style)
	t.SuppressTrailingSpaces()

	var header table.Row
	var configs []table.ColumnConfig
	for i, c := range g.Columns {
		align := pretty.AlignLeft
		if c.Number {
			align = pretty.AlignRight
		}
		header = append(header, show(cell{Text: c.Name}))
		configs = append(configs, table.ColumnConfig{Number: i + 1, Align: align, AlignHeader: align})
	}
	t.SetColumnConfigs(configs)
	t.AppendHeader(header)
	t.AppendRows(rowsOf(g.Rows, show))
	return t
}

func rowsOf(cells [][]cell, show func(cell) string) []table.Row {
	rows := make([]table.Row, len(cells))
	for i := range cells {
		for _, c := range cells[i] {
			rows[i] = append(rows[i], show(c))
		}
	}
	return rows
}

// markdown keeps a name from turning into markup. The table's writer escapes
// the bars, and an underscore within a word means nothing.
func markdown(name string) string {
	runes := []rune(text.Printable(name))
	inWord := func(i int) bool {
		return i >= 0 && i < len(runes) && (unicode.IsLetter(runes[i]) || unicode.IsDigit(runes[i]))
	}
	var out strings.Builder
	for i, r := range runes {
		switch {
		case r == '<':
			out.WriteString("&lt;")
			continue
		case r == '&':
			out.WriteString("&amp;")
			continue
		case strings.ContainsRune("\\`*[]~$#>", r), r == '_' && (!inWord(i-1) || !inWord(i+1)):
			out.WriteByte('\\')
		}
		out.WriteRune(r)
	}
	return out.String()
}
