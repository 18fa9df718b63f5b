package report

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
	"github.com/pulpemu/pulpemu/internal/text"
)

// In both kinds of CSV, the columns up to "error" are fixed, since programs read
// them. Those behind it are there only if some run has the figure.

func (r *Report) writeCSV(w *bufio.Writer) {
	out := csv.NewWriter(w)
	write := func(fields ...[]string) {
		record := slices.Concat(fields...)
		for i, field := range record {
			record[i] = inert(field)
		}
		_ = out.Write(record) // w keeps the error
	}
	if r.Layout == Ranked {
		r.runRecords(write)
	} else {
		r.taskRecords(write)
	}
	out.Flush()
}

// taskRecord is a row of the CSV of tasks.
type taskRecord struct {
	kind, task                       string
	turnaround, change               string
	spread                           *turnaround.Range
	cost                             *uint64
	counters                         turnaround.Counters
	fromCreation, fromCreationChange string
	start, critical                  string
	worstResponse, deadline, misses  string
}

// taskRecords has a row for each task of each run, and for its totals.
func (r *Report) taskRecords(write func(...[]string)) {
	runs := turnaround.All(r.Runs)
	counters := first(mostNames, counterNames(runs, 0))
	starts, classes := anyHas(runs, turnaround.ByFromCreation), anyHas(runs, turnaround.ByTotal|turnaround.OfCritical)
	responses := r.showsResponses(runs) && anyHas(runs, turnaround.ByWorstResponse)
	write([]string{"run", "task", "turnaround", "change_percent", "min", "max", "cost"}, counters, []string{"kind", "group", "error"},
		fields(starts, "from_creation", "from_creation_change_percent", "start"), fields(classes, "critical"),
		fields(responses, "worst_response_nanoseconds", "deadline_nanoseconds", "misses"))
	for _, g := range r.groups() {
		tasks := g.tasks()
		for column, run := range g.runs {
			for _, t := range slices.Concat(g.taskRows(tasks, column), g.totalRows(run), responseRows(run, responses)) {
				record := []string{run.Name, t.task, t.turnaround, t.change, "", "", optional(t.cost)}
				if t.spread != nil {
					record[4], record[5] = t.spread.Min.String(), t.spread.Max.String()
				}
				for _, counter := range counters {
					n, ok := t.counters[counter]
					record = append(record, field(strconv.FormatUint(n, 10), ok))
				}
				write(record, []string{t.kind, g.name, run.Error}, fields(starts, t.fromCreation, t.fromCreationChange, t.start),
					fields(classes, t.critical), fields(responses, t.worstResponse, t.deadline, t.misses))
			}
		}
	}
}

// taskRows has a row for each of the group's tasks or, where the runs have few
// in common, for the run's own.
func (g group) taskRows(tasks matrix[turnaround.Task], column int) (records []taskRecord) {
	add := func(name string, base, task *turnaround.Task) {
		t := taskRecord{kind: "missing", task: name}
		if task != nil {
			t = taskRecord{
				kind: "task", task: name, spread: task.Range, cost: task.Cost, counters: task.Counters, critical: strconv.FormatBool(task.Critical),
				turnaround: optional(task.Turnaround), change: percentField(taskChange(turnaround.ByTotal, base, task)),
				fromCreation: optional(task.FromCreation), fromCreationChange: percentField(taskChange(turnaround.ByFromCreation, base, task)),
				start: field(task.Start.String(), task.FromCreation != nil),
			}
			if task.Turnaround == nil {
				t.kind = "unfinished"
			}
		}
		records = append(records, t)
	}
	if dense(len(tasks.rows), len(g.runs), tasks.count) {
		for _, row := range tasks.rows {
			add(row.name, row.in[0], row.in[column])
		}
		return records
	}
	for i := range g.runs[column].Tasks {
		task := &g.runs[column].Tasks[i]
		add(task.Name, g.base.Task(task.Name), task)
	}
	return records
}

func (g group) totalRows(run *turnaround.Run) (records []taskRecord) {
	add := func(kind string, m, fromCreation turnaround.Metric) {
		t := taskRecord{kind: kind}
		t.turnaround, t.change = g.metricFields(m, run)
		t.fromCreation, t.fromCreationChange = g.metricFields(fromCreation, run)
		if spread := m.Spread(run); spread != nil {
			t.spread = &spread.Range
		}
		records = append(records, t)
	}
	add("total", turnaround.ByTotal, turnaround.ByFromCreation)
	add("last-finish", turnaround.ByLastFinish, turnaround.ByLastFinish)
	if _, ok := (turnaround.ByTotal | turnaround.OfCritical).Of(run); ok {
		add("critical-total", turnaround.ByTotal|turnaround.OfCritical, turnaround.ByFromCreation|turnaround.OfCritical)
		add("other-total", turnaround.ByTotal|turnaround.OfOthers, turnaround.ByFromCreation|turnaround.OfOthers)
	}
	return records
}

