package pins

import (
	"errors"
	"fmt"
	"strings"
	"time"
	"unicode"

	"github.com/pulpemu/pulpemu/wire"
)

// script is a file of lines such as "7ms gpio3 1", in any order.
type script struct {
	changes changeList
	// levels finds lines that contradict each other.
	levels map[moment]bool
}

type moment struct {
	at  time.Duration
	pin int
}

func (s *script) line(text string) error {
	if strings.ContainsRune(text, 0) {
		return errors.New("is not text")
	}
	text, _, _ = strings.Cut(text, "#")
	fields := strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == ',' || r == ';' })
	if len(fields) == 0 {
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
	at, err := roundUp(nanoseconds)
	if err != nil {
		return err
	}
	pin, ok := parsePin(fields[1])
	if !ok {
		return fmt.Errorf("there is no pin %.40q: the pins are gpio0 to gpio31", fields[1])
	}
	switch strings.ToLower(fields[2]) {
	case "0", "low":
		return s.add(moment{at, pin}, false)
	case "1", "high":
		return s.add(moment{at, pin}, true)
	}
	return fmt.Errorf("the level %.40q is not 0, 1, low or high", fields[2])
}

func (s *script) add(m moment, high bool) error {
	if was, ok := s.levels[m]; ok && was != high {
		return fmt.Errorf("an earlier line gives gpio%d the other level at %v", m.pin, m.at)
	}
	s.levels[m] = high
	return s.changes.add(m.at, m.pin, high)
}

func (s *script) finish() ([]wire.Change, error) { return s.changes, nil }
