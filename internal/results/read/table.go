package read

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

// errNoTable says that text which began like a table is none.
var errNoTable = errors.New("no table")

// table reads the rows of a CSV or TSV into runs.
type table struct {
	in     *input
	layout *tableLayout
	notes  notebook
	style  numberStyle
	// choseStyle says that the user has been told of a guess at the decimal mark.
	choseStyle bool

	header *header
	// title is the last line of text above the header. Titles tell several tables of one file apart.
	title, nextTitle string
	sections         int
	// noted holds the columns whose passing over has been told.
	noted map[int]bool

	runs    []*tableRun
	current map[runPlace]*tableRun
	line    int
}

// runPlace tells the runs under one header apart.
type runPlace struct {
	group, name string
	column      int
}

type tableRun struct {
	turnaround.Run
	title string
	// section and column say where in the file it stands.
	section, column int
	// lines has the line of each task.
	lines []int
	// total is that of our own row of totals, which ends a run.
	total     *turnaround.Ticks
	totalLine int
}

func (in *input) readTable(name string, data []byte, layout *tableLayout) error {
	switch {
	case in.surveying && layout.labelled:
		in.content = max(in.content, TabledResults)
		return nil
	case in.surveying, len(data) > maxTableBytes && !layout.labelled:
		return errNoTable
	case len(data) > maxTableBytes:
		return fmt.Errorf("%s: a table of more than %d MB", name, maxTableBytes>>20)
	}
	t := &table{in: in, layout: layout, notes: notebook{file: name}}
	entries := in.entries
	err := t.read(data)
	if !layout.labelled && errors.Is(err, errNoTable) {
		in.entries = entries
		return errNoTable
	}
	in.notes = append(in.notes, t.notes.texts()...)
	if errors.Is(err, errNoTable) {
		return t.notes.refuse(t.line, fmt.Errorf("%w up to this last line: the table has no row with a task's name and its turnaround", ErrNoResults))
	} else if err != nil {
		return t.notes.refuse(t.line, err)
	}
	return nil
}

func (t *table) read(data []byte) error {
	t.findStyle(data)
	rows := newRowReader(data, t.layout.separator)
	for n := 0; ; n++ {
		row, line, err := rows.next()
		if errors.Is(err, io.EOF) {
			break
		}
		if t.line = line; err == nil {
			err = cmp.Or(t.in.countEntries(1), t.readRow(row, n))
		}
		if err != nil {
			return err
		}
	}
	if rows.guessedLine > 0 {
		t.notes.add(rows.guessedLine, "the line is not UTF-8; the table is read as Windows-1252")
	}
	if isDigit(data[len(data)-1]) && bytes.ContainsAny(data, "\r\n") {
		t.notes.add(t.line, "unlike the others, this last line has no end: the table may have been cut short within it")
	}
	return t.finish()
}

func (t *table) findStyle(data []byte) {
	if t.layout.ours && t.layout.separator == ',' && !bytes.Contains(data, []byte(`"`)) {
		t.style.point = true
		return
	}
	rows := newRowReader(data, t.layout.separator)
	for n := 0; n < maxEntries; n++ {
		row, _, err := rows.next()
		if err != nil {
			return
		}
		for i := 0; i < len(row) && n > t.layout.header; i++ {
			t.style.see(row[i])
		}
	}
}

func (t *table) readRow(row []string, n int) error {
	switch cells := filled(row); {
	case n == t.layout.header && !t.layout.labelled:
		return t.guessHeader(row)
	case n == t.layout.header, t.header != nil && t.header.repeatedBy(row):
		return t.setHeader(readHeader(row))
	case n < t.layout.header && isDataRow(cells):
		t.notes.add(t.line, "passed over a row above the header")
	case n < t.layout.header:
		t.nextTitle = cells[0]
	case len(cells) == 1 && !t.layout.ours && !isNumeral(cells[0]):
		if t.nextTitle = cells[0]; !t.layout.labelled && len(t.runs) < 1 {
			return errNoTable
		}
		t.notes.add(t.line, fmt.Sprintf("passed over %s, which has no number", quote(cells[0])))
	case t.header.has(asTask) && t.header.has(asTurnaround):
		return t.readTaskOfRun(row)
	default:
		return t.readCrossed(row)
	}
	return nil
}

// repeatedBy recognises the header of a further table.
func (h *header) repeatedBy(row []string) bool {
	at := cmp.Or(h.at[asTask], h.at[asRunName]) - 1
	return at < len(row) && len(row) > 1 && row[at] != "" && strings.EqualFold(row[at], h.titles[at]) &&
		(slices.Equal(row, h.titles) || !slices.ContainsFunc(row, isNumeral))
}

func (t *table) setHeader(h *header) error {
	if h.ranking() {
		return errors.New("a ranking, which has the totals of runs but not their tasks: save them with --format json, or as CSV with compare --rank=false")
	}
	if len(h.titles) > maxRuns {
		return errTooManyRuns
	}
	t.header, t.title, t.noted, t.current = h, t.nextTitle, map[int]bool{}, map[runPlace]*tableRun{}
	t.sections++
	return t.in.countEntries(len(h.titles))
}

