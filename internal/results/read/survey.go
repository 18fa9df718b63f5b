package read

import (
	"bytes"
	"io"
)

// Content is what a file holds, from the least precious to the most.
type Content uint8

// The contents.
const (
	NoResults     Content = iota
	StoredResults         // pulpemu's JSON
	TabledResults
	LoggedResults
	// PackedFiles is an archive or a compressed file with results, or one that cannot be looked into.
	PackedFiles
)

// Survey finds out whether a file holds results, even ones that cannot be read as
// they are. Of a large file it reads both ends. The pattern may be nil.
func Survey(r io.ReaderAt, size int64, pattern *Pattern) Content {
	const reach = 16 << 20
	start := make([]byte, min(size, sniffSize))
	_, _ = r.ReadAt(start, 0)
	parts := []io.Reader{io.NewSectionReader(r, 0, reach)}
	if size > reach {
		// The start says what the encoding is, and the offset keeps its units whole.
		parts = append(parts, io.MultiReader(bytes.NewReader(start), io.NewSectionReader(r, max(size-reach, reach)&^3, size)))
	}
	patterns := []*Pattern{nil}
	if pattern != nil {
		patterns = append(patterns, pattern)
	}
	for _, part := range parts {
		data, _ := io.ReadAll(part)
		for _, pattern := range patterns {
			in := &input{pattern: pattern, surveying: true}
			if _ = in.read("", bytes.NewReader(data), 0); in.content != NoResults {
				return in.content
			}
		}
	}
	return NoResults
}
