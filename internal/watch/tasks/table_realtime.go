package tasks

import (
	"fmt"
	"slices"
	"time"

	"github.com/jedib0t/go-pretty/v6/table"
	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/pulpemu/pulpemu/internal/text"
)

// realTimeTables gives those that have rows: of the tasks' activations, and of the interrupts.
func (r *Report) realTimeTables(numbers *message.Printer) []string {
	return slices.DeleteFunc([]string{r.responseTable(numbers), r.interruptTable(numbers)}, func(s string) bool { return s == "" })
}

func microseconds(d time.Duration, numbers *message.Printer) string {
	return numbers.Sprintf("%.2f", float64(d)/float64(time.Microsecond))
}

func (r *Report) responseTable(numbers *message.Printer) string {
	withDeadlines := slices.ContainsFunc(r.Tasks, func(t Task) bool { return t.Deadline > 0 })
	rows := []table.Row{{
		"times in us", "activations", "latency: median", "99%", "worst", "from cycle", "response: median", "99%", "worst", "from cycle",
	}}
	if withDeadlines {
		rows[0] = append(rows[0], "deadline", "misses")
	}
	note := ""
	for i := range r.Tasks {
		t := &r.Tasks[i]
		if t.Idle && t.Deadline == 0 {
			continue
		}
		row := slices.Concat(table.Row{t.Name, numbers.Sprint(t.Activations)}, t.Latency.cells(numbers), t.Response.cells(numbers))
		if t.Deadline > 0 {
			row = append(row, microseconds(t.Deadline, numbers), numbers.Sprint(t.Misses))
		}
		if t.Latency.Open || t.Response.Open {
			note = "> marks one that had not ended.\n"
		}
		rows = append(rows, row)
	}
	if len(rows) == 1 {
		return ""
	}
	return render(rows) + note
}

// cells gives cycles without commas, to be pasted into a command.
func (d *Distribution) cells(numbers *message.Printer) table.Row {
	cells := table.Row{"-", "-", "-", "-"}
	if d.Count > 0 {
		cells[0], cells[1] = microseconds(d.Median, numbers), microseconds(d.P99, numbers)
	}
	if d.Known() {
		cells[2], cells[3] = d.worst(numbers), fmt.Sprint(uint64(d.WorstFrom))
	}
	return cells
}

func (d *Distribution) worst(numbers *message.Printer) string {
	if d.Open {
		return ">" + microseconds(d.Worst.Time, numbers)
	}
	return microseconds(d.Worst.Time, numbers)
}

func (r *Report) interruptTable(numbers *message.Printer) string {
	rows := []table.Row{{"worst, in cycles", "length", "from cycle"}}
	add := func(name string, s Stretch) {
		if s.Cycles > 0 {
			rows = append(rows, table.Row{name, numbers.Sprint(uint64(s.Cycles)), fmt.Sprint(uint64(s.From))})
		}
	}
	for i := range r.Handlers {
		add("latency of "+r.Handlers[i].Cause.String(), r.Handlers[i].WorstLatency)
	}
	add("interrupts off, by "+text.Printable(r.Masked.Function), r.Masked.Stretch)
	if len(rows) == 1 {
		return ""
	}
	return render(rows)
}

// Verdicts has a sentence for each task with a deadline.
func (r *Report) Verdicts() (verdicts []string) {
	numbers := message.NewPrinter(language.English)
	for i := range r.Tasks {
		t := &r.Tasks[i]
		if t.Deadline == 0 {
			continue
		}
		verdict := numbers.Sprintf("%s missed its deadline of %s us in %d of %d activations",
			t.Name, microseconds(t.Deadline, numbers), t.Misses, t.Activations)
		if t.Response.Known() {
			verdict += fmt.Sprintf("; the worst took %s us from cycle %d", t.Response.worst(numbers), uint64(t.Response.WorstFrom))
		}
		verdicts = append(verdicts, verdict)
	}
	return verdicts
}
