package report

import (
	"fmt"
	"math"
	"strings"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

// The size of a lane's drawing, which the page stretches to fit.
const laneWidth, laneHeight = 1000, 20

// schedule draws who ran when: a lane is as high as its share of each slot.
type schedule struct {
	Label string
	Lanes []lane
	// Axis labels the quarters of the width, in cycles.
	Axis []string
}

type lane struct {
	Name   string
	Colour int
	// Outline is an SVG path.
	Outline string
}

// longestSchedule gives the cycles that a group's schedules are drawn across.
func (g group) longestSchedule() float64 {
	longest := 1.0
	for _, run := range g.runs {
		if run.Accounting == nil || run.Accounting.Schedule == nil {
			continue
		}
		s := run.Accounting.Schedule
		for _, l := range s.Lanes {
			longest = max(longest, float64(len(l.Cycles))*float64(s.SlotCycles))
		}
	}
	return longest
}

func scheduleOf(label string, colour int, s *turnaround.Schedule, span float64) schedule {
	drawn := schedule{Label: label}
	for quarter := range 5 {
		drawn.Axis = append(drawn.Axis, roughly(span*float64(quarter)/4))
	}
	for _, l := range s.Lanes {
		shown := lane{l.Name, colour, outline(l.Cycles, float64(max(s.SlotCycles, 1)), span)}
		if l.Overhead {
			shown.Colour = -1
		}
		drawn.Lanes = append(drawn.Lanes, shown)
	}
	return drawn
}

func outline(cycles []uint64, slot, span float64) string {
	var path strings.Builder
	fmt.Fprintf(&path, "M0 %d", laneHeight)
	x := func(i int) float64 { return float64(i) * slot / span * laneWidth }
	drawn := 0.0
	for i, n := range cycles {
		// Rounding up keeps the shortest run in sight.
		if height := math.Ceil(min(float64(n)/slot, 1) * laneHeight); height != drawn {
			fmt.Fprintf(&path, "H%.1fV%.0f", x(i), laneHeight-height)
			drawn = height
		}
	}
	fmt.Fprintf(&path, "H%.1fV%dZ", x(len(cycles)), laneHeight)
	return path.String()
}

// roughly gives three digits and a metric prefix.
func roughly(n float64) string {
	prefixes := []string{"", " k", " M", " G", " T"}
	for ; n >= 999.5 && len(prefixes) > 1; prefixes = prefixes[1:] {
		n /= 1000
	}
	return fmt.Sprintf("%.3g%s", n, prefixes[0])
}
