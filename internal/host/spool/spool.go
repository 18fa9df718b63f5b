// Package spool buffers records that a running machine's observers write, who
// have nobody to return an error to.
package spool

import "io"

const flushSize = 64 << 10

// Spool passes on whole records only, so that a reader never finds half of one.
type Spool struct {
	w      io.Writer
	buffer []byte
	failed func(error)
	err    error
}

// New gives a Spool that calls failed at the first error, and drops all records after it.
func New(w io.Writer, failed func(error)) *Spool {
	return &Spool{w: w, failed: failed, buffer: make([]byte, 0, 2*flushSize)}
}

// Buffer gives the slice to append a record to, and then to Commit.
func (s *Spool) Buffer() []byte { return s.buffer }

// Commit takes the Buffer back, with a record added.
func (s *Spool) Commit(buffer []byte) {
	if s.buffer = buffer; len(buffer) >= flushSize {
		_ = s.Flush() // the error is kept
	}
}

// Flush writes what is buffered, and gives the first error that there has been.
func (s *Spool) Flush() error {
	if s.err == nil && len(s.buffer) > 0 {
		if _, s.err = s.w.Write(s.buffer); s.err != nil {
			s.failed(s.err)
		}
	}
	s.buffer = s.buffer[:0]
	return s.err
}
