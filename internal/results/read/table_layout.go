package read

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// tableLayout says how a CSV or TSV is written.
type tableLayout struct {
	separator rune
	// header counts the rows above the header or, if there is none, the first row.
	header int
	// labelled says that the header names a column of tasks or of runs.
	labelled bool
	// names is the first column with names, where it is not labelled.
	names int
	// ours says that pulpemu wrote it.
	ours bool
}

// findTable looks for a header, or for rows of a name and numbers, near the top.
func findTable(head []byte) *tableLayout {
	const mostTitles = 20
	if bytes.Count(head, []byte{0}) > len(head)/10 {
		return nil
	}
	var best *tableLayout
	for _, separator := range "\t;," {
		if !bytes.ContainsRune(head, separator) {
			continue
		}
		rows, titles := newRowReader(bytes.Clone(head), separator), 0
		var above []string
		for n := 0; titles <= mostTitles; n++ {
			row, _, err := rows.next()
			if err != nil {
				break
			}
			if h := readHeader(row); h.labelled() {
				return &tableLayout{separator: separator, header: n, labelled: true, ours: h.ours()}
			}
			if cells := filled(row); best == nil && isDataRow(cells) {
				best = &tableLayout{separator: separator, header: n, names: slices.IndexFunc(row, hasLetter)}
				// Its corner may be empty.
				if len(above) >= len(row) && len(filled(above)) >= len(cells)-1 {
					best.header--
				}
			}
			above = slices.Clone(row)
			titles++
		}
	}
	return best
}

func filled(row []string) []string {
	return slices.DeleteFunc(slices.Clone(row), func(cell string) bool { return cell == "" })
}

func isDataRow(cells []string) bool {
	if len(cells) > 2 && isCount(cells[0]) {
		cells = cells[1:]
	}
	return len(cells) > 1 && hasLetter(cells[0]) && isNumeral(cells[1])
}

// rowReader gives the rows of a table that are not empty, with clean cells.
type rowReader struct {
	csv *csv.Reader
	// left is how many more bytes the row may have.
	left int
	// guessedLine is the first line that was not UTF-8.
	guessedLine int
}

// newRowReader changes the data.
func newRowReader(data []byte, separator rune) *rowReader {
	if bytes.IndexByte(data, '\n') < 0 {
		for i, b := range data {
			if b == '\r' {
				data[i] = '\n'
			}
		}
	}
	text := bytes.NewReader(bytes.TrimRight(bytes.TrimPrefix(data, []byte("\ufeff")), "\x1a"))
	r := &rowReader{}
	r.csv = csv.NewReader(readerFunc(func(p []byte) (int, error) {
		if r.left <= 0 {
			return 0, fmt.Errorf("a row of more than %d MB: is a quotation mark missing?", maxRowBytes>>20)
		}
		n, err := text.Read(p)
		r.left -= n
		return n, err
	}))
	r.csv.Comma, r.csv.FieldsPerRecord, r.csv.LazyQuotes, r.csv.ReuseRecord, r.csv.TrimLeadingSpace = separator, -1, true, true, separator != '\t'
	return r
}

// next gives a row, which holds until the next call, and its line.
func (r *rowReader) next() (row []string, line int, err error) {
	for {
		r.left = maxRowBytes
		if row, err = r.csv.Read(); len(row) > 0 {
			line, _ = r.csv.FieldPos(0)
		}
		if err != nil {
			return nil, max(line, 1), err
		}
		last := -1
		for i, cell := range row {
			if row[i] = r.clean(cell, line); row[i] != "" {
				last = i
			}
		}
		if last >= 0 {
			return row[:last+1], line, nil
		}
	}
}

