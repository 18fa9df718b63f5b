// Package read reads results from logs, tables, JSON and archives of them.
package read

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

const (
	readSize = 64 << 10
	// sniffSize is how much of an input decides its encoding and its kind.
	sniffSize = 4 << 10
)

// Runs reads a log, a table or JSON results, or an archive of them, in any of the
// encodings that people save them in. The name stands in messages and is that
// of a log's run. The pattern may be nil. Notes are doubts for the user to see.
func Runs(name string, r io.Reader, pattern *Pattern) (runs []turnaround.Run, notes []string, err error) {
	in := &input{pattern: pattern}
	if err := in.read(name, in.countPacked(r), 0); err != nil {
		return nil, in.notes, err
	}
	return in.runs, in.notes, nil
}

// input gathers what one file holds, within the limits.
type input struct {
	pattern *Pattern
	runs    []turnaround.Run
	notes   []string

	// content is the most precious that was seen, even if it could not be read.
	content Content
	// surveying says that nothing but the content is wanted.
	surveying bool

	entries, members         int
	packed, unpacked, values int64
}

var errTooManyRuns = fmt.Errorf("more than %d runs in one input", maxRuns)

func (in *input) add(run turnaround.Run) error {
	if len(in.runs) == maxRuns {
		return errTooManyRuns
	}
	in.runs = append(in.runs, run)
	return nil
}

func (in *input) countEntries(n int) error {
	if in.entries += n; in.entries > maxEntries {
		return fmt.Errorf("more than %d tasks and other entries in one input", maxEntries)
	}
	return nil
}

// peek gives the start of what is to be read, and a reader of all of it.
func peek(r io.Reader) (head []byte, all io.Reader, err error) {
	buffered := bufio.NewReaderSize(r, sniffSize)
	// A bufio.Reader reports an error once only, so Peek must not swallow it.
	if head, err = buffered.Peek(sniffSize); errors.Is(err, io.EOF) {
		err = nil
	}
	return bytes.Clone(head), buffered, err
}

// readText reads a file that is no archive.
func (in *input) readText(name string, r io.Reader, head []byte) error {
	head, text, err := peek(decode(r, head))
	if err != nil {
		return Error(name, err)
	}
	object, hasRuns := startsAsObject(head), bytes.Contains(head, []byte(`"runs"`))
	if object && hasRuns {
		if in.content = max(in.content, StoredResults); in.surveying {
			return nil
		}
		return in.readJSON(name, text)
	}

	// A log may begin like a table, so it is read as both.
	log, layout := NewLog(name, in.pattern), findTable(head)
	var table []byte
	buffer := make([]byte, sniffSize)
	for log.failure == nil || layout != nil && len(table) <= maxTableBytes {
		n, err := text.Read(buffer)
		if layout == nil || !layout.ours {
			_, _ = log.Write(buffer[:n])
		}
		if layout != nil && len(table) <= maxTableBytes {
			table = append(table, buffer[:n]...)
		} else if layout != nil && layout.labelled && !log.hasTimes() {
			break
		}
		if err == io.EOF {
			break
		} else if err != nil && in.surveying {
			in.content = PackedFiles
			return nil
		} else if err != nil {
			return Error(name, err)
		}
		if n == sniffSize {
			buffer = make([]byte, readSize)
		}
	}
	log.endFile()
	run, notes, err := log.Finish()
	if layout != nil && len(run.Tasks) == 0 {
		if err := in.readTable(name, table, layout); !errors.Is(err, errNoTable) {
			return err
		}
	}
	in.notes = append(in.notes, notes...)
	nothing := errors.Is(err, ErrNoResults)
	if len(run.Tasks) > 0 || !nothing && bytes.IndexByte(head, 0) < 0 {
		in.content = max(in.content, LoggedResults)
	}
	switch {
	case nothing && object && in.pattern == nil:
		return noResults{notResults(&log.notes, 1)}
	case nothing && hasRuns:
		return fmt.Errorf("%s:1: %w: if this is pulpemu's JSON, remove the text before its first brace", name, ErrNoResults)
	case err != nil:
		return err
	}
	if err := errors.Join(in.countEntries(len(run.Tasks)), in.add(run)); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

// noResults is an ErrNoResults in other words.
type noResults struct{ error }

func (noResults) Unwrap() error { return ErrNoResults }

// Error says that a file cannot be read, and names it once.
func Error(name string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("cannot read %s: %w: it is cut short", name, err)
	}
	return fmt.Errorf("cannot read %s: %w", name, err)
}
