package periph

import (
	"fmt"
	"io"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
)

const outputBuffer = 32 << 10

type route uint8

const (
	toStdout route = iota
	toUART
)

// output buffers what the firmware prints. Both routes often end on one
// terminal, so one buffer serves them in turn and keeps their order.
type output struct {
	stdout  io.Writer
	link    Link
	observe func(at bus.Cycle, b byte)

	route  route
	buffer []byte
	// written counts the bytes ever taken. After a Restore they come again, and are dropped.
	written uint64
	err     error
}

func (b *Board) serveStdout(s *slot) platform.Reply {
	if b.access.Write {
		b.hub.Advance(b.access.At)
		b.emit(toStdout, byte(b.access.Value))
	}
	return platform.Reply{Wait: s.wait}
}

// Print writes to the console as the stdout device does.
func (b *Board) Print(p []byte) {
	for _, c := range p {
		b.emit(toStdout, c)
	}
}

// ObserveOutput has f called with each byte printed, by either route. Nil stops that.
func (b *Board) ObserveOutput(f func(at bus.Cycle, b byte)) { b.output.observe = f }

// Flush hands buffered output to the host. It gives the first error in writing any.
func (b *Board) Flush() error {
	b.output.flush()
	return b.output.err
}

func (b *Board) emit(to route, c byte) {
	o := &b.output
	if o.observe != nil {
		o.observe(b.hub.Now, c)
	}
	if b.printed++; b.printed <= o.written {
		return
	}
	o.written = b.printed
	if to == toUART && o.link == nil || to == toStdout && o.stdout == nil {
		return
	}
	if to != o.route || len(o.buffer) >= outputBuffer {
		o.flush()
		o.route = to
	}
	o.buffer = append(o.buffer, c)
}

func (o *output) flush() {
	if len(o.buffer) > 0 && o.err == nil {
		w := o.stdout
		if o.route == toUART {
			w = o.link
		}
		if _, err := w.Write(o.buffer); err != nil {
			o.err = fmt.Errorf("cannot write the firmware's output: %w", err)
		}
	}
	o.buffer = o.buffer[:0]
}
