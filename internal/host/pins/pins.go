// Package pins reads what drives the GPIO inputs: lines such as "7ms gpio3 1", or a VCD.
package pins

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/pulpemu/pulpemu/wire"
)

const (
	pinCount = 32

	mostChanges = 4_000_000
	mostBytes   = 1 << 30
	longestLine = 1 << 20
)

// format takes a file line by line.
type format interface {
	line(number int32, text string) error
	finish() (changeList, error)
}

// Read gives the changes in order of time. An error in a line names its number.
func Read(r io.Reader) ([]wire.Change, error) {
	limited := &io.LimitedReader{R: r, N: mostBytes + 1}
	lines := bufio.NewScanner(transform.NewReader(limited, unicode.BOMOverride(transform.Nop)))
	lines.Buffer(nil, longestLine)
	lines.Split(splitLines)

	var file format
	number := int32(1)
	for ; lines.Scan() && limited.N > 0; number++ {
		line := strings.TrimSpace(strings.ReplaceAll(lines.Text(), "\uFEFF", ""))
		if line == "" {
			continue
		}
		if !utf8.ValidString(line) {
			line = strings.ReplaceAll(line, "\xb5", "µ") // as the code pages of Windows and the Mac have it
		}
		if file == nil {
			file = formatOf(line)
		}
		if err := file.line(number, line); err != nil {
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
	list, err := file.finish()
	changes := make([]wire.Change, len(list))
	for i, c := range list {
		changes[i] = wire.Change{At: c.at, Wire: wire.GPIO0 + wire.Wire(c.pin), High: c.high}
	}
	return changes, err
}

// formatOf knows a VCD by its first keyword, in front of which sigrok puts a line of its own.
func formatOf(firstLine string) format {
	if strings.HasPrefix(firstLine, "$") || strings.HasPrefix(firstLine, "META ") {
		return newDump()
	}
	return &script{}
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
type changeList []numbered

// numbered is a change with its line.
type numbered struct {
	at   time.Duration
	line int32
	pin  uint8
	high bool
}

func (l *changeList) add(change numbered) error {
	if len(*l) == mostChanges {
		return fmt.Errorf("there are more than %d changes", mostChanges)
	}
	*l = append(*l, change)
	return nil
}

// parsePin takes gpio3, gpio_3 and gpio[3].
func parsePin(name string) (pin int, ok bool) {
	number, ok := strings.CutPrefix(strings.ToLower(name), "gpio")
	if strings.HasPrefix(number, "[") && strings.HasSuffix(number, "]") {
		number = number[1 : len(number)-1]
	} else {
		number = strings.TrimPrefix(number, "_")
	}
	n, err := strconv.ParseUint(number, 10, 8)
	return int(n), ok && err == nil && n < pinCount
}
