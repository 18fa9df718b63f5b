package uartlink

import (
	"bytes"
	"io"
	"time"

	"github.com/pulpemu/pulpemu/periph"
)

// inbox hands bytes from a goroutine that blocks in Read to the emulator, which
// must not. It holds little, so a fast sender is held back and loses nothing.
type inbox struct {
	chunks chan []byte
	closed chan struct{}
	unread []byte
}

func newInbox() *inbox {
	return &inbox{chunks: make(chan []byte, 1), closed: make(chan struct{})}
}

// fill copies from r until r ends or fails, or the inbox is closed.
func (in *inbox) fill(r io.Reader) {
	buffer := make([]byte, 32<<10)
	for {
		n, err := r.Read(buffer)
		if n > 0 {
			select {
			case in.chunks <- bytes.Clone(buffer[:n]):
			case <-in.closed:
				return
			}
		}
		if err != nil {
			return
		}
	}
}

// end says that no more input will come. Only the filling goroutine calls it.
func (in *inbox) end() { close(in.chunks) }

func (in *inbox) close() {
	select {
	case <-in.closed:
	default:
		close(in.closed)
	}
}

// Receive implements periph.Link.
func (in *inbox) Receive(patience time.Duration, cancel <-chan struct{}) (byte, error) {
	if len(in.unread) == 0 {
		if err := in.await(patience, cancel); err != nil {
			return 0, err
		}
	}
	b := in.unread[0]
	in.unread = in.unread[1:]
	return b, nil
}

func (in *inbox) await(patience time.Duration, cancel <-chan struct{}) error {
	var open bool
	select {
	case in.unread, open = <-in.chunks:
	default:
		if patience <= 0 {
			return periph.ErrNoInput
		}
		timer := time.NewTimer(patience)
		defer timer.Stop()
		select {
		case in.unread, open = <-in.chunks:
		case <-timer.C:
			return periph.ErrNoInput
		case <-cancel:
			return periph.ErrNoInput
		}
	}
	if !open {
		return io.EOF
	}
	return nil
}
