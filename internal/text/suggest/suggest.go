// Package suggest finds what a user may have meant by a mistyped name.
package suggest

import (
	"slices"
	"strings"
)

const (
	maxSuggestions = 3
	// A shorter fragment is part of too many names to point at one.
	minFragment = 3
)

// Hint gives "; did you mean a or b?", to append to a message, or "" if no
// candidate is close to typed.
func Hint(typed string, candidates []string) string {
	names := Closest(typed, candidates)
	if len(names) == 0 {
		return ""
	}
	return "; did you mean " + strings.Join(names, " or ") + "?"
}

// Closest gives the few candidates that are fewest slips away from typed or,
// failing that, contain it. Case is ignored.
func Closest(typed string, candidates []string) []string {
	typed = strings.ToLower(typed)
	tolerance := min(1+len(strings.TrimLeft(typed, "-"))/4, 3)
	var near, containing []string
	for _, candidate := range candidates {
		lower := strings.ToLower(candidate)
		if len(typed) >= minFragment && strings.Contains(lower, typed) {
			containing = append(containing, candidate)
		}
		if max(len(lower)-len(typed), len(typed)-len(lower)) > tolerance {
			continue
		}
		switch d := distance(typed, lower); {
		case d >= len(typed) || d > tolerance:
		case d < tolerance:
			tolerance, near = d, []string{candidate}
		default:
			near = append(near, candidate)
		}
	}
	if len(near) == 0 {
		near = containing
	}
	slices.Sort(near)
	near = slices.Compact(near)
	return near[:min(len(near), maxSuggestions)]
}

// distance counts the insertions, deletions, substitutions and swaps of
// neighbours that turn a into b.
func distance(a, b string) int {
	older, previous, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := 1; i <= len(a); i++ {
		older, previous, row = previous, row, older
		row[0] = i
		for j := 1; j <= len(b); j++ {
			substitution := previous[j-1]
			if a[i-1] != b[j-1] {
				substitution++
			}
			row[j] = min(substitution, previous[j]+1, row[j-1]+1)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
		}
	}
	return row[len(b)]
}
