package read

import (
	"fmt"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

// A numeral is a number as a spreadsheet may show it: 14502, 14,502.5, 14 502,5 or 1.45E+04.
type numeral struct {
	// digits has only the marks that may be decimal ones.
	digits, exponent string
}

func readNumeral(cell string) (n numeral, ok bool) {
	cell = strings.TrimSpace(strings.TrimSuffix(strings.TrimSuffix(strings.TrimPrefix(width.Fold.String(cell), "+"), "ticks"), "tick"))
	if at := strings.IndexAny(cell, "eE"); at > 0 {
		if _, err := strconv.ParseInt(cell[at+1:], 10, 8); err != nil {
			return n, false
		}
		cell, n.exponent = cell[:at], cell[at:]
	}
	if cell == "" || !isDigit(cell[0]) || !isDigit(cell[len(cell)-1]) || strings.Trim(cell, "0123456789., '’") != "" {
		return n, false
	}
	for _, mark := range []string{" ", "'", "’"} {
		if strings.Contains(cell, mark) {
			whole := cell[:strings.IndexAny(cell+".", ".,")]
			if !isGrouped(whole, mark) {
				return n, false
			}
			cell = strings.ReplaceAll(whole, mark, "") + cell[len(whole):]
		}
	}
	n.digits = cell
	return n, n.reads('.') || n.reads(',')
}

func isNumeral(cell string) bool {
	_, ok := readNumeral(cell)
	return ok
}

func isGrouped(whole, mark string) bool {
	groups := strings.Split(whole, mark)
	for i, group := range groups {
		// In India all groups but the last have two digits.
		inner := i > 0 && i < len(groups)-1
		if !isCount(group) || i == 0 && (len(group) > 3 || group[0] == '0') || i > 0 && len(group) != 3 && (!inner || len(group) != 2) {
			return false
		}
	}
	return true
}

func otherMark(decimal byte) string {
	if decimal == '.' {
		return ","
	}
	return "."
}

// reads says whether the numeral is a number under a decimal mark.
func (n numeral) reads(decimal byte) bool {
	whole, fraction, found := strings.Cut(n.digits, string(rune(decimal)))
	return (!found || isCount(fraction)) && (isCount(whole) || n.exponent == "" && isGrouped(whole, otherMark(decimal)))
}

// plain gives the number in digits and perhaps a point.
func (n numeral) plain(decimal byte) string {
	text := strings.Replace(strings.ReplaceAll(n.digits, otherMark(decimal), ""), string(rune(decimal)), ".", 1)
	if n.exponent != "" {
		value, _ := strconv.ParseFloat(text+n.exponent, 64)
		return strconv.FormatFloat(value, 'f', -1, 64)
	}
	return text
}

// numberStyle finds a table's decimal mark, on which "14,502" depends.
type numberStyle struct {
	// point and comma say that some cell reads only with that mark.
	point, comma bool
	// ungrouped says that some whole number of four digits has no mark.
	ungrouped bool
}

func (s *numberStyle) see(cell string) {
	if !strings.ContainsAny(cell, ".,") {
		s.ungrouped = s.ungrouped || len(cell) > 3 && isCount(cell)
	} else if n, ok := readNumeral(strings.Trim(cell, "-% ")); ok {
		s.point, s.comma = s.point || !n.reads(','), s.comma || !n.reads('.')
	}
}

// plain reads a numeral. It gives a doubt beside its result where it had to choose.
func (s *numberStyle) plain(n numeral, separator rune) (string, error) {
	switch point, comma := n.reads('.'), n.reads(','); {
	case !comma, point && (s.point && !s.comma || !strings.ContainsAny(n.digits, ".,")):
		return n.plain('.'), nil
	case !point, s.comma && !s.point:
		return n.plain(','), nil
	// Where commas part the cells, points are decimal; where semicolons do, commas are.
	case !s.point && !s.ungrouped && separator == ',' && strings.Contains(n.digits, ","):
		return n.plain('.'), doubt(fmt.Sprintf("read %s as %s, and so all such numbers", n.digits, n.plain('.')))
	case !s.point && !s.ungrouped && separator == ';' && strings.Contains(n.digits, "."):
		return n.plain(','), doubt(fmt.Sprintf("read %s as %s, and so all such numbers", n.digits, n.plain(',')))
	}
	return "", fmt.Errorf("%s may be %s or %s: save the table without thousands separators, or with another number of decimals", quote(n.digits), n.plain('.'), n.plain(','))
}
