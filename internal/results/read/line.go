package read

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

const maxNameBytes = 200

// figures are the counters and the cost on a line.
type figures struct {
	present uint32 // bit n is figure n
	values  [numFigures]uint64
}

func (f *figures) has(n figure) bool { return f.present&(1<<n) != 0 }

func (f *figures) set(n figure, value uint64) {
	f.present |= 1 << n
	f.values[n] = value
}

func (f *figures) merge(other *figures) {
	for n := range numFigures {
		if other.has(n) {
			f.set(n, other.values[n])
		}
	}
}

// A record is what one line says about a task.
type record struct {
	name    string
	timed   bool
	ticks   turnaround.Ticks
	figures figures
	// afterNoise says that the name may begin with noise that looks like text.
	afterNoise bool
}

// A doubt is a line that is passed over, but not in silence.
type doubt string

func (d doubt) Error() string { return string(d) }

// syntax reads single lines.
type syntax struct {
	pattern  *Pattern
	prefixes prefixes
	figures  figureNames
	// duration matches a time that is not in ticks, as tools print of themselves.
	duration *regexp.Regexp
}

func newSyntax(pattern *Pattern) *syntax {
	return &syntax{
		pattern: pattern, prefixes: newPrefixes(), figures: newFigureNames(),
		duration: regexp.MustCompile(`(?i)^(?:\d+:\d\d|\d+[-/]\d+[-/]\d|\d+[hm] ?\d|[\d.,]+ ?(?:[fpnuµm]?s|m?secs?|(?:milli|micro|nano)?seconds?|min|minutes?)\b)`),
	}
}

// parse reads a cleaned line. The record has no name if the line says nothing.
func (s *syntax) parse(text string) (record, error) {
	if s.pattern != nil {
		if r, err := s.pattern.match(s.prefixes.strip(text), text); r.timed || err != nil {
			return r, err
		}
	} else if before, after, found := cutTimeLabel(text); found {
		return s.timeLine(before, after)
	}
	return s.counterLine(text)
}

// cutTimeLabel cuts the text around the word "time" and the colon after it.
func cutTimeLabel(text string) (before, after string, found bool) {
	const label = "time"
	for colon := 0; ; colon++ {
		next := strings.IndexByte(text[colon:], ':')
		if next < 0 {
			return "", "", false
		}
		colon += next
		left := strings.TrimRight(text[:colon], " \t")
		if start := len(left) - len(label); start > 0 && strings.EqualFold(left[start:], label) &&
			(left[start-1] == ' ' || left[start-1] == '\t') {
			return left[:start], text[colon+1:], true
		}
	}
}

// timeLine reads "NAME time : TICKS".
func (s *syntax) timeLine(before, after string) (record, error) {
	r := record{name: s.prefixes.name(before), timed: true, afterNoise: strings.Contains(before, noise)}
	value, behindNoise, _ := strings.Cut(after, noise)
	value = strings.TrimSpace(value)
	digits := value[:len(value)-len(strings.TrimLeft(value, "0123456789"))]
	unit := strings.ToLower(strings.TrimSpace(value[len(digits):]))
	whole := digits != "" && slices.Contains([]string{"", ".", "tick", "ticks", "ticks."}, unit)

	behindNoise = strings.TrimLeft(behindNoise, noise)
	_, _, another := cutTimeLabel(after)
	switch {
	case r.name == "" && whole:
		return record{}, doubt("passed over a time that names no task")
	case r.name == "", !whole && (isToolTime(r.name, true) || isSource(before, value)):
		return record{}, nil
	case whole && isToolTime(r.name, false):
		return record{}, doubt(fmt.Sprintf("passed over %q, which looks like a summary; if it is a task, give --pattern", r.name))
	case another:
		return record{}, errors.New("two results on one line: did two tasks print at once?")
	case !whole && (s.duration.MatchString(value) || digits == "" && strings.Contains(value, " ")):
		return record{}, doubt(fmt.Sprintf("passed over %q: %s is not in ticks; if it is a task, give --pattern", r.name, quote(value)))
	case behindNoise != "" && isDigit(behindNoise[0]) && !strings.Contains(behindNoise, ":"):
		return record{}, fmt.Errorf("noise cuts through the time of %s", quote(r.name))
	case value == "":
		return record{}, fmt.Errorf("the time of %s is missing: was the log cut short?", quote(r.name))
	case !whole:
		return record{}, fmt.Errorf("the time of %s is %s, not a whole number of ticks in plain digits; --pattern reads other formats", quote(r.name), quote(value))
	}
	var err error
	r.ticks, err = parseTicks(digits)
	return r, err
}

