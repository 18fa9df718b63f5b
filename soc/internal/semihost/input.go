package semihost

import (
	"bytes"
	"io"
)

// input is standard input, which is left alone until the firmware reads.
type input struct {
	// source is nil once it has ended.
	source io.Reader
	unread []byte
	// reading delivers the read that is under way, if there is one.
	reading chan chunk
}

type chunk struct {
	data []byte
	err  error
}

// line gives up to most bytes, as far as the end of a line. So what a call gets does not depend
// on how the input arrives, and a dialogue works. It reports false if it was cancelled.
func (in *input) line(most int, beforeWaiting func(), cancel <-chan struct{}) ([]byte, bool) {
	for {
		data := in.unread[:min(most, len(in.unread))]
		end := bytes.IndexByte(data, '\n')
		if end >= 0 {
			data = data[:end+1]
		}
		if end >= 0 || len(data) == most || in.source == nil {
			in.unread = in.unread[len(data):]
			return bytes.Clone(data), true
		}
		beforeWaiting()
		if !in.await(cancel) {
			return nil, false
		}
	}
}

func (in *input) await(cancel <-chan struct{}) bool {
	if in.reading == nil {
		in.reading = make(chan chunk, 1)
		go func(source io.Reader, done chan<- chunk) {
			buffer := make([]byte, 32<<10)
			n, err := io.ReadAtLeast(source, buffer, 1)
			done <- chunk{buffer[:n], err}
		}(in.source, in.reading)
	}
	select {
	case c := <-in.reading:
		if in.reading, in.unread = nil, append(in.unread, c.data...); c.err != nil {
			in.source = nil
		}
		return true
	case <-cancel:
		return false
	}
}
