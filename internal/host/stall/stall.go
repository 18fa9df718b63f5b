// Package stall keeps a stream that nobody reads from holding up the end of pulpemu.
package stall

import (
	"bytes"
	"io"
	"os"
	"time"
)

// grace is how long all writes to a stream may take together once pulpemu has been told to end.
const grace = 500 * time.Millisecond

// abandonable is a stream whose reader may stop reading. After an interruption it drops what
// cannot be written in time, so that files are finished and the status is still that of the signal.
type abandonable struct {
	w           io.Writer
	interrupted <-chan struct{}
	patience    time.Duration
}

// Abandon gives a writer that gives up on w once interrupted is closed. It leaves alone what cannot stall.
func Abandon(w io.Writer, interrupted <-chan struct{}) io.Writer {
	if f, ok := w.(*os.File); ok {
		if info, err := f.Stat(); err != nil || !info.Mode().IsRegular() {
			return &abandonable{w, interrupted, grace}
		}
	}
	return w
}

func (a *abandonable) Write(p []byte) (int, error) {
	if a.patience <= 0 {
		return len(p), nil
	}
	var n int
	done := make(chan error, 1)
	go func(own []byte) {
		var err error
		n, err = a.w.Write(own)
		done <- err
	}(bytes.Clone(p)) // the write may outlast this call
	select {
	case err := <-done:
		return n, err
	case <-a.interrupted:
	}
	started := time.Now()
	select {
	case err := <-done:
		a.patience -= time.Since(started)
		return n, err
	case <-time.After(a.patience):
		a.patience = 0
		return len(p), nil
	}
}
