package plot

import "slices"

// Lines is a figure against a number, on a scale from 0.
type Lines struct {
	Title string
	// X and Y name the quantities and their units.
	X, Y   string
	Series []Series
}

// Series is one line. Its points are in the order of X, and there is at least one.
type Series struct {
	Name   string
	Points []Point
}

// Point is a point of a line.
type Point struct{ X, Y float64 }

// Draw draws the chart.
func (l Lines) Draw() Figure {
	const height, mostMarkers = 220, 40
	var names []string
	var xs []float64
	highest, whole := 0.0, true
	for _, series := range l.Series {
		names = append(names, series.Name)
		for _, p := range series.Points {
			xs, highest, whole = append(xs, p.X), max(highest, p.Y), whole && isWhole(p.Y)
		}
	}
	c := newCanvas(l.Title)
	c.legend(names, func(series int, x, y float64) {
		c.line(series, []string{coordinates(x, y), coordinates(x+keyWidth, y)}, []string{coordinates(x+keyWidth/2, y)})
	})

	x, y := axisThrough(xs), roundAxis(0, highest, whole)
	y.to, y.from = c.y+margin, c.y+margin+height
	for _, tick := range y.ticks {
		x.from = max(x.from, 3*margin+lineHeight+textWidth(y.text(tick)))
	}
	x.to = width - 3*margin
	for _, tick := range y.ticks {
		c.rule(x.from, y.at(tick), x.to, y.at(tick), 0.15)
		c.label(x.from-margin, y.at(tick), y.text(tick), toRight)
	}
	c.label(-(y.from+y.to)/2, margin+lineHeight/2, fit(l.Y, height+2*lineHeight), centred+` transform="rotate(-90)"`)
	c.y = y.to
	c.grid(x, y.from)
	c.y = y.from
	if x.log {
		l.X += " (log scale)"
	}
	c.bottomAxis(x, l.X)

	for i, series := range l.Series {
		var points, marked []string
		for _, p := range series.Points {
			points = append(points, coordinates(x.at(p.X), y.at(p.Y)))
		}
		if len(points) <= mostMarkers {
			marked = points
		}
		c.line(i, slices.Compact(points), marked)
	}
	return c.finish()
}

// axisThrough has a tick at each value if they are few, and is logarithmic if
// most of them would crowd its low end.
func axisThrough(values []float64) axis {
	const few = 12
	slices.Sort(values)
	values = slices.Compact(values)
	low, high := values[0], values[len(values)-1]
	switch crowded := low > 0 && len(values) > 2 && values[(len(values)-1)/2]-low <= (high-low)/5; {
	case len(values) > 1 && len(values) <= few, crowded && len(values) <= 64:
		return axis{low: low, high: high, ticks: values, log: crowded}
	default:
		return roundAxis(low, high, !slices.ContainsFunc(values, func(v float64) bool { return !isWhole(v) }))
	}
}
