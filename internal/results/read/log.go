package read

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

const (
	// maxLineBytes is how much of a line is held. Of a longer one, the end counts.
	maxLineBytes = 16 << 10
	maxNotes     = 10
)

// ErrNoResults is in the error for a log without a line that gives a turnaround.
var ErrNoResults = errors.New("no result")

// Log reads results from 8-bit text as it is written, in bounded memory.
type Log struct {
	name    string
	syntax  *syntax
	repeats *repeatFinder

	line []byte
	// feeds and returns count line ends. Returns number the lines of a file
	// without feeds only, so that the numbers agree with an editor's.
	feeds, returns int
	lastText       int // the number of the last line that was not empty
	guessed        bool
	// noisy says that noise has come since the last result. It may hold line ends of its own.
	noisy bool

	notes     []string
	moreNotes int
	failure   error
}

// NewLog starts a log. The name stands in messages and is that of the run. The
// pattern may be nil.
func NewLog(name string, pattern *Pattern) *Log {
	l := &Log{name: name, syntax: newSyntax(pattern)}
	l.repeats = newRepeatFinder(l.note)
	return l
}

// Write never fails, so that a bad line does not stop the firmware that prints
// it: Finish reports it.
func (l *Log) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0 && l.failure == nil; {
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
			l.note(l.lineNumber(), "passed over a time in a line too long to be a result")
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
	number := l.lineNumber()
	l.lastText = number
	text, guessed := clean(line)
	r, err := l.syntax.parse(text)
	r.afterNoise = r.afterNoise || l.noisy
	l.noisy = !r.timed && (l.noisy || strings.Contains(text, noise))
	if passedOver, ok := errors.AsType[doubt](err); ok {
		// Chatter is full of words such as "branch": only a task's counters matter.
		if r.name == "" || l.repeats.knows(r.name) {
			l.note(number, string(passedOver))
		}
		return
	}
	switch {
	case err != nil:
	case r.name == "" || !r.timed && len(r.name) > maxNameBytes:
		return
	case len(r.name) > maxNameBytes:
		err = fmt.Errorf("%s is too long for the name of a task", quote(r.name))
	default:
		// The name must not keep its whole line in memory.
		r.name = strings.Clone(r.name)
		err = l.repeats.add(&r, number)
	}
	if err != nil {
		l.failure = fmt.Errorf("%s:%d: %w", l.name, number, err)
	} else if guessed && r.timed && !l.guessed {
		l.guessed = true
		l.note(number, fmt.Sprintf("the line is not UTF-8; its task is read as %s", quote(r.name)))
	}
}

func (l *Log) note(line int, text string) {
	if len(l.notes) == maxNotes {
		l.moreNotes++
		return
	}
	l.notes = append(l.notes, fmt.Sprintf("%s:%d: %s", l.name, line, text))
}

// DropUnfinishedLine is for a run that was stopped, perhaps within a number.
func (l *Log) DropUnfinishedLine() { l.line = l.line[:0] }

// Finish ends the log. With an error, the run holds what was read before it.
// Notes are doubts for the user to see.
func (l *Log) Finish() (run turnaround.Run, notes []string, err error) {
	if l.failure == nil {
		l.endLine()
	}
	run = turnaround.Run{Name: l.name}
	line, err := l.repeats.finish(&run)
	switch {
	case l.failure != nil:
		err = l.failure
	case err != nil:
		err = fmt.Errorf("%s:%d: %w", l.name, line, err)
	case len(run.Tasks) > 0:
	case l.lastText == 0:
		err = fmt.Errorf("%s:1: %w: it is empty", l.name, ErrNoResults)
	case l.syntax.pattern != nil:
		err = fmt.Errorf("%s:%d: %w up to this last line: none matches --pattern", l.name, l.lastText, ErrNoResults)
	default:
		err = fmt.Errorf(`%s:%d: %w up to this last line: none reads "NAME time : TICKS"; --pattern reads other formats`, l.name, l.lastText, ErrNoResults)
	}
	if len(run.Tasks) > 0 {
		run.Source = turnaround.Printed
	}
	notes = l.notes
	if l.moreNotes > 0 {
		notes = append(notes, fmt.Sprintf("%s: and %d more such lines", l.name, l.moreNotes))
	}
	return run, notes, err
}
