package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

// A chart is clusters of horizontal bars on one scale from 0.
type chart struct {
	Title    string
	Clusters []cluster
}

type cluster struct {
	Name string
	Bars []bar
}

type bar struct {
	// Label names the bar for a pointer or a screen reader.
	Label string
	// Colour indexes the page's palette; -1 is grey.
	Colour int
	// Length is a percentage of the longest bar, or of the bar that it is part of.
	Length        float64
	Parts         []bar
	Value, Change cell
}

// scale turns the lengths into percentages.
func (c chart) scale() chart {
	var longest float64
	for _, cl := range c.Clusters {
		for _, b := range cl.Bars {
			longest = max(longest, b.Length)
		}
	}
	for _, cl := range c.Clusters {
		for i := range cl.Bars {
			cl.Bars[i].Length = share(cl.Bars[i].Length, longest)
		}
	}
	return c
}

func share(part, whole float64) float64 {
	if whole == 0 {
		return 0
	}
	return math.Round(part/whole*10000) / 100
}

func (g group) totalsChart(m turnaround.Metric, coloured []*turnaround.Run) chart {
	c := chart{Title: strings.ToUpper(m.Title()[:1]) + m.Title()[1:]}
	for _, run := range g.runs {
		length, _ := m.Of(run)
		delta := figureChange(m, g.base(), run)
		if delta.Text == absent {
			delta = plain("not compared")
		}
		c.Clusters = append(c.Clusters, cluster{g.labels[run], []bar{{
			Label: g.labels[run], Colour: slices.Index(coloured, run), Length: length,
			Value: figure(m, run), Change: delta,
		}}})
	}
	return c.scale()
}

func (g group) turnaroundChart() chart {
	c := chart{Title: "Turnaround of each task, in ticks"}
	for _, row := range g.tasks() {
		cl := cluster{Name: row.name}
		for column, task := range row.inRun {
			b := bar{Label: g.labels[g.runs[column]], Colour: column}
			b.Value, _ = row.turnaround(column)
			if percent, ok := row.change(column); ok {
				b.Change = change(percent)
			}
			if task != nil && task.Turnaround != nil {
				b.Length = float64(*task.Turnaround)
			}
			cl.Bars = append(cl.Bars, b)
		}
		c.Clusters = append(c.Clusters, cl)
	}
	return c.scale()
}

// costChart stacks the terms of each task's cost. The legend has those that occur.
func (g group) costChart() (c chart, legend []bar, reweighted bool) {
	c.Title = "What each task's cost is made of"
	for _, row := range g.tasks() {
		cl := cluster{Name: row.name}
		for column, task := range row.inRun {
			if task == nil || task.Counters.Cost() == nil {
				continue
			}
			sum := *task.Counters.Cost()
			// Medians of parts need not add up to the median of their sums.
			reweighted = reweighted || task.Cost != nil && *task.Cost != sum && g.runs[column].Repeats == nil
			b := bar{Label: g.labels[g.runs[column]], Colour: column, Length: float64(sum), Value: count(sum)}
			parts, _ := task.Counters.CostParts()
			for colour, part := range parts {
				if part.Count == 0 {
					continue
				}
				length := share(float64(part.Count), float64(sum))
				b.Parts = append(b.Parts, bar{Label: fmt.Sprintf("%s: %d (%.0f%%)", part.Name, part.Count, length), Colour: colour, Length: length})
				if !slices.ContainsFunc(legend, func(b bar) bool { return b.Colour == colour }) {
					legend = append(legend, bar{Label: part.Name, Colour: colour})
				}
			}
			cl.Bars = append(cl.Bars, b)
		}
		if len(cl.Bars) > 0 {
			c.Clusters = append(c.Clusters, cl)
		}
	}
	slices.SortFunc(legend, func(a, b bar) int { return a.Colour - b.Colour })
	return c.scale(), legend, reweighted
}