// isToolTime recognises the labels under which make, shells and simulators
// print their own times. Some are fair names for a task, and so count only
// loosely, beside a value that is not in ticks.
func isToolTime(name string, loosely bool) bool {
	name = strings.ToLower(name)
	if loosely {
		name = name[strings.LastIndexAny(name, " ,")+1:]
	}
	switch name {
	case "total", "elapsed", "total elapsed", "total execution", "total run", "build", "compile", "compilation", "simulation", "wall clock":
		return true
	case "start", "end", "finish", "real", "user", "system", "sys", "cpu", "wall", "clock", "run", "execution", "link", "local", "current", "sim", "simulated", "host":
		return loosely
	}
	return false
}

// isSource recognises the statement that prints a result, in a compiler's
// warning or a command that make echoes.
func isSource(before, value string) bool {
	return strings.HasPrefix(value, "%") || strings.HasPrefix(value, "$") ||
		strings.Count(before, `"`)%2 == 1 || strings.Count(before, "'")%2 == 1 && strings.Contains(value, "'")
}

// counterLine reads "NAME LD_STALL 12 JUMP 34 cost 46".
func (s *syntax) counterLine(text string) (record, error) {
	for next, nextEnd := nextWord(text, 0); next < nextEnd; {
		start, end := next, nextEnd
		if next, nextEnd = nextWord(text, end); next == nextEnd || !isDigit(text[next]) || isDigit(text[start]) {
			continue
		}
		if _, known := s.figures.find(text[start:end]); !known {
			continue
		}
		name := s.prefixes.name(strings.TrimRight(text[:start], " \t:"))
		if name == "" {
			continue // a task may itself be named "jump 2"
		}
		pairs, behindNoise, _ := strings.Cut(text[start:], noise)
		if strings.ContainsAny(behindNoise, "0123456789") {
			return record{name: name}, doubt("passed over counters that noise cuts through")
		}
		found, err := s.pairs(pairs)
		return record{name: name, figures: found}, err
	}
	return record{}, nil
}

// pairs reads names and counts, and skips the names that it does not know.
func (s *syntax) pairs(text string) (found figures, err error) {
	for start, end := nextWord(text, 0); start < end; start, end = nextWord(text, end) {
		label := text[start:end]
		start, end = nextWord(text, end)
		count, err := strconv.ParseUint(text[start:end], 10, 64)
		f, known := s.figures.find(label)
		if err != nil || isDigit(label[0]) || known && found.has(f) {
			return found, doubt(fmt.Sprintf("passed over counters that are not pairs of a name and plain digits, near %s", quote(label)))
		}
		if known {
			found.set(f, count)
		}
	}
	return found, nil
}

// nextWord finds the first word at or after an offset. It is empty at the end.
func nextWord(text string, from int) (start, end int) {
	const separators = 1<<' ' | 1<<'\t' | 1<<':' | 1<<'=' | 1<<',' | 1<<';'
	separates := func(b byte) bool { return uint64(separators)>>b&1 != 0 }
	for start = from; start < len(text) && separates(text[start]); {
		start++
	}
	for end = start; end < len(text) && !separates(text[end]); {
		end++
	}
	return start, end
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

// parseTicks reads digits with perhaps a decimal point.
func parseTicks(text string) (turnaround.Ticks, error) {
	value, err := strconv.ParseFloat(text, 64)
	if strings.Trim(text, "0123456789.") != "" || errors.Is(err, strconv.ErrSyntax) {
		return 0, fmt.Errorf("%s is not a number in plain digits", quote(text))
	}
	if value > turnaround.MaxTicks {
		return 0, fmt.Errorf("%s is too large for a turnaround", quote(text))
	}
	return turnaround.Ticks(value), nil
}

// quote keeps a message short, whatever the log holds.
func quote(text string) string {
	const most = 60
	if len(text) > most {
		text = strings.ToValidUTF8(text[:most], "") + "..."
	}
	return strconv.Quote(text)
}
