package tasks

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/jedib0t/go-pretty/v6/text"
	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/pulpemu/pulpemu/csr"
)

// countsPerTable keeps a table of counts about as wide as that of times.
const countsPerTable = 7

// part is a row of the tables. Task is nil unless it is one.
type part struct {
	name    string
	usage   *Usage
	task    *Task
	entries uint64
}

// parts lists the application's tasks, then all that is not its work, then the total.
func (r *Report) parts() []part {
	var work, overhead []part
	for i := range r.Tasks {
		t := &r.Tasks[i]
		if p := (part{t.Name, &t.CPU, t, t.Switches}); t.Idle {
			overhead = append(overhead, p)
		} else {
			work = append(work, p)
		}
	}
	for i := range r.Handlers {
		h := &r.Handlers[i]
		overhead = append(overhead, part{name: h.Name(), usage: &h.Usage, entries: h.Entries})
	}
	return slices.Concat(work, overhead, []part{{name: r.Outside.Name, usage: &r.Outside.CPU}, {name: "total", usage: &r.Total}})
}

// WriteTable writes the report for people: times, responses, stacks, then cycles and events.
func (r *Report) WriteTable(w io.Writer) error {
	parts, numbers := r.parts(), message.NewPrinter(language.English)
	blocks := []string{r.timesTable(parts, numbers)}
	blocks = append(blocks, r.realTimeTables(numbers)...)
	if stacks := r.stackTable(numbers); stacks != "" {
		blocks = append(blocks, stacks)
	}
	columns, absent := r.countColumns()
	for chunk := range slices.Chunk(columns, countsPerTable) {
		blocks = append(blocks, countsTable(parts, chunk, numbers))
	}
	notes := "Elapsed cycles are what a timer counts: CYCLES, and the cycles asleep.\n"
	if len(absent) > 0 {
		notes += "0 in every row: " + strings.Join(absent, " ") + "\n"
	}
	_, err := io.WriteString(w, strings.Join(append(blocks, notes), "\n"))
	return err
}

func (r *Report) timesTable(parts []part, numbers *message.Printer) string {
	ms := func(d time.Duration) string { return numbers.Sprintf("%.3f", float64(d)/float64(time.Millisecond)) }
	rows := []table.Row{{
		"times in ms", "priority", "created", "first run", "finish", "turnaround", "in ticks",
		"CPU", "share", "waiting", "blocked", "switches",
	}}
	for _, p := range parts {
		var priority, created, firstRun, finish, turnaround, ticks, waiting, blocked, switches string
		if t := p.task; t != nil {
			priority, created, waiting, blocked = fmt.Sprint(t.Priority), ms(t.Created.Time), ms(t.Waiting.Time), ms(t.Blocked.Time)
			firstRun, finish, turnaround, ticks = "-", "-", "-", "-"
			if t.Switches > 0 {
				firstRun = ms(t.FirstRun.Time)
			}
			if t.Status == Finished {
				finish, turnaround, ticks = ms(t.Finish.Time), ms(t.Lifetime.Time), numbers.Sprint(t.Lifetime.Tick)
			}
		}
		if p.task != nil || p.entries > 0 {
			switches = numbers.Sprint(p.entries)
		}
		share := fmt.Sprintf("%.1f%%", 100*float64(p.usage.Time)/float64(max(r.Total.Time, 1)))
		rows = append(rows, table.Row{
			p.name, priority, created, firstRun, finish, turnaround, ticks, ms(p.usage.Time), share, waiting, blocked, switches,
		})
	}
	return render(rows)
}

// stackTable gives "" unless stacks were checked.
func (r *Report) stackTable(numbers *message.Printer) string {
	rows := []table.Row{{"stack in bytes", "size", "deepest use", "share"}}
	for i := range r.Tasks {
		if t := &r.Tasks[i]; t.StackSize > 0 {
			share := fmt.Sprintf("%.1f%%", 100*float64(t.StackUsed)/float64(t.StackSize))
			rows = append(rows, table.Row{t.Name, numbers.Sprint(t.StackSize), numbers.Sprint(t.StackUsed), share})
		}
	}
	if len(rows) == 1 {
		return ""
	}
	return render(rows)
}

type countColumn struct {
	title string
	count func(*Usage) uint64
}

// countColumns gives a column to each event that has occurred, and names the others.
func (r *Report) countColumns() (columns []countColumn, absent []string) {
	columns = []countColumn{
		{"elapsed cycles", func(u *Usage) uint64 { return uint64(u.Cycles) }},
		{"asleep", func(u *Usage) uint64 { return uint64(u.Asleep()) }},
	}
	for event := range csr.NumEvents {
		if r.Total.Events[event] == 0 {
			absent = append(absent, event.String())
		} else {
			columns = append(columns, countColumn{event.String(), func(u *Usage) uint64 { return u.Events[event] }})
		}
	}
	return columns, absent
}

func countsTable(parts []part, columns []countColumn, numbers *message.Printer) string {
	rows := []table.Row{{"counts"}}
	for _, column := range columns {
		rows[0] = append(rows[0], column.title)
	}
	for _, p := range parts {
		row := table.Row{p.name}
		for _, column := range columns {
			row = append(row, numbers.Sprint(column.count(p.usage)))
		}
		rows = append(rows, row)
	}
	return render(rows)
}

// render aligns names to the left and figures to the right, with no rules.
func render(rows []table.Row) string {
	t := table.NewWriter()
	t.AppendRows(rows)
	t.Style().Options = table.OptionsNoBordersAndSeparators
	t.Style().Box.PaddingLeft, t.Style().Box.PaddingRight = "", "  "
	t.SuppressTrailingSpaces()
	var figures []table.ColumnConfig
	for column := 2; column <= len(rows[0]); column++ {
		figures = append(figures, table.ColumnConfig{Number: column, Align: text.AlignRight})
	}
	t.SetColumnConfigs(figures)
	return t.Render() + "\n"
}
