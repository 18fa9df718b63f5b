package read

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

type recordKind uint8

const (
	nothing recordKind = iota
	timeRecord
	counterRecord
	// tailRecord is what is left of a time line that another has torn.
	tailRecord
	// numberRecord follows a time, and may be nothing but the rest of its digits.
	numberRecord
)

// A record is what one line says about a task.
type record struct {
	kind recordKind
	line int
	// text is the line up to the end of the name, with any prefix that is no stamp.
	// Counters have their whole line, as it takes the tasks' names to read it.
	text string
	// aside is the line above counters, or what a tail lacks of " time".
	aside string

	name    string
	ticks   turnaround.Ticks
	figures figures

	// captured says that the name is what the user's pattern gave.
	captured bool
	// afterNoise says that the name may begin with noise that looks like text.
	afterNoise bool
	// guessed says that the line is not UTF-8.
	guessed bool
}

// A doubt is a line that is passed over, but not in silence.
type doubt string

func (d doubt) Error() string { return string(d) }

// parseLine reads a cleaned line. The pattern may be nil.
func parseLine(text string, pattern *Pattern) (record, error) {
	if pattern != nil {
		if r, err := pattern.match(cutStamps(text), text); r.kind != nothing || err != nil {
			return r, err
		}
	} else if before, after, found := cutResult(text); found {
		return timeLine(before, after)
	}
	if found, last := labelsIn(text); found != 0 {
		return record{kind: counterRecord, text: text[messageStart(text[:last]):], figures: figures{present: found}}, nil
	}
	if pattern != nil {
		return record{}, nil
	}
	return damagedLine(text)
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
		end := colon
		for end > 0 && isBlank(text[end-1]) {
			end--
		}
		if start := end - len(label); start >= 0 && strings.EqualFold(text[start:end], label) &&
			(start == 0 || strings.IndexByte(" \t:|]", text[start-1]) >= 0 && !strings.HasSuffix(text[:start], "::")) {
			return text[:start], text[colon+1:], true
		}
	}
}

// cutResult is cutTimeLabel, but looks past a prefix such as "Time: 120 ns".
func cutResult(text string) (before, after string, found bool) {
	before, after, found = cutTimeLabel(text)
	value := strings.TrimSpace(after)
	digits, rest := cutDigits(value)
	if digits == "" || rest == "" {
		return before, after, found
	}
	name := lastField(before[messageStart(before):])
	inPrefix := duration().MatchString(value) || (name == "" || isToolTime(name)) && !hasLetter(rest[:1])
	if between, later, another := cutTimeLabel(after); another && inPrefix {
		return text[:len(text)-len(after)+len(between)], later, true
	}
	counters, _ := labelsIn(after)
	return before, after, !inPrefix || counters == 0 || name != "" && !isToolTime(name)
}

// duration matches a time that is not in ticks, as tools print of themselves.
var duration = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)^(?:\d+:\d\d|\d+[-/]\d+[-/]\d|\d+[hm] ?\d|[\d.,]+ ?(?:[fpnuµm]?s|m?secs?|(?:milli|micro|nano)?seconds?|min|minutes?)\b)`)
})

func isTickUnit(text string) bool {
	text = strings.Trim(text, "().")
	return text == "" || strings.EqualFold(text, "tick") || strings.EqualFold(text, "ticks")
}

// timeLine reads "NAME time : TICKS", which counters may follow.
func timeLine(before, after string) (r record, err error) {
	r = record{kind: timeRecord, text: before[messageStart(before):], afterNoise: strings.Contains(before, noise)}
	value, behindNoise, _ := strings.Cut(after, noise)
	value, behindNoise = strings.TrimSpace(value), strings.TrimLeft(behindNoise, noise)
	digits, unit := cutDigits(value)
	whole := digits != "" && isTickUnit(strings.TrimSpace(unit))
	if l, ok := nextLabel(unit, 0); !whole && ok && digits != "" && l.start > 0 && isTickUnit(strings.Trim(unit[:l.start], " \t,;|")) {
		r.figures, err = readPairs(unit[l.start:])
		whole = err == nil
	}
	switch {
	case !whole:
		return record{}, notTicks(lastField(r.text), before, value)
	case behindNoise != "" && isDigit(behindNoise[0]) && !strings.Contains(behindNoise, ":"):
		return record{}, fmt.Errorf("noise cuts through the time of %s", quote(lastField(r.text)))
	}
	if _, _, another := cutTimeLabel(behindNoise); another {
		return record{}, errTwoResults
	}
	if r.ticks, err = parseTicks(digits); err != nil && isToolTime(lastField(r.text)) {
		return record{}, summaryDoubt(lastField(r.text))
	}
	return r, err
}

var errTwoResults = errors.New("two results on one line: did two tasks print at once?")

func summaryDoubt(name string) doubt {
	return doubt(fmt.Sprintf("passed over %s, which looks like a summary or a clock; if it is a task, give --pattern", quote(name)))
}

// notTicks says what is wrong with a time line whose value is no whole number, if
// it can be a result at all.
func notTicks(name, before, value string) error {
	_, _, another := cutTimeLabel(value)
	number := value != "" && isDigit(value[0])
	bare := number && strings.Trim(strings.TrimSuffix(value, "ticks"), "0123456789., ") == ""
	quoted := strings.Count(before, `"`)%2 == 1 || strings.Count(before, "'")%2 == 1 && strings.Contains(value, "'")
	switch nameless := !hasLetter(name) && !strings.ContainsAny(name, "0123456789") || strings.HasSuffix(name, "|"); {
	case strings.HasPrefix(value, "%") || strings.HasPrefix(value, "$") || quoted && (!number || isCommand(before)):
		return nil
	case quoted:
		return doubt("passed over a time within quotation marks")
	case nameless && (bare || another):
		return errNoName
	case isToolTime(name) && (bare || another && !duration().MatchString(value)):
		return summaryDoubt(name)
	case nameless || isToolTime(name):
		return nil
	case another:
		return errTwoResults
	case duration().MatchString(value) || !number && strings.Contains(value, " "):
		return doubt(fmt.Sprintf("passed over %s: %s is not in ticks; if it is a task, give --pattern", quote(name), quote(value)))
	case value == "":
		return fmt.Errorf("the time of %s is missing: was the log cut short?", quote(name))
	}
	return fmt.Errorf("the time of %s is %s, not a whole number of ticks in plain digits; --pattern reads other formats", quote(name), quote(value))
}

const errNoName = doubt("passed over a time that names no task")

// isCommand recognises a statement that prints or seeks a result, in a
// compiler's warning or a command that make echoes.
func isCommand(before string) bool {
	return strings.Contains(before, "echo") || strings.Contains(before, "print") || strings.Contains(before, "puts") || strings.Contains(before, "grep")
}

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
