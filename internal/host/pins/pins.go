// Package pins reads what drives the GPIO inputs: lines such as "7ms gpio3 1", or a VCD.
package pins

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/pulpemu/pulpemu/wire"
)

const (
	pinCount = 32

	mostChanges = 4_000_000
	mostBytes   = 1 << 30
	longestLine = 1 << 20
	// latest keeps sums of times far from overflow.
	latest = 10_000 * time.Hour
)

// format takes a file line by line.
type format interface {
	line(text string) error
	finish() ([]wire.Change, error)
}

// Read gives the changes in order of time. An error in a line names its number.
func Read(r io.Reader) ([]wire.Change, error) {
	limited := &io.LimitedReader{R: r, N: mostBytes + 1}
	lines := bufio.NewScanner(transform.NewReader(limited, unicode.BOMOverride(transform.Nop)))
	lines.Buffer(nil, longestLine)
	lines.Split(splitLines)

	var file format
	number := 1
	for ; lines.Scan() && limited.N > 0; number++ {
		line := strings.TrimSpace(strings.ReplaceAll(lines.Text(), "\uFEFF", ""))
		if line == "" {
			continue
		}
		if file == nil {
			file = formatOf(line)
		}
		if err := file.line(line); err != nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
		}
	}
	switch err := lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return nil, fmt.Errorf("line %d: is longer than %d bytes", number, longestLine)
	case err != nil:
		return nil, err
	case limited.N == 0:
		return nil, fmt.Errorf("is larger than %d bytes", mostBytes)
	case file == nil:
		return nil, errors.New("is empty")
	}
	changes, err := file.finish()
	slices.SortStableFunc(changes, func(a, b wire.Change) int { return cmp.Compare(a.At, b.At) })
	return changes, err
}

// formatOf knows a VCD by its first keyword, in front of which sigrok puts a line of its own.
func formatOf(firstLine string) format {
	if strings.HasPrefix(firstLine, "$") || strings.HasPrefix(firstLine, "META ") {
		return newDump()
	}
	return &script{levels: map[moment]bool{}}
}

// splitLines ends a line at LF, CR LF or CR.
func splitLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := bytes.IndexAny(data, "\r\n")
	switch {
	case end < 0 && atEOF && len(data) > 0:
		return len(data), data, nil
	case end < 0 || end == len(data)-1 && data[end] == '\r' && !atEOF:
		return 0, nil, nil
	case bytes.HasPrefix(data[end:], []byte("\r\n")):
		return end + 2, data[:end], nil
	}
	return end + 1, data[:end], nil
}

// changeList holds a file's changes within the limit.
type changeList []wire.Change

func (l *changeList) add(at time.Duration, pin int, high bool) error {
	if len(*l) == mostChanges {
		return fmt.Errorf("there are more than %d changes", mostChanges)
	}
	*l = append(*l, wire.Change{At: at, Wire: wire.GPIO0 + wire.Wire(pin), High: high})
	return nil
}

var (
	pinPattern  = regexp.MustCompile(`(?i)^gpio(?:_?(\d{1,4})|\[(\d{1,4})\])$`)
	timePattern = regexp.MustCompile(`^((?:\d{1,30}\.?\d{0,30}|\.\d{1,30})(?:e[-+]?\d\d?)?)(\pL*)$`)
)

// parsePin takes gpio3, gpio_3 and gpio[3].
func parsePin(name string) (pin int, ok bool) {
	match := pinPattern.FindStringSubmatch(name)
	if match == nil {
		return 0, false
	}
	pin, _ = strconv.Atoi(match[1] + match[2])
	return pin, pin < pinCount
}

// parseTime gives a number with a unit in nanoseconds, exactly.
func parseTime(text string) (*big.Rat, error) {
	match := timePattern.FindStringSubmatch(strings.ToLower(text))
	if match == nil {
		return nil, fmt.Errorf("%.40q is not a time such as 7ms or 1.5s", text)
	}
	number, _ := new(big.Rat).SetString(match[1])
	switch match[2] {
	case "s":
		return number.Mul(number, big.NewRat(1e9, 1)), nil
	case "ms":
		return number.Mul(number, big.NewRat(1e6, 1)), nil
	case "us", "µs", "μs":
		return number.Mul(number, big.NewRat(1e3, 1)), nil
	case "ns":
		return number, nil
	case "ps":
		return number.Mul(number, big.NewRat(1, 1e3)), nil
	case "fs":
		return number.Mul(number, big.NewRat(1, 1e6)), nil
	}
	if match[2] == "" && number.Sign() == 0 {
		return number, nil
	}
	return nil, fmt.Errorf("the time %.40q needs a unit: s, ms, us or ns", text)
}

// roundUp gives the first whole nanosecond that is no earlier.
func roundUp(nanoseconds *big.Rat) (time.Duration, error) {
	whole, rest := new(big.Int).QuoRem(nanoseconds.Num(), nanoseconds.Denom(), new(big.Int))
	if !whole.IsInt64() || whole.Int64() > int64(latest) {
		return 0, fmt.Errorf("the time is later than %d hours", latest/time.Hour)
	}
	return time.Duration(whole.Int64() + int64(rest.Sign())), nil
}
