package plot

import (
	"fmt"
	"strings"
)

// Styles is how many series a chart can tell apart.
const Styles = 6

const keyWidth = 24

// A style's pattern is a dashed stroke along the bar. Unlike an SVG pattern, it
// stays sharp in a PDF.
type style struct {
	fill, pattern string
	// weight is the pattern's share of the bar's height.
	weight float64
	// stroke, dashes and marker draw the series as a line.
	stroke, dashes, marker string
}

func styleOf(series int) style {
	return [Styles]style{
		{"#dde1e6", "", 0, "#6b7480", "none", "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0"},
		{"#14508f", "", 0, "#2672c4", "7 3", "m-3.2-3.2h6.4v6.4h-6.4z"},
		{"#f2b134", `stroke="#000" stroke-dasharray="1 4" stroke-dashoffset="3"`, 1, "#c98500", "2 3", "m0-4.5l4.3 7.5h-8.6z"},
		{"#12916b", `stroke="#fff" stroke-dasharray="2.5 3.5" stroke-dashoffset="4"`, 0.25, "#12916b", "8 3 2 3", "m0-4.5l4.5 4.5l-4.5 4.5l-4.5-4.5z"},
		{"#e3a6c8", `stroke="#000"`, 0.1, "#c2559a", "12 4", "m0 4.5l4.3-7.5h-8.6z"},
		{"#8f2f08", `stroke="#fff" stroke-dasharray="3 6" stroke-dashoffset="5"`, 0.7, "#c4440e", "4 4", "m-1.3-4.3h2.6v3h3v2.6h-3v3h-2.6v-3h-3v-2.6h3z"},
	}[series%Styles]
}

// bar draws a bar whose middle is at the height y. The hint is for a pointer.
func (c *canvas) bar(series int, x, y, length float64, hint string) {
	s := styleOf(series)
	if hint != "" {
		hint = "<title>" + escape(hint) + "</title>"
	}
	c.add(`<rect x="%.1f" y="%.1f" width="%.1f" height="%d" fill="%s" stroke="currentColor" stroke-width="0.6">%s</rect>`,
		x, y-barHeight/2, length, barHeight, s.fill, hint)
	if s.pattern != "" {
		c.add(`<path d="M%.1f %.1fh%.1f" stroke-width="%.1f" pointer-events="none" %s/>`, x, y, length, s.weight*barHeight, s.pattern)
	}
}

// line draws through points given as SVG coordinates, and marks some of them.
func (c *canvas) line(series int, points, marked []string) {
	s := styleOf(series)
	c.add(`<path d="M%s" fill="none" stroke="%s" stroke-width="1.5" stroke-dasharray="%s"/>`, strings.Join(points, "L"), s.stroke, s.dashes)
	for _, point := range marked {
		c.add(`<path d="M%s%s" fill="%s" stroke="currentColor" stroke-width="0.7"/>`, point, s.marker, s.fill)
	}
}

func coordinates(x, y float64) string { return fmt.Sprintf("%.1f %.1f", x, y) }