func responseRows(run *turnaround.Run, wanted bool) (records []taskRecord) {
	for i := 0; i < len(run.Responses) && wanted; i++ {
		r := &run.Responses[i]
		t := taskRecord{kind: "response", task: r.Name, critical: strconv.FormatBool(r.Critical), worstResponse: optional((*int64)(r.Worst))}
		if r.Deadline > 0 {
			t.deadline, t.misses = optional((*int64)(&r.Deadline)), optional(&r.Misses)
		}
		records = append(records, t)
	}
	return records
}

// runRecords has a row for each run.
func (r *Report) runRecords(write func(...[]string)) {
	type column struct {
		name   string
		metric turnaround.Metric
	}
	runs := turnaround.All(r.Runs)
	symbols := first(mostNames, turnaround.Varied(runs))
	fixed := []column{{"total_turnaround", turnaround.ByTotal}, {"last_finish", turnaround.ByLastFinish}, {"cycles", turnaround.ByCycles}}
	more := slices.DeleteFunc([]column{
		{"total_from_creation", turnaround.ByFromCreation},
		{"critical_total_turnaround", turnaround.ByTotal | turnaround.OfCritical},
		{"other_total_turnaround", turnaround.ByTotal | turnaround.OfOthers},
		{"critical_total_from_creation", turnaround.ByFromCreation | turnaround.OfCritical},
		{"other_total_from_creation", turnaround.ByFromCreation | turnaround.OfOthers},
		{"deadline_misses", turnaround.ByMisses},
		{"worst_response_nanoseconds", turnaround.ByWorstResponse},
		{"longest_turnaround", turnaround.ByLongest},
	}, func(c column) bool {
		return !anyHas(runs, c.metric) || c.metric == turnaround.ByLongest && r.By != c.metric
	})
	names := func(columns []column) (names []string) {
		for _, c := range columns {
			names = append(names, c.name, c.name+"_percent")
		}
		return names
	}
	write([]string{"rank", "run"}, symbols, []string{"tasks"}, names(fixed), []string{"group", "error"}, names(more))
	for _, g := range r.groups() {
		for _, p := range g.places() {
			figures := func(columns []column) (figures []string) {
				for _, c := range columns {
					value, percent := g.metricFields(c.metric, p.run)
					figures = append(figures, value, percent)
				}
				return figures
			}
			record := []string{field(strconv.Itoa(p.rank), p.rank > 0), p.run.Name}
			for _, symbol := range symbols {
				record = append(record, p.run.Settings[symbol])
			}
			write(record, []string{strconv.Itoa(len(p.run.Finished()))}, figures(fixed), []string{g.name, p.run.Error}, figures(more))
		}
	}
}

func (g group) metricFields(m turnaround.Metric, run *turnaround.Run) (value, percent string) {
	n, ok := m.Of(run)
	return field(strconv.FormatFloat(n, 'f', -1, 64), ok), field(percentField(g.base.Change(m, run)), run != g.base.Run)
}

func optional[T uint64 | int64 | turnaround.Ticks](value *T) string {
	if value == nil {
		return ""
	}
	return fmt.Sprint(*value)
}

func fields(present bool, texts ...string) []string {
	if !present {
		return nil
	}
	return texts
}

func field(value string, present bool) string {
	if !present {
		return ""
	}
	return value
}

func percentField(percent float64, ok bool) string {
	value := strconv.FormatFloat(percent, 'f', 1, 64)
	if value == "-0.0" {
		value = "0.0"
	}
	return field(value, ok && !math.IsInf(percent, 0))
}

// inert keeps a spreadsheet from taking a field for a formula. A plain negative
// number is none.
func inert(field string) string {
	field = text.Printable(field)
	start := strings.TrimLeft(field, " ")
	if start == "" || !strings.ContainsRune("=+-@", rune(start[0])) ||
		start[0] == '-' && len(start) > 1 && strings.Trim(start[1:], "0123456789.") == "" {
		return field
	}
	return "'" + field
}
