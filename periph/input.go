package periph

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pulpemu/pulpemu/periph/internal/port"
	"github.com/pulpemu/pulpemu/periph/internal/uart"
)

const (
	// pipePatience is how long guest time stands still for scripted input.
	// A pipe that stays open and silent must not hold the run for ever.
	pipePatience = 5 * time.Second
	// dozePatience keeps firmware that only input can wake near real time, and the host idle.
	dozePatience = time.Millisecond
)

// input takes bytes from the host and keeps them with their guest time. It is
// no part of State: it outlives Restore, and answers as it did the first time.
type input struct {
	link     Link
	scripted bool
	cancel   <-chan struct{}
	// patience is for scripted input, and 0 once it has run out.
	patience time.Duration
	// asleep says that the core is.
	asleep bool

	recording bool
	times     []port.Tick
	bytes     []byte
	// The host was last asked at askedAt, and said at endedAt that it has no more.
	askedAt, endedAt port.Tick
	// returned are scripted bytes that were taken in a future that has been forgotten.
	returned []byte
}

// CancelOn makes waits for input end when done is closed.
func (b *Board) CancelOn(done <-chan struct{}) { b.input.cancel = done }

// farEnd is the Board as the UART sees it.
type farEnd struct{ *Board }

func (b farEnd) Send(data byte) { b.emit(toUART, data) }
func (b farEnd) Scripted() bool { return b.input.scripted }

func (b farEnd) Receive(now port.Tick, alone bool) (byte, uart.Answer) {
	in := &b.input
	b.askedAt = now
	switch {
	case b.received < len(in.times) && in.times[b.received] <= now:
		b.received++
		return in.bytes[b.received-1], uart.GotByte
	case now >= in.endedAt:
		return 0, uart.EndOfInput
	case now <= in.askedAt:
		return 0, uart.NothingYet
	}

	in.askedAt = now
	data, answer := b.askHost(alone && in.asleep)
	if answer == uart.EndOfInput {
		in.endedAt = now
	} else if answer == uart.GotByte && in.recording {
		in.times, in.bytes = append(in.times, now), append(in.bytes, data)
		b.received = len(in.times)
	}
	return data, answer
}

// askHost is told whether only input can wake the core.
func (b *Board) askHost(awaited bool) (byte, uart.Answer) {
	in := &b.input
	if len(in.returned) > 0 {
		data := in.returned[0]
		in.returned = in.returned[1:]
		return data, uart.GotByte
	}
	if in.link == nil {
		return 0, uart.EndOfInput
	}
	data, err := in.link.Receive(0, in.cancel)
	if errors.Is(err, ErrNoInput) {
		// The other side may be waiting to see the output before it says more.
		b.output.flush()
		data, err = b.waitForHost(awaited)
	}
	switch {
	case err == nil:
		return data, uart.GotByte
	case errors.Is(err, ErrNoInput):
		return 0, uart.NothingYet
	}
	return 0, uart.EndOfInput
}

func (b *Board) waitForHost(awaited bool) (byte, error) {
	in := &b.input
	switch {
	case in.patience > 0 && in.scripted:
		data, err := in.link.Receive(in.patience, in.cancel)
		if errors.Is(err, ErrNoInput) && !in.cancelled() {
			b.warn(0, fmt.Sprintf("no UART input for %v: the firmware runs on, and its cycle count now depends on when input comes", in.patience))
			in.patience = 0
		}
		return data, err
	case awaited:
		return in.link.Receive(dozePatience, in.cancel)
	}
	return 0, ErrNoInput
}

func (in *input) cancelled() bool {
	select {
	case <-in.cancel:
		return true
	default:
		return false
	}
}

// forgetFrom drops the record after so many bytes and after a time.
func (in *input) forgetFrom(received int, askedAt port.Tick) {
	if received < len(in.bytes) {
		if in.scripted {
			in.returned = slices.Concat(in.bytes[received:], in.returned)
		}
		in.times, in.bytes = in.times[:received], in.bytes[:received]
	}
	in.askedAt = askedAt
	if in.endedAt > askedAt {
		in.endedAt = port.NeverTick
	}
}