func (r *rowReader) clean(cell string, line int) string {
	if !utf8.ValidString(cell) {
		if r.guessedLine == 0 {
			r.guessedLine = line
		}
		cell = fromCodePage(cell)
	}
	if strings.ContainsFunc(cell, func(r rune) bool { return r < ' ' || r > '~' }) {
		cell, _ = clean([]byte(strings.Join(strings.Fields(strings.Trim(cell, "\x00")), " ")))
	}
	cell = strings.TrimSpace(cell)
	// Our CSV has this mark before what a spreadsheet would take for a formula.
	if rest, marked := strings.CutPrefix(cell, "'"); marked && strings.IndexAny(strings.TrimSpace(rest), "=+-@0123456789") == 0 {
		return strings.TrimSpace(rest)
	}
	if len(cell) > 3 && strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell, `"`) {
		return cell[2 : len(cell)-1]
	}
	return cell
}

// role is what a column holds.
type role uint8

const (
	// asRun is a column of turnarounds, with the name of its run at its head.
	asRun role = iota
	asTask
	asRunName
	asGroup
	asTurnaround
	asFromCreation
	asMin
	asMax
	asFigure
	asCritical
	asKind
	asError
	// asDerived is worked out from other columns, or numbers the rows.
	asDerived
	numRoles
)

// header gives the columns their roles.
type header struct {
	titles []string
	roles  []role
	// figures says which figure each column holds that has that role.
	figures []figure
	// at is one more than the first column of each role.
	at [numRoles]int
}

func readHeader(row []string) *header {
	h := &header{titles: slices.Clone(row), roles: make([]role, len(row)), figures: make([]figure, len(row))}
	for i, title := range row {
		h.figures[i], _ = findFigure(withoutUnit(title))
		if h.roles[i] = roleOf(title); h.at[h.roles[i]] == 0 {
			h.at[h.roles[i]] = i + 1
		}
	}
	return h
}

func roleOf(title string) role {
	if len(title) > maxNameBytes {
		return asRun
	}
	words := strings.FieldsFunc(strings.ToLower(title), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '%' && r != '#' })
	if len(words) > 1 {
		words = slices.DeleteFunc(words, func(word string) bool { return word == "ticks" || word == "in" || word == "name" })
	}
	switch strings.Join(words, " ") {
	case "task", "tasks", "name", "benchmark", "benchmarks", "thread", "workload", "program":
		return asTask
	case "run", "scheduler", "policy":
		return asRunName
	case "group", "use case", "usecase":
		return asGroup
	case "turnaround", "turnaround time", "time", "ticks":
		return asTurnaround
	case "from creation":
		return asFromCreation
	case "min":
		return asMin
	case "max":
		return asMax
	case "critical":
		return asCritical
	case "kind":
		return asKind
	case "error":
		return asError
	case "#", "no", "nr", "id", "index", "rank", "priority":
		return asDerived
	}
	if _, ok := findFigure(withoutUnit(title)); ok {
		return asFigure
	}
	if strings.Contains(title, "%") || slices.ContainsFunc(words, func(word string) bool {
		return slices.Contains([]string{"change", "percent", "diff", "difference", "delta", "δ", "gain", "speedup", "ratio", "improvement", "reduction", "total", "sum", "average", "avg", "mean", "stddev"}, word)
	}) {
		return asDerived
	}
	return asRun
}

func withoutUnit(title string) string {
	title, _, _ = strings.Cut(title, "(")
	return strings.TrimSpace(title)
}

func (h *header) has(r role) bool { return h.at[r] > 0 }

// labelled says whether the row can only be a header.
func (h *header) labelled() bool {
	if len(filled(h.titles)) < 2 {
		return false
	}
	first := slices.IndexFunc(h.titles, func(title string) bool { return title != "" })
	// "Scheduler;lowest cost" may be a remark above the table, so it takes two tasks.
	return h.has(asTask) || h.ranking() || h.at[asRunName] == first+1 && len(filled(h.titles)) > 2
}

func (h *header) ours() bool {
	return h.ranking() || h.has(asRunName) && h.has(asTask) && h.has(asTurnaround) && h.has(asKind)
}

// ranking recognises our CSV with a row for each run.
func (h *header) ranking() bool {
	return h.has(asRunName) && slices.Contains(h.titles, "total_turnaround")
}

// cell gives a row's cell in the first column of a role.
func (h *header) cell(row []string, r role) string {
	if at := h.at[r]; at > 0 && at <= len(row) {
		return row[at-1]
	}
	return ""
}
