package uartlink

import (
	"io"
	"time"
)

// fileLink records what the firmware sends, and sends nothing.
type fileLink struct{ io.WriteCloser }

func (fileLink) Receive(time.Duration, <-chan struct{}) (byte, error) { return 0, io.EOF }

func (fileLink) Scripted() bool { return true }
