package periph

import (
	"io"
	"time"
)

// Link is the far end of the UART.
type Link interface {
	// Write takes bytes that the firmware has sent. An error ends the run.
	io.Writer
	// Receive is called only when the firmware is ready for a byte. It waits
	// at most patience for one, less if cancel is closed. The error is
	// ErrNoInput if none has come yet, and io.EOF if none ever will.
	Receive(patience time.Duration, cancel <-chan struct{}) (byte, error)
	// Scripted says that the input is a fixed stream, such as a file or a pipe.
	// Guest time stands still while such input is awaited, so runs repeat exactly.
	Scripted() bool
}

// ErrNoInput is what Link.Receive returns when the line is idle for now.
const ErrNoInput = linkError("no input yet")

type linkError string

func (e linkError) Error() string { return string(e) }
