package report

import (
	"bufio"
	"cmp"
	"fmt"
	"strings"
	"unicode"

	"github.com/pulpemu/pulpemu/internal/text"
)

// What fits on a page of the article class in \footnotesize.
const latexColumns, latexRows = 80, 44

// writeLaTeX writes a float for each table, or several if it would leave the page.
func (r *Report) writeLaTeX(w *bufio.Writer) {
	fmt.Fprintln(w, `% These tables need \usepackage{booktabs}.`)
	for _, remark := range r.Remarks() {
		fmt.Fprintln(w, "% "+strings.ReplaceAll(text.Printable(remark), "^^", "^ ^"))
	}
	for _, whole := range r.grids() {
		for _, g := range whole.split(whole.widths(true), latexColumns) {
			for len(g.Rows)+len(g.Totals) > latexRows {
				top := grid{Title: g.Title, Columns: g.Columns, Rows: first(latexRows, g.Rows), keys: g.keys}
				top.Totals = first(latexRows-len(top.Rows), g.Totals)
				top.writeLaTeX(w)
				g.Title, g.Rows, g.Totals = whole.Title+" (continued)", g.Rows[len(top.Rows):], g.Totals[len(top.Totals):]
			}
			g.writeLaTeX(w)
		}
	}
}

func (g *grid) writeLaTeX(w *bufio.Writer) {
	writeRows := func(rows [][]cell) {
		for _, row := range rows {
			texts := make([]string, len(row))
			for i, c := range row {
				// A hyphen is too short for a minus sign.
				if texts[i] = latex(c.Text); c.Text == absent {
					texts[i] = "--"
				} else if g.Columns[i].Number && strings.HasPrefix(c.Text, "-") {
					texts[i] = "$-$" + latex(c.Text[1:])
				}
			}
			fmt.Fprintf(w, "    %s \\\\\n", strings.Join(texts, " & "))
		}
	}
	var alignment, rules string
	var header []string
	for i := 0; i < len(g.Columns); i++ {
		name := latex(g.Columns[i].Name)
		switch {
		case g.hasChange(i):
			name = `\multicolumn{2}{c}{` + name + "}"
			alignment, rules = alignment+"rr", rules+fmt.Sprintf(`\cmidrule(lr){%d-%d}`, i+1, i+2)
			i++
		case g.Columns[i].Number:
			alignment, rules = alignment+"r", rules+fmt.Sprintf(`\cmidrule(lr){%d-%[1]d}`, i+1)
		default:
			alignment, rules = alignment+"l", rules+fmt.Sprintf(`\cmidrule(lr){%d-%[1]d}`, i+1)
		}
		header = append(header, name)
	}
	fmt.Fprintf(w, "\n\\begin{table}[htbp]\n  \\centering\n  \\caption{%s}\n", latex(plain(cmp.Or(g.Title, "Inputs")).Text))
	fmt.Fprintln(w, `  \smallskip\footnotesize\setlength{\tabcolsep}{4pt}`)
	fmt.Fprintf(w, "  \\begin{tabular}{%s}\n    \\toprule\n    %s \\\\\n    %s\n", alignment, strings.Join(header, " & "), rules)
	writeRows(g.Rows)
	if len(g.Rows) > 0 && len(g.Totals) > 0 {
		fmt.Fprintln(w, `    \midrule`)
	}
	writeRows(g.Totals)
	fmt.Fprint(w, "    \\bottomrule\n  \\end{tabular}\n\\end{table}\n")
}

// latex keeps a name from turning into commands or ligatures, in any font encoding.
func latex(name string) string {
	named := map[rune]string{
		'\\': `\textbackslash{}`, '~': `\textasciitilde{}`, '^': `\textasciicircum{}`, '<': `\textless{}`, '>': `\textgreater{}`,
		'|': `\textbar{}`, '"': `\texttt{\char34}`, '`': `\textasciigrave{}`, '…': `\dots{}`, unicode.ReplacementChar: "?",
	}
	var out strings.Builder
	for i, r := range name {
		switch {
		case named[r] != "":
			out.WriteString(named[r])
		case strings.ContainsRune("#$%&_{}", r):
			out.WriteString(`\` + string(r))
		case r == '[', r == ']', r == '*', i > 0 && rune(name[i-1]) == r && (r == '-' || r == '\''):
			// At the start of a row, a bracket or star would belong to the \\ before it.
			out.WriteString("{" + string(r) + "}")
		default:
			out.WriteRune(r)
		}
	}
	return out.String()
}
