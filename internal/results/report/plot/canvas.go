// Package plot draws charts as SVG, for a column of a paper or a narrow screen.
// Series differ in lightness and pattern as well as colour, so they can be told
// apart in grey.
package plot

import (
	"encoding/xml"
	"fmt"
	"math"
	"strings"
	"unicode"

	"github.com/pulpemu/pulpemu/internal/text"
)

// Sizes in pixels.
const (
	width      = 480
	margin     = 8
	fontSize   = 12
	lineHeight = 16
)

// Figure is a finished drawing.
type Figure struct {
	title  string
	height float64
	body   string
}

// Inline gives the figure as an element of a page, whose text colour it takes.
func (f Figure) Inline() string { return f.element("", "") }

// File gives the figure as a document of its own, black on white.
func (f Figure) File() string {
	return `<?xml version="1.0" encoding="UTF-8"?>` + "\n" +
		f.element(` xmlns="http://www.w3.org/2000/svg" color="#000"`, `<rect width="100%" height="100%" fill="#fff"/>`) + "\n"
}

func (f Figure) element(attributes, background string) string {
	return fmt.Sprintf(`<svg%s width="%d" height="%.0f" viewBox="0 0 %[2]d %.0[3]f" role="img" fill="currentColor" `+
		`font-family="Helvetica, Arial, sans-serif" font-size="%d"><title>%s</title>%s`+"\n%s</svg>",
		attributes, width, f.height, fontSize, escape(f.title), background, f.body)
}

// A canvas is filled from the top down.
type canvas struct {
	title string
	body  strings.Builder
	// y is the top of what is still blank.
	y float64
}

func newCanvas(title string) *canvas {
	const boldWider = 1.1
	c := &canvas{title: title, y: margin}
	for _, line := range wrap(title, (width-2*margin)/boldWider) {
		c.label(margin, c.y+lineHeight/2, line, bold)
		c.y += lineHeight
	}
	c.y += margin / 2
	return c
}

func (c *canvas) finish() Figure { return Figure{c.title, math.Ceil(c.y + margin), c.body.String()} }

func (c *canvas) add(format string, args ...any) { fmt.Fprintf(&c.body, format+"\n", args...) }

// Attributes of labels.
const (
	fromLeft = ""
	centred  = ` text-anchor="middle"`
	toRight  = ` text-anchor="end"`
	bold     = ` font-weight="bold"`
	small    = ` font-size="11"`
)

// label writes a line of text whose middle is at the height y.
func (c *canvas) label(x, y float64, line, attributes string) {
	if line != "" {
		c.add(`<text x="%.1f" y="%.1f"%s>%s</text>`, x, y+fontSize/3, attributes, escape(line))
	}
}

func (c *canvas) rule(x1, y1, x2, y2, opacity float64) {
	c.add(`<path d="M%.1f %.1fL%.1f %.1f" stroke="currentColor" stroke-opacity="%g"/>`, x1, y1, x2, y2, opacity)
}

// legend sets the names in rows, each behind the key that drawKey draws for it.
func (c *canvas) legend(names []string, drawKey func(series int, x, y float64)) {
	const keySpace, gap = keyWidth + 5, 12
	x := float64(margin)
	for series, name := range names {
		if name == "" {
			continue
		}
		name = fit(name, width-2*margin-keySpace)
		if x > margin && x+keySpace+textWidth(name) > width-margin {
			x, c.y = margin, c.y+lineHeight
		}
		drawKey(series, x, c.y+lineHeight/2)
		c.label(x+keySpace, c.y+lineHeight/2, name, fromLeft)
		x += keySpace + textWidth(name) + gap
	}
	c.y += lineHeight + margin
}

func escape(s string) string {
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(text.Printable(s))) // a Builder does not fail
	return out.String()
}

// textWidth is a generous guess, since the viewer chooses the font.
func textWidth(s string) (pixels float64) {
	for _, r := range s {
		switch {
		case strings.ContainsRune("iljtfr .,:;'()-", r):
			pixels += 0.38 * fontSize
		case strings.ContainsRune("mwMW%@=+<>#", r), r >= 0x1100:
			pixels += fontSize
		case unicode.IsUpper(r):
			pixels += 0.74 * fontSize
		default:
			pixels += 0.63 * fontSize
		}
	}
	return pixels
}

// fit takes the middle out of a text that is too wide.
func fit(s string, room float64) string {
	runes := []rune(s)
	for keep := min(len(runes)/2, int(room/fontSize*2)); textWidth(s) > room && keep > 0; keep-- {
		s = string(runes[:keep]) + "…" + string(runes[len(runes)-keep:])
	}
	return s
}

func wrap(s string, room float64) []string {
	const mostLines = 3
	var lines []string
	for _, word := range strings.Fields(s) {
		if last := len(lines) - 1; last >= 0 && (len(lines) == mostLines || textWidth(lines[last]+" "+word) <= room) {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	for i := range lines {
		lines[i] = fit(lines[i], room)
	}
	return lines
}
