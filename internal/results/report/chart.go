package report

import (
	"fmt"
	"strings"
	"time"

	"github.com/pulpemu/pulpemu/internal/results/report/plot"
	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

const (
	// mostBars bounds the runs that have a bar each for their totals.
	mostBars = 24
	// mostTasks bounds the tasks, and the lanes of a schedule, in a chart.
	mostTasks = 64
)

// Chart is a drawing, and a name for its file.
type Chart struct {
	Name    string
	drawing interface{ Draw() plot.Figure }
}

// SVG gives the chart as a file that stands alone.
func (c Chart) SVG() string { return c.drawing.Draw().File() }

// Charts gives all the charts of the page. No two names are the same, in any
// case, and none has more than ASCII letters, digits and hyphens.
func (r *Report) Charts() []Chart {
	groups := r.groups()
	charts := r.overallCharts(groups)
	for _, g := range first(mostGroups, groups) {
		charts = append(charts, g.best(plot.Styles).charts(groups)...)
	}
	taken := map[string]bool{}
	for i := range charts {
		words := strings.FieldsFunc(strings.ToLower(charts[i].Name), func(r rune) bool { return (r < 'a' || r > 'z') && (r < '0' || r > '9') })
		stem := fmt.Sprintf("%.100s", strings.Join(words, "-"))
		name := stem
		for n := 2; taken[name]; n++ {
			name = fmt.Sprintf("%s-%d", stem, n)
		}
		charts[i].Name, taken[name] = name, true
	}
	return charts
}

func (r *Report) overallCharts(groups []group) []Chart {
	charts := r.sweepCharts()
	for _, m := range r.overviewMetrics() {
		charts = append(charts, Chart{strings.Replace(m.Title(), "tasks' ", "", 1), r.totalsChart(first(mostGroups, groups), m)})
	}
	return charts
}

// charts gives those of a group that has no more runs than there are styles.
func (g group) charts(all []group) (charts []Chart) {
	tasks := g.tasks()
	tasks.rows = first(mostTasks, tasks.rows)
	add := func(name string, bars plot.Bars) {
		if len(tasks.rows) == mostTasks && len(g.tasks().rows) > mostTasks {
			bars.Title += fmt.Sprintf(", of the first %d tasks", mostTasks)
		}
		if len(bars.Clusters) > 0 {
			charts = append(charts, Chart{name + " " + g.name, bars})
		}
	}
	if anyHas(g.runs, turnaround.ByTotal) {
		add("turnaround", g.turnaroundChart(tasks.rows, all))
	}
	if g.showsResponses(g.runs) {
		add("response", g.responseChart(all))
	}
	add("cost", g.costChart(tasks.rows))
	return append(charts, g.schedules()...)
}

// series gives the group's legend, and each run's style. A name has one style in
// all the groups if there are enough.
func (g group) series(all []group) (legend []string, styles []int) {
	labels, positions := labelsIn(first(mostGroups, all))
	if len(labels) > plot.Styles {
		_, positions = labelsIn([]group{g})
	}
	legend = make([]string, plot.Styles)
	for _, run := range g.runs {
		style := positions[g.labels[run]]
		legend[style], styles = g.labels[run], append(styles, style)
	}
	return legend, styles
}

// drawn gives a value in the metric's unit.
func drawn(m turnaround.Metric, value float64) float64 {
	if m == turnaround.ByWorstResponse {
		return value / float64(time.Microsecond)
	}
	return value
}

func (r *Report) axis(m turnaround.Metric) string {
	if m == turnaround.ByCycles {
		return "length of the run (cycles)"
	}
	return fmt.Sprintf("%s (%s)", m.Title(), r.unit(m))
}

// caption is the text behind a bar.
func caption(value, delta cell) string {
	if delta.Text == "" || delta.Text == absent {
		return value.Text
	}
	return fmt.Sprintf("%s (%s)", value.Text, delta.Text)
}

func (g group) totalBar(m turnaround.Metric, run *turnaround.Run, series int) plot.Bar {
	bar := plot.Bar{Text: caption(figure(m, run), g.figureChange(m, run))}
	if value, ok := m.Of(run); ok {
		bar.Parts = []plot.Part{{Series: series, Value: drawn(m, value)}}
	} else if run.Error == "" {
		bar.Text = "not known"
	}
	return bar
}

// totalsChart has a cluster for each group. Where there are more names than
// styles, the bars are named instead.
func (r *Report) totalsChart(groups []group, m turnaround.Metric) plot.Bars {
	labels, positions := labelsIn(groups)
	chart := plot.Bars{Title: r.heading(m), Axis: r.axis(m), Legend: labels}
	named, most := len(labels) > plot.Styles, max(mostBars/len(groups), plot.Styles)
	if named {
		chart.Legend = []string{"the base", "others"}
	}
	for _, g := range groups {
		if len(g.runs) > most {
			chart.Legend[1] = "the best of the others"
		}
		cluster := plot.Cluster{Name: g.name}
		for i, run := range g.best(most).runs {
			switch {
			case !named:
				cluster.Bars = append(cluster.Bars, g.totalBar(m, run, positions[g.labels[run]]))
			case len(groups) == 1:
				chart.Clusters = append(chart.Clusters, plot.Cluster{Name: g.labels[run], Bars: []plot.Bar{g.totalBar(m, run, min(i, 1))}})
			default:
				bar := g.totalBar(m, run, min(i, 1))
				bar.Name = g.labels[run]
				cluster.Bars = append(cluster.Bars, bar)
			}
		}
		if len(cluster.Bars) > 0 {
			chart.Clusters = append(chart.Clusters, cluster)
		}
	}
	return chart
}

func (g group) turnaroundChart(rows []taskRow, all []group) plot.Bars {
	m := turnaround.Lead(g.runs)
	legend, styles := g.series(all)
	chart := plot.Bars{Title: g.turnaroundTitle(m), Axis: "turnaround (" + g.unit(m) + ")", Legend: legend}
	if anyHas(g.runs, m|turnaround.OfCritical) {
		chart.Title += ";" + criticalMark + " marks a critical task"
	}
	for _, row := range rows {
		cluster := plot.Cluster{Name: taskName(row)}
		for column, style := range styles {
			task := row.in[column]
			bar := plot.Bar{Text: caption(taskFigure(m, task), changeIf(taskChange(m, row.in[0], task)))}
			if task != nil && m.OfTask(task) != nil {
				bar.Parts = []plot.Part{{Series: style, Value: float64(*m.OfTask(task))}}
			}
			cluster.Bars = append(cluster.Bars, bar)
		}
		chart.Clusters = append(chart.Clusters, cluster)
	}
	return chart
}

func (g group) responseChart(all []group) plot.Bars {
	const m = turnaround.ByWorstResponse
	legend, styles := g.series(all)
	chart := plot.Bars{Title: g.title("Worst response of each task"), Axis: g.axis(m), Legend: legend}
	for _, row := range first(mostTasks, g.responses().rows) {
		cluster := plot.Cluster{Name: row.name}
		for column, style := range styles {
			bar := plot.Bar{Text: "not known"}
			if r := row.in[column]; r != nil && r.Worst != nil {
				bar = plot.Bar{Text: m.Text(float64(*r.Worst)), Parts: []plot.Part{{Series: style, Value: drawn(m, float64(*r.Worst))}}}
				if r.Open {
					bar.Text = "over " + bar.Text
				}
				if r.Deadline > 0 {
					bar.Text += fmt.Sprintf(", %d missed", r.Misses)
				}
			}
			cluster.Bars = append(cluster.Bars, bar)
		}
		chart.Clusters = append(chart.Clusters, cluster)
	}
	return chart
}

// costChart stacks the terms of each task's cost. The legend has those that occur.
func (g group) costChart(rows []taskRow) plot.Bars {
	chart := plot.Bars{Title: g.title("Cost by term, each at a weight of 1"), Axis: "cost (events)", Legend: make([]string, plot.Styles)}
	for _, row := range rows {
		cluster := plot.Cluster{Name: row.name}
		for _, column := range row.columns() {
			counters := row.in[column].Counters
			parts, reported := counters.CostParts()
			if !reported {
				continue
			}
			bar := plot.Bar{Text: plot.Short(float64(*counters.Cost()), 3)}
			if len(g.runs) > 1 {
				bar.Name = g.labels[g.runs[column]]
			}
			for series, part := range parts {
				if part.Count > 0 {
					chart.Legend[series] = part.Name
					bar.Parts = append(bar.Parts, plot.Part{Series: series, Value: float64(part.Count)})
				}
			}
			cluster.Bars = append(cluster.Bars, bar)
		}
		if len(cluster.Bars) > 0 {
			chart.Clusters = append(chart.Clusters, cluster)
		}
	}
	return chart
}

// schedules draws who ran when in each run, all across the same cycles.
func (g group) schedules() (charts []Chart) {
	var all []*plot.Lanes
	span := 1.0
	for _, run := range g.runs {
		if run.Accounting == nil || run.Accounting.Schedule == nil {
			continue
		}
		s := run.Accounting.Schedule
		lanes := &plot.Lanes{Title: g.title("Who ran when: " + g.labels[run]), Axis: "time (cycles)", Slot: float64(max(s.SlotCycles, 1))}
		for _, lane := range first(mostTasks, s.Lanes) {
			lanes.Lanes = append(lanes.Lanes, plot.Lane{Name: lane.Name, Overhead: lane.Overhead, Ran: lane.Cycles})
			span = max(span, float64(len(lane.Cycles))*lanes.Slot)
		}
		all, charts = append(all, lanes), append(charts, Chart{"schedule " + g.qualified(run), lanes})
	}
	for _, lanes := range all {
		lanes.Span = span
	}
	return charts
}
