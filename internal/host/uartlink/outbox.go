package uartlink

import (
	"fmt"
	"io"
	"sync"
	"time"
)

const (
	// backlogLimit is how much output waits for a peer that is absent or not
	// reading. Beyond it the oldest is dropped: a UART does not wait for anyone.
	backlogLimit = 16 << 20
	// linger is how long Close waits for a peer that takes nothing.
	linger = 2 * time.Second
)

// outbox queues the firmware's output for a peer that may be slow, late or gone.
type outbox struct {
	mu      sync.Mutex
	changed *sync.Cond
	peer    io.Writer
	queued  []byte
	sending int // bytes taken from queued and not yet written
	dropped int
	closed  bool
}

func newOutbox() *outbox {
	out := &outbox{}
	out.changed = sync.NewCond(&out.mu)
	go out.deliver()
	return out
}

// Write never blocks and never fails.
func (out *outbox) Write(p []byte) (int, error) {
	out.mu.Lock()
	defer out.mu.Unlock()
	out.queued = append(out.queued, p...)
	if excess := len(out.queued) - backlogLimit; excess > 0 {
		out.queued = out.queued[excess:]
		out.dropped += excess
	}
	out.changed.Signal()
	return len(p), nil
}

func (out *outbox) connect(peer io.Writer) {
	out.mu.Lock()
	defer out.mu.Unlock()
	out.peer = peer
	out.changed.Signal()
}

func (out *outbox) deliver() {
	out.mu.Lock()
	defer out.mu.Unlock()
	for !out.closed {
		if out.peer == nil || len(out.queued) == 0 {
			out.changed.Wait()
			continue
		}
		peer := out.peer
		out.sending = min(len(out.queued), 4<<10)
		chunk := out.queued[:out.sending:out.sending]
		out.queued = out.queued[out.sending:]

		out.mu.Unlock()
		n, err := peer.Write(chunk)
		out.mu.Lock()

		out.sending = 0
		if err != nil {
			out.queued = append(chunk[n:], out.queued...)
			if out.peer == peer {
				out.peer = nil
			}
		}
	}
}

// close waits until the peer has everything or stops taking bytes, and tells
// what was lost. Unread gives the bytes written that the peer has yet to read.
func (out *outbox) close(unread func() int, notify func(string)) {
	waiting := func() int {
		out.mu.Lock()
		defer out.mu.Unlock()
		return len(out.queued) + out.sending + unread()
	}
	// The kernel takes a moment to show what was just written as unread, so it
	// takes two looks in a row to be sure that nothing is.
	left, progress := -1, time.Now()
	for time.Since(progress) < linger {
		before := left
		if left = waiting(); left != before {
			progress = time.Now()
		} else if left == 0 {
			break
		}
		time.Sleep(5 * time.Millisecond)
	}

	out.mu.Lock()
	out.closed = true
	out.changed.Signal()
	lost := out.dropped + left
	out.mu.Unlock()
	if lost > 0 {
		notify(fmt.Sprintf("nobody read %d bytes of UART output", lost))
	}
}
