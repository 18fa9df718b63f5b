package read

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

// ErrNoResults is in the error for a log without a line that gives a turnaround.
var ErrNoResults = errors.New("no result")

// Log reads results from 8-bit text as it is written, in bounded memory.
type Log struct {
	pattern *Pattern
	notes   notebook
	batch   *batcher
	grep    grepOutput

	line []byte
	// feeds and returns count line ends. Returns number the lines of a file
	// without feeds only, so that the numbers agree with an editor's.
	feeds, returns int
	// last is the last line that was not empty.
	last struct {
		number int
		text   string
		kind   recordKind
	}
	// noisy says that noise has come since the last result. It may hold line ends of its own.
	noisy   bool
	failure error
}

// NewLog starts a log. The name stands in messages and is that of the run. The
// pattern may be nil.
func NewLog(name string, pattern *Pattern) *Log {
	l := &Log{pattern: pattern, notes: notebook{file: name}}
	l.batch = newBatcher(&l.notes)
	return l
}

// Write never fails, so that a bad line does not stop the firmware that prints
// it: Finish reports it.
func (l *Log) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0 && l.failure == nil; {
		if rest[0] == '\n' && len(l.line) == 0 {
			l.feeds++
			rest = rest[1:]
			continue
		}
		end := lineEnd(rest)
		l.hold(rest[:end])
		if end == len(rest) {
			break
		}
		l.endLine()
		if rest[end] == '\n' {
			l.feeds++
		} else {
			l.returns++
		}
		rest = rest[end+1:]
	}
	return len(p), nil
}

func lineEnd(text []byte) int {
	// Searching in windows keeps a file that has only one kind of line end linear.
	const window = 256
	for start := 0; start < len(text); start += window {
		part := text[start:min(start+window, len(text))]
		feed := bytes.IndexByte(part, '\n')
		if feed >= 0 {
			part = part[:feed]
		}
		if ret := bytes.IndexByte(part, '\r'); ret >= 0 {
			return start + ret
		} else if feed >= 0 {
			return start + feed
		}
	}
	return len(text)
}

func (l *Log) hold(text []byte) {
	for len(l.line)+len(text) > maxLineBytes {
		taken := maxLineBytes - len(l.line)
		l.line, text = append(l.line, text[:taken]...), text[taken:]
		const kept = 1 << 10
		dropped := l.line[:maxLineBytes-kept]
		if _, _, found := cutTimeLabel(string(dropped)); found {
			l.notes.add(l.lineNumber(), "passed over a time in a line too long to be a result")
		}
		l.line = append(l.line[:0], l.line[len(dropped):]...)
	}
	l.line = append(l.line, text...)
}

func (l *Log) lineNumber() int {
	if l.feeds == 0 {
		return l.returns + 1
	}
	return l.feeds + 1
}

func (l *Log) endLine() {
	line := l.line
	l.line = l.line[:0]
	if len(bytes.Trim(line, "\x00")) == 0 {
		l.noisy = l.noisy || len(line) > 0
		return
	}
	text, guessed := clean(line)
	if l.pattern == nil {
		text = l.grep.asMatch(unwrap(text))
	}
	r, err := parseLine(text, l.pattern)
	r.line, r.guessed, r.afterNoise = l.lineNumber(), guessed, r.afterNoise || l.noisy
	l.noisy = r.kind != timeRecord && (l.noisy || strings.Contains(text, noise))
	switch passedOver, doubtful := errors.AsType[doubt](err); {
	case doubtful:
		l.notes.add(r.line, string(passedOver))
	case err != nil:
		l.failure = cmp.Or(l.batch.flush(), l.notes.refuse(r.line, err))
	case r.kind != nothing:
		if r.kind == counterRecord && l.last.kind == nothing {
			r.aside = l.last.text
		}
		l.failure = l.batch.add(&r)
	case l.last.kind == timeRecord && text != "" && isDigit(text[len(text)-1]):
		l.failure = l.batch.add(&record{kind: numberRecord, line: r.line, text: text[messageStart(text):]})
	default:
		l.batch.sample(text)
	}
	l.last.number, l.last.text, l.last.kind = r.line, text, r.kind
}

func isCount(text string) bool {
	digits, rest := cutDigits(text)
	return digits != "" && strings.TrimSpace(rest) == ""
}

// DropUnfinishedLine is for a run that was stopped, perhaps within a number.
func (l *Log) DropUnfinishedLine() {
	if _, _, found := cutTimeLabel(string(l.line)); found {
		l.notes.add(l.lineNumber(), "passed over a time whose line was not finished")
	}
	l.line = l.line[:0]
}

// endFile is for a log that may have been cut short, which only its last line can show.
func (l *Log) endFile() {
	before := l.last
	if l.failure != nil || len(l.line) == 0 || before.number == 0 {
		return
	}
	l.endLine()
	text, kind := l.last.text, l.last.kind
	prompt := strings.TrimRight(text, "$#%> ") != strings.TrimRight(text, " ") || strings.TrimSpace(text) == ""
	switch {
	case l.last == before || text == "" || strings.HasSuffix(text, noise):
	case kind == counterRecord, kind != nothing && isDigit(text[len(text)-1]):
		l.notes.add(l.last.number, "unlike the others, this last line has no end: the log may have been cut short within it")
	case kind == nothing && (before.kind != nothing && !prompt || endsWithinLabel(text)):
		l.notes.add(l.last.number, fmt.Sprintf("passed over %s: unlike the others, this last line has no end, so the log may have been cut short", quote(text)))
	}
}

// Finish ends the log. With an error, the run holds what was read before it.
// Notes are doubts for the user to see.
func (l *Log) Finish() (run turnaround.Run, notes []string, err error) {
	if l.failure == nil {
		l.endLine()
	}
	if l.failure == nil {
		l.failure = l.batch.flush()
	}
	run = turnaround.Run{Name: l.notes.file}
	line, err := l.batch.repeats.finish(&run)
	switch {
	case l.failure != nil:
		err = l.failure
	case err != nil:
		err = l.notes.refuse(line, err)
	case len(run.Tasks) > 0:
	case l.last.number == 0:
		err = l.notes.refuse(1, fmt.Errorf("%w: it is empty", ErrNoResults))
	case l.pattern != nil:
		err = l.notes.refuse(l.last.number, fmt.Errorf("%w up to this last line: none matches --pattern", ErrNoResults))
	default:
		err = l.notes.refuse(l.last.number, fmt.Errorf(`%w up to this last line: none reads "NAME time : TICKS"; --pattern reads other formats`, ErrNoResults))
	}
	if len(run.Tasks) > 0 {
		run.Source = turnaround.Printed
	}
	return run, l.notes.texts(), err
}

// hasTimes says whether any result has been seen so far.
func (l *Log) hasTimes() bool {
	return l.batch.prefix != nil || slices.ContainsFunc(l.batch.held, func(r record) bool { return r.kind == timeRecord })
}
