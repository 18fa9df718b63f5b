package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/pulpemu/pulpemu/internal/results/report/plot"
	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

// sweepCharts draws the deciding figure against each symbol that a sweep varied.
func (r *Report) sweepCharts() (charts []Chart) {
	const mostSymbols = 8
	runs := slices.DeleteFunc(turnaround.All(r.Runs), func(run *turnaround.Run) bool { _, ok := r.By.Of(run); return !ok })
	symbols := turnaround.Varied(runs)
	for _, symbol := range first(mostSymbols, symbols) {
		// Runs that somebody has named are schedulers or use cases, whatever their settings.
		if !slices.ContainsFunc(runs, func(run *turnaround.Run) bool { return !strings.Contains(run.Group+run.Name, symbol+"=") }) {
			charts = append(charts, r.sweepChart(runs, symbol, slices.DeleteFunc(slices.Clone(symbols), func(s string) bool { return s == symbol })))
		}
	}
	return charts
}

// A curve is the figure at each value of a symbol, all else being equal.
type curve struct {
	name   string
	values map[string]float64
}

// curves has one for each combination of the other symbols or, if those are too
// many to tell apart, the best and the worst of them.
func (r *Report) curves(runs []*turnaround.Run, symbol string, others []string) []curve {
	best, worst := curve{"the best of the other settings", map[string]float64{}}, curve{"the worst", map[string]float64{}}
	each := map[string]curve{}
	for _, run := range runs {
		at, name := run.Settings[symbol], cmp.Or(run.Settings.Text(first(mostNames, others)), r.By.Title())
		value, _ := r.By.Of(run)
		value = drawn(r.By, value)
		if least, seen := best.values[at]; !seen || value < least {
			best.values[at] = value
		}
		worst.values[at] = max(worst.values[at], value)
		if _, seen := each[name]; !seen {
			each[name] = curve{name, map[string]float64{}}
		}
		each[name].values[at] = value
	}
	if len(each) > plot.Styles {
		return []curve{best, worst}
	}
	return slices.SortedFunc(maps.Values(each), func(a, b curve) int {
		return cmp.Or(len(a.name)-len(b.name), strings.Compare(a.name, b.name))
	})
}

func (r *Report) sweepChart(runs []*turnaround.Run, symbol string, others []string) Chart {
	curves := r.curves(runs, symbol, others)
	lines := plot.Lines{Title: r.heading(r.By) + " against " + symbol, X: symbol, Y: r.axis(r.By)}
	for _, c := range curves {
		series := plot.Series{Name: c.name}
		for at, value := range c.values {
			x, ok := number(at)
			if !ok {
				return Chart{"sweep " + symbol, barsOf(lines, curves)}
			}
			series.Points = append(series.Points, plot.Point{X: x, Y: value})
		}
		slices.SortFunc(series.Points, func(a, b plot.Point) int { return cmp.Or(cmp.Compare(a.X, b.X), cmp.Compare(a.Y, b.Y)) })
		lines.Series = append(lines.Series, series)
	}
	return Chart{"sweep " + symbol, lines}
}

// number reads a setting as --set does.
func number(text string) (float64, bool) {
	if n, ok := new(big.Int).SetString(text, 0); ok && n.BitLen() <= 64 {
		value, _ := n.Float64()
		return value, true
	}
	value, err := strconv.ParseFloat(text, 64)
	return value, err == nil && math.Abs(value) < 1e30
}

// barsOf stands in for lines where the values are names.
func barsOf(lines plot.Lines, curves []curve) plot.Bars {
	bars := plot.Bars{Title: lines.Title, Axis: lines.Y}
	seen := map[string]bool{}
	for _, c := range curves {
		bars.Legend = append(bars.Legend, c.name)
		for at := range c.values {
			seen[at] = true
		}
	}
	if len(seen) > mostTasks {
		bars.Title += fmt.Sprintf(", at the first %d values", mostTasks)
	}
	for _, at := range first(mostTasks, slices.Sorted(maps.Keys(seen))) {
		cluster := plot.Cluster{Name: at}
		for series, c := range curves {
			bar := plot.Bar{Text: "no result"}
			if value, ok := c.values[at]; ok {
				bar = plot.Bar{Text: strconv.FormatFloat(value, 'f', -1, 64), Parts: []plot.Part{{Series: series, Value: value}}}
			}
			cluster.Bars = append(cluster.Bars, bar)
		}
		bars.Clusters = append(bars.Clusters, cluster)
	}
	return bars
}
