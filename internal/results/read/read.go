// Package read reads results from logs, tables and JSON.
package read

import (
	"io"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

type (
	// Pattern is a user's form of a result line.
	Pattern = turnaround.Pattern
	// Log reads results from 8-bit text as it is written.
	Log = turnaround.Log
)

// These forward to their old place.
var (
	Runs         = turnaround.Read
	NewPattern   = turnaround.NewPattern
	NewLog       = turnaround.NewLog
	Error        = turnaround.ReadError
	ErrNoResults = turnaround.ErrNoResults
)

// Content is what a file holds.
type Content uint8

// The contents.
const (
	NoResults Content = iota
	LoggedResults
	StoredResults // pulpemu's JSON
)

// Survey finds out whether a file holds results. The pattern may be nil.
func Survey(r io.ReaderAt, size int64, pattern *Pattern) Content {
	head := make([]byte, 64)
	_, _ = r.ReadAt(head, 0)
	runs, _, _ := Runs("", io.NewSectionReader(r, 0, min(size, 32<<20)), pattern)
	switch {
	case len(runs) == 0:
		return NoResults
	case head[0] == '{':
		return StoredResults
	}
	return LoggedResults
}
