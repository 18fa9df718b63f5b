// Package read reads results from logs, tables, JSON and archives of them.
package read

import (
	"bufio"
	"bytes"
	"compress/gzip"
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

// Runs reads a log or JSON results, perhaps compressed with gzip, in any of the
// encodings that people save them in. The name stands in messages and is that
// of a log's run. The pattern may be nil. Notes are doubts for the user to see.
func Runs(name string, r io.Reader, pattern *Pattern) (runs []turnaround.Run, notes []string, err error) {
	in := bufio.NewReaderSize(r, readSize)
	if head, _ := in.Peek(3); string(head) == "\x1f\x8b\x08" {
		unzipped, err := gzip.NewReader(in)
		if err != nil {
			return nil, nil, Error(name, err)
		}
		in = bufio.NewReaderSize(unzipped, readSize)
	}
	// A bufio.Reader reports an error once only, so Peek must not swallow it.
	head, err := in.Peek(sniffSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, nil, Error(name, err)
	}
	text := bufio.NewReaderSize(decode(in, head), readSize)
	if head, err = text.Peek(sniffSize); err != nil && !errors.Is(err, io.EOF) {
		return nil, nil, Error(name, err)
	}
	object, hasRuns := startsAsObject(head), bytes.Contains(head, []byte(`"runs"`))
	if object && hasRuns {
		return readJSON(name, text)
	}

	log := NewLog(name, pattern)
	buffer := make([]byte, readSize)
	for log.failure == nil {
		n, err := text.Read(buffer)
		_, _ = log.Write(buffer[:n])
		if err == io.EOF {
			break
		}
		if err != nil {
			return nil, nil, Error(name, err)
		}
	}
	run, notes, err := log.Finish()
	switch nothing := errors.Is(err, ErrNoResults); {
	case nothing && object && pattern == nil:
		return nil, nil, notResults(name + ":1")
	case nothing && hasRuns:
		return nil, nil, fmt.Errorf("%s:1: %w: if this is pulpemu's JSON, remove the text before its first brace", name, ErrNoResults)
	case err != nil:
		return nil, notes, err
	}
	return []turnaround.Run{run}, notes, nil
}

// startsAsObject is not enough to tell results from a log, which may begin with
// a brace of noise or be lines of JSON itself.
func startsAsObject(head []byte) bool {
	rest, brace := bytes.CutPrefix(bytes.TrimLeft(head, " \t\r\n\ufeff"), []byte("{"))
	rest = bytes.TrimSpace(rest)
	return brace && (len(rest) == 0 || rest[0] == '"' || rest[0] == '}')
}

// Error says that a file cannot be read, and names it once.
func Error(name string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot read %s: %w", name, err)
}
