package plot

import (
	"math"
	"strconv"
)

// An axis maps values to pixels. Its ticks are in rising order.
type axis struct {
	low, high float64
	ticks     []float64
	log       bool
	from, to  float64
}

// roundAxis covers the values with about five round steps. If the values are
// whole, so are the steps.
func roundAxis(low, high float64, whole bool) axis {
	if high <= low {
		high = low + max(1, math.Abs(low))
	}
	rough := (high - low) / 5
	unit := math.Pow(10, math.Floor(math.Log10(rough)))
	step := 10 * unit
	for _, factor := range []float64{5, 2, 1} {
		if factor*unit >= rough {
			step = factor * unit
		}
	}
	if whole {
		step = max(step, 1)
	}
	first := math.Floor(low / step)
	a := axis{low: first * step}
	// The count is bounded for steps that are lost in the size of the values.
	for n := 0.0; n < 8 && (n < 2 || a.high < high); n++ {
		a.high = (first + n) * step
		a.ticks = append(a.ticks, a.high)
	}
	return a
}

func (a axis) at(value float64) float64 {
	share := (value - a.low) / (a.high - a.low)
	if a.log {
		share = math.Log(value/a.low) / math.Log(a.high/a.low)
	}
	if math.IsNaN(share) {
		share = 0
	}
	return a.from + min(max(share, 0), 1)*(a.to-a.from)
}

// Short gives a number with a metric prefix, and at most the given digits.
func Short(n float64, digits int) string {
	n, _ = strconv.ParseFloat(strconv.FormatFloat(n, 'e', digits-1, 64), 64)
	return prefixed(n, n)
}

// prefixed gives n with the metric prefix that suits a size.
func prefixed(n, size float64) string {
	prefixes := []string{"", " k", " M", " G", " T", " P", " E"}
	if size = math.Abs(size); size >= 10_000 && n != 0 {
		for ; size >= 1000 && len(prefixes) > 1; prefixes = prefixes[1:] {
			n, size = n/1000, size/1000
		}
	}
	return strconv.FormatFloat(n, 'g', 12, 64) + prefixes[0]
}

// text gives all the ticks of a linear axis one prefix.
func (a axis) text(tick float64) string {
	if a.log {
		return Short(tick, 10)
	}
	return prefixed(tick, max(math.Abs(a.low), math.Abs(a.high)))
}

// grid draws a faint line down from the top for each tick.
func (c *canvas) grid(x axis, bottom float64) {
	for _, tick := range x.ticks {
		c.rule(x.at(tick), c.y, x.at(tick), bottom, 0.15)
	}
	c.rule(x.from, c.y, x.from, bottom, 1)
}

// bottomAxis draws the axis and its name at the canvas's height. It leaves out
// a number that would run into the one before.
func (c *canvas) bottomAxis(x axis, name string) {
	const tickLength = 4
	c.rule(x.from, c.y, x.to, c.y, 1)
	taken := math.Inf(-1)
	for _, tick := range x.ticks {
		at, half := x.at(tick), textWidth(x.text(tick))/2
		c.rule(at, c.y, at, c.y+tickLength, 1)
		if at = min(at, width-half); at-half > taken {
			c.label(at, c.y+tickLength+lineHeight/2, x.text(tick), centred)
			taken = at + half + 2
		}
	}
	c.y += tickLength + lineHeight + 2
	name = fit(name, width-2*margin)
	half := textWidth(name) / 2
	c.label(min(max((x.from+x.to)/2, margin+half), width-margin-half), c.y+lineHeight/2, name, centred)
	c.y += lineHeight
}

func isWhole(value float64) bool { return value == math.Trunc(value) }
