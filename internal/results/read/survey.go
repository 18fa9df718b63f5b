package read

import "io"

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
