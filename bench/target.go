package main

import (
	"fmt"
	"math"
)

const timesQEMU = "%.2f x QEMU"

// A target is a bound on a figure.
type target struct {
	bound   float64
	ceiling bool
	format  string // for the figure and the bound, with the unit
}

func atLeast(bound float64, format string) target { return target{bound, false, format} }
func atMost(bound float64, format string) target  { return target{bound, true, format} }

func (t target) String() string {
	if t.ceiling {
		return "at most " + formatFigure(t.format, t.bound)
	}
	return "at least " + formatFigure(t.format, t.bound)
}

func (t target) verdict(figure float64) string {
	switch {
	case math.IsNaN(figure):
		return "not measured"
	case t.ceiling && figure > t.bound, !t.ceiling && figure < t.bound:
		return "MISSED"
	}
	return "met"
}

// formatFigure shows a figure that was not measured, NaN, as a dash.
func formatFigure(format string, figure float64) string {
	if math.IsNaN(figure) {
		return "-"
	}
	return fmt.Sprintf(format, figure)
}
