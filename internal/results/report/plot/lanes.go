package plot

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// Lanes says who ran when: a lane is as high as its share of each slot of time.
type Lanes struct {
	Title string
	// Axis names the unit of time, in which Slot is a slot's length and Span that of the chart.
	Axis       string
	Slot, Span float64
	Lanes      []Lane
}

// Lane is the time that something ran in each slot.
type Lane struct {
	Name     string
	Overhead bool
	Ran      []uint64
}

// Draw draws the chart.
func (l Lanes) Draw() Figure {
	const laneHeight = barPitch - 2
	fills := map[bool]string{false: styleOf(1).stroke, true: "#aab1bb"}
	c := newCanvas(l.Title)
	c.legend([]string{"a task's share of the core", "overhead"}, func(series int, x, y float64) {
		c.add(`<path d="M%sv%dh%dv-%[2]dz" fill="%[4]s"/>`, coordinates(x, y-laneHeight/2), laneHeight, keyWidth, fills[series == 1])
	})
	x := roundAxis(0, l.Span, true)
	// A schedule uses all the width, so the axis need not end on a tick.
	x.high, x.ticks = l.Span, slices.DeleteFunc(x.ticks, func(tick float64) bool { return tick > l.Span })
	for _, lane := range l.Lanes {
		x.from = max(x.from, 2*margin+min(textWidth(lane.Name), widestName))
	}
	x.to = width - 2*margin
	c.grid(x, c.y+float64(barPitch*len(l.Lanes)))
	for _, lane := range l.Lanes {
		c.label(x.from-margin, c.y+barPitch/2, fit(lane.Name, widestName), toRight+small)
		c.y += barPitch
		c.rule(x.from, c.y, x.to, c.y, 0.15)
		var outline strings.Builder
		drawn := 0.0
		for i, ran := range lane.Ran {
			// Rounding up keeps the shortest run in sight.
			if height := math.Ceil(min(float64(ran)/l.Slot, 1) * laneHeight); height != drawn {
				fmt.Fprintf(&outline, "H%.1fV%.0f", x.at(float64(i)*l.Slot), c.y-height)
				drawn = height
			}
		}
		c.add(`<path d="M%s%sH%.1fV%.0fZ" fill="%s"/>`, coordinates(x.from, c.y), &outline, x.at(float64(len(lane.Ran))*l.Slot), c.y, fills[lane.Overhead])
	}
	c.bottomAxis(x, l.Axis)
	return c.finish()
}
