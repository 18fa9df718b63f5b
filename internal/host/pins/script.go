package pins

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// script is a file of lines such as "7ms gpio3 1", in any order.
type script struct{ changes changeList }

func (s *script) line(number int32, text string) error {
	if strings.ContainsRune(text, 0) {
		return errors.New("is not text")
	}
	text, _, _ = strings.Cut(text, "#")
	fields := strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == ',' || r == ';' || r == '"' })
	if len(fields) == 0 || len(s.changes) == 0 && isHeader(fields) {
		return nil
	}
	if len(fields) == 4 && !strings.ContainsFunc(fields[1], unicode.IsDigit) { // 7 ms
		fields = append([]string{fields[0] + fields[1]}, fields[2:]...)
	}
	if len(fields) != 3 {
		return fmt.Errorf("%.60q is not a time, a pin and a level, such as 7.5ms gpio3 1", strings.TrimSpace(text))
	}

	nanoseconds, err := parseTime(fields[0])
	if err != nil {
		return err
	}
	at, err := nanoseconds.times(1)
	if err != nil {
		return err
	}
	pin, ok := parsePin(fields[1])
	if !ok {
		return fmt.Errorf("there is no pin %.40q: the pins are gpio0 to gpio31", fields[1])
	}
	switch strings.ToLower(fields[2]) {
	case "0", "low":
		return s.changes.add(numbered{at, number, uint8(pin), false})
	case "1", "high":
		return s.changes.add(numbered{at, number, uint8(pin), true})
	}
	return fmt.Errorf("the level %.40q is not 0, 1, low or high", fields[2])
}

// isHeader recognises what a spreadsheet puts first: "time,pin,level", and "sep=;".
func isHeader(fields []string) bool {
	first := strings.ToLower(fields[0])
	return (first == "time" || first == "sep=") && !strings.ContainsFunc(strings.Join(fields, ""), unicode.IsDigit)
}

// finish sorts the lines, and looks for two that contradict each other.
func (s *script) finish() (changeList, error) {
	slices.SortFunc(s.changes, func(a, b numbered) int { return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.line, b.line)) })
	var last [pinCount]numbered
	for _, c := range s.changes {
		if was := last[c.pin]; was.line != 0 && was.at == c.at && was.high != c.high {
			return nil, fmt.Errorf("line %d: line %d gives gpio%d the other level at %v", c.line, was.line, c.pin, c.at)
		}
		last[c.pin] = c
	}
	return s.changes, nil
}
