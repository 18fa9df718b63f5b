// Package sweep turns lists of values into the points of a sweep, and points
// into shell commands.
package sweep

import (
	"errors"
	"fmt"
	"math/big"
	"strings"
)

// MaxPoints bounds a sweep, so that a slip in a range is an error and not a
// machine out of memory.
const MaxPoints = 100_000

// Axis is a symbol and the values that it takes.
type Axis struct {
	Symbol string
	Values []string
}

// Telling gives the values that must be tried to know that all suit the symbol:
// a variable that holds two whole numbers holds those between them.
func (a Axis) Telling() (values []string) {
	var least, most *big.Int
	for _, value := range a.Values {
		n, ok := new(big.Int).SetString(value, 10)
		if !ok || n.String() != value {
			values = append(values, value)
			continue
		}
		if least == nil || n.Cmp(least) < 0 {
			least = n
		}
		if most == nil || n.Cmp(most) > 0 {
			most = n
		}
	}
	if least != nil {
		values = append(values, least.String(), most.String())
	}
	return values
}

// Setting is one symbol's value.
type Setting struct{ Symbol, Value string }

func (s Setting) String() string { return s.Symbol + "=" + s.Value }

// Point is a setting for each axis, in their order.
type Point []Setting

// Strings gives each setting as SYMBOL=VALUE.
func (p Point) Strings() []string {
	texts := make([]string, len(p))
	for i, s := range p {
		texts[i] = s.String()
	}
	return texts
}

// ParseAxis reads SYMBOL=LIST. A list has values and ranges, FIRST..LAST or
// FIRST..LAST:STEP, between commas. A range includes both its ends.
func ParseAxis(text string) (Axis, error) {
	symbol, list, ok := strings.Cut(text, "=")
	axis := Axis{Symbol: strings.TrimSpace(symbol)}
	if !ok || axis.Symbol == "" {
		return Axis{}, errors.New("expected SYMBOL=VALUES, such as n=1,2,4 or n=0..5")
	}
	seen := map[string]bool{}
	for item := range strings.SplitSeq(list, ",") {
		values, err := expand(strings.TrimSpace(item), MaxPoints-len(axis.Values))
		if err != nil {
			return Axis{}, err
		}
		for _, value := range values {
			if seen[value] {
				return Axis{}, fmt.Errorf("the value %s comes twice", value)
			}
			seen[value] = true
		}
		axis.Values = append(axis.Values, values...)
	}
	return axis, nil
}

func expand(item string, room int) ([]string, error) {
	from, to, isRange := strings.Cut(item, "..")
	switch {
	case item == "":
		return nil, errors.New("a value is missing")
	case strings.ContainsAny(item, "\r\n"):
		return nil, errors.New("a value has a line break in it")
	case room <= 0:
		return nil, errTooMany()
	case !isRange:
		return []string{item}, nil
	}
	to, by, hasStep := strings.Cut(to, ":")
	if !hasStep {
		by = "1"
	}
	// Big integers span both int64 and uint64, and cannot wrap at either's end.
	var numbers [3]big.Int
	first, last, step := &numbers[0], &numbers[1], &numbers[2]
	for i, text := range []string{from, to, by} {
		if _, ok := numbers[i].SetString(strings.TrimSpace(text), 0); !ok || numbers[i].BitLen() > 64 {
			return nil, fmt.Errorf("%s is not a range of whole numbers, such as 0..5 or 0..100:10", item)
		}
	}
	if step.Sign() <= 0 {
		return nil, fmt.Errorf("the step of %s must be above 0", item)
	}
	if first.Cmp(last) > 0 {
		return nil, fmt.Errorf("the range %s is empty: put the smaller end first", item)
	}
	var values []string
	for n := first; n.Cmp(last) <= 0; n.Add(n, step) {
		if len(values) == room {
			return nil, errTooMany()
		}
		values = append(values, n.String())
	}
	return values, nil
}

func errTooMany() error { return fmt.Errorf("a sweep has at most %d points", MaxPoints) }

// Points gives every combination. The last axis varies fastest.
func Points(axes []Axis) ([]Point, error) {
	points := []Point{nil}
	seen := map[string]bool{}
	for _, axis := range axes {
		if seen[axis.Symbol] {
			return nil, fmt.Errorf("%s is varied twice: give all its values in one list", axis.Symbol)
		}
		seen[axis.Symbol] = true
		if len(axis.Values) > MaxPoints/len(points) {
			return nil, errTooMany()
		}
		var longer []Point
		for _, point := range points {
			for _, value := range axis.Values {
				longer = append(longer, append(point[:len(point):len(point)], Setting{axis.Symbol, value}))
			}
		}
		points = longer
	}
	return points, nil
}
