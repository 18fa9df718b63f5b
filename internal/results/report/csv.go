package report

import (
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

func (r *Report) writeCSV(w io.Writer) error {
	groups := r.groups()
	var runs []*turnaround.Run
	for _, g := range groups {
		runs = append(runs, g.runs...)
	}
	var records [][]string
	if r.Layout == Ranked {
		records = runRecords(groups, settingNames(runs), r.By)
	} else {
		records = taskRecords(groups, counterNames(runs, 0))
	}
	for _, record := range records {
		for i, field := range record {
			record[i] = inert(field)
		}
	}
	return csv.NewWriter(w).WriteAll(records)
}

// taskRecords has a row for each task of each run, and two for its totals.
func taskRecords(groups []group, counters []string) [][]string {
	records := [][]string{slices.Concat(
		[]string{"run", "task", "turnaround", "change_percent", "min", "max", "cost"}, counters, []string{"kind", "group", "error"})}
	for _, g := range groups {
		tasks := g.tasks()
		for column, run := range g.runs {
			add := func(kind, name, value, percent string, r *turnaround.Range, task *turnaround.Task) {
				record := []string{run.Name, name, value, percent, "", "", ""}
				if r != nil {
					record[4], record[5] = r.Min.String(), r.Max.String()
				}
				if task.Cost != nil {
					record[6] = count(*task.Cost).Text
				}
				for _, counter := range counters {
					n, ok := task.Counters[counter]
					record = append(record, field(count(n).Text, ok))
				}
				records = append(records, append(record, kind, g.name, run.Error))
			}
			for _, row := range tasks {
				switch task := row.inRun[column]; {
				case task == nil:
					add("missing", row.name, "", "", nil, &turnaround.Task{})
				case task.Turnaround == nil:
					add("unfinished", row.name, "", "", nil, task)
				default:
					add("task", row.name, task.Turnaround.String(), percentField(row.change(column)), task.Range, task)
				}
			}
			for _, m := range []turnaround.Metric{turnaround.ByTotal, turnaround.ByLastFinish} {
				value, percent := g.metricFields(m, run)
				add(m.String(), "", value, percent, rangeOf(m, run), &turnaround.Task{})
			}
		}
	}
	return records
}

// runRecords has a row for each run.
func runRecords(groups []group, symbols []string, by turnaround.Metric) [][]string {
	records := [][]string{slices.Concat([]string{"rank", "run"}, symbols, []string{
		"tasks", "total_turnaround", "total_turnaround_percent", "last_finish", "last_finish_percent",
		"cycles", "cycles_percent", "group", "error"})}
	for _, g := range groups {
		for _, p := range g.places(by) {
			record := []string{field(strconv.Itoa(p.rank), p.rank > 0), p.run.Name}
			for _, symbol := range symbols {
				record = append(record, p.run.Settings[symbol])
			}
			record = append(record, strconv.Itoa(len(p.run.Finished())))
			for m := turnaround.ByTotal; m <= turnaround.ByCycles; m++ {
				value, percent := g.metricFields(m, p.run)
				record = append(record, value, percent)
			}
			records = append(records, append(record, g.name, p.run.Error))
		}
	}
	return records
}

func (g group) metricFields(m turnaround.Metric, run *turnaround.Run) (value, percent string) {
	n, ok := m.Of(run)
	return field(strconv.FormatFloat(n, 'f', -1, 64), ok), field(percentField(m.Change(g.base(), run)), run != g.base())
}

func field(text string, present bool) string {
	if !present {
		return ""
	}
	return text
}

func percentField(percent float64, ok bool) string {
	text := strconv.FormatFloat(percent, 'f', 1, 64)
	if text == "-0.0" {
		text = "0.0"
	}
	return field(text, ok && !math.IsInf(percent, 0))
}

// inert keeps a spreadsheet from taking a field for a formula. A plain negative
// number is none.
func inert(field string) string {
	field = printable(field)
	start := strings.TrimLeft(field, " ")
	if start == "" || !strings.ContainsRune("=+-@", rune(start[0])) ||
		start[0] == '-' && len(start) > 1 && strings.Trim(start[1:], "0123456789.") == "" {
		return field
	}
	return "'" + field
}
