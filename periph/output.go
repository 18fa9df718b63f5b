package periph

import (
	"fmt"
	"io"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
	"github.com/pulpemu/pulpemu/periph/internal/port"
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

// stdout is the device that prints the low byte of what a store of any size has in its register.
type stdout struct{ board *Board }

func stdoutRow(wait bus.Cycle) row {
	return row{
		name: "the stdout device", at: at(0x1A10F000, 0x1000), wait: wait, immediate: true,
		build: func(s socket) port.Device { return &stdout{s.Board} },
		narrow: func(b *Board, s *slot) platform.Reply {
			b.access.Size = 4
			return b.serve(s)
		},
	}
}

func (*stdout) Read(uint32) (uint32, error) { return 0, nil }
func (*stdout) Steady(uint32) bus.Cycle     { return bus.Never }

func (s *stdout) Write(_, word uint32) error {
	s.board.emit(toStdout, byte(word))
	return nil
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