// guessHeader takes the first column that has names for that of the tasks.
func (t *table) guessHeader(row []string) error {
	names, h := t.layout.names, readHeader(row)
	if names >= len(row) {
		return errNoTable
	}
	headless := isDataRow(filled(row))
	if headless {
		h = readHeader(make([]string, len(row)))
		t.notes.add(t.line, "read as a table without a header, with a task in each row and a run in each column")
	}
	if h.roles[names] != asRunName {
		h.roles[names], h.at[asTask] = asTask, names+1
	}
	if err := t.setHeader(h); err != nil || !headless {
		return err
	}
	return t.readCrossed(row)
}

// readCrossed reads a row of a table of tasks by runs, or of runs by tasks.
func (t *table) readCrossed(row []string) error {
	h := t.header
	byTask := h.has(asTask)
	at := h.at[asRunName]
	if byTask {
		at = h.at[asTask]
	}
	if at > len(row) || row[at-1] == "" {
		t.notes.add(t.line, "passed over a row that has no name")
		return nil
	}
	name, numbers := row[at-1], 0
	for i := range row {
		title, role := "", asRun
		if i < len(h.titles) {
			title, role = h.titles[i], h.roles[i]
		} else if row[i] != "" {
			return t.tooManyCells()
		}
		// Before the names, a column without a title numbers the rows.
		if row[i] == "" || i == at-1 || i < at && (title == "" || role == asDerived) || role == asCritical || role == asGroup {
			continue
		}
		if role != asRun && role != asTurnaround && (byTask || role == asDerived) || strings.HasSuffix(row[i], "%") {
			t.passColumn(i)
			continue
		}
		ticks, err := t.ticks(row[i])
		if err != nil {
			return err
		} else if ticks == nil {
			continue
		}
		numbers++
		place, task := runPlace{h.cell(row, asGroup), title, i}, turnaround.Task{Name: name, Turnaround: ticks, Critical: isYes(h.cell(row, asCritical))}
		if !byTask {
			place.name, place.column, task.Name = name, 0, title
		} else if title == "" && len(h.titles) > at+1 {
			place.name = fmt.Sprintf("%s column %d", t.notes.file, i+1)
		}
		if err := cmp.Or(t.in.countEntries(min(numbers-1, 1)), t.addTask(place, task)); err != nil {
			return err
		}
	}
	if numbers == 0 && !t.layout.labelled && len(t.runs) == 0 {
		return errNoTable
	}
	if next := len(row); next < len(h.titles) && numbers > 0 && t.current[runPlace{h.cell(row, asGroup), h.titles[next], next}] != nil {
		t.notes.add(t.line, fmt.Sprintf("%s has no number under %s", quote(name), quote(h.titles[next])))
	}
	return nil
}

func (t *table) tooManyCells() error {
	if !t.layout.labelled && len(t.runs) < 2 {
		return errNoTable
	}
	return errors.New("the row has more cells than the header: does a name or a number hold the separator?")
}

func (t *table) passColumn(i int) {
	if !t.noted[i] && !t.layout.ours {
		t.noted[i] = true
		t.notes.add(t.line, fmt.Sprintf("passed over the column %s, which holds no turnarounds", quote(t.header.titles[i])))
	}
}

func isYes(cell string) bool {
	return slices.Contains([]string{"true", "yes", "y", "x", "1", "critical", "wahr", "vero", "vrai"}, strings.ToLower(cell))
}

// readTaskOfRun reads a row of a table that has one for each task of each run, as ours has.
func (t *table) readTaskOfRun(row []string) error {
	h := t.header
	place := runPlace{group: h.cell(row, asGroup), name: h.cell(row, asRunName)}
	task := turnaround.Task{Name: h.cell(row, asTask), Critical: isYes(h.cell(row, asCritical))}
	kind := "task"
	switch {
	case len(row) > len(h.titles):
		return t.tooManyCells()
	case t.layout.ours:
		kind = strings.ToLower(h.cell(row, asKind))
	}
	if run := t.current[place]; run != nil && run.totalLine > 0 && slices.Contains([]string{"task", "unfinished", "missing", "total"}, kind) {
		delete(t.current, place)
	}
	if kind != "task" && kind != "unfinished" && kind != "total" {
		if !slices.Contains([]string{"missing", "response", "last-finish", "critical-total", "other-total"}, kind) {
			t.notes.add(t.line, fmt.Sprintf("passed over a row of the unknown kind %s", quote(kind)))
		}
		return nil
	}
	if err := t.readFigures(row, &task); err != nil {
		return err
	}
	run, err := t.run(place)
	switch {
	case err != nil:
		return err
	case kind == "total":
		run.total, run.totalLine = task.Turnaround, t.line
	case task.Name == "":
		t.notes.add(t.line, "passed over a row that has no name")
	case task.Turnaround == nil && kind == "task":
		t.notes.add(t.line, fmt.Sprintf("passed over %s, which has no turnaround", quote(task.Name)))
	default:
		err = t.addTask(place, task)
	}
	run.Error = cmp.Or(run.Error, strings.Clone(h.cell(row, asError)))
	return err
}
