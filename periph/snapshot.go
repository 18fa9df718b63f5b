package periph

import (
	"reflect"

	"github.com/pulpemu/pulpemu/periph/internal/port"
)

// State is all of a Board that the guest can see, as Snapshot gives it. It shares nothing that changes.
type State struct {
	hub    port.Hub
	absent absentUse
	// drained says that the firmware has ended, and its output is sent.
	drained bool

	printed  uint64    // bytes put out so far
	received int       // bytes taken in so far
	askedAt  port.Tick // when the UART last asked for one

	// These are copies of the devices, by row, of those attached, and of the parts. Only a snapshot has them.
	devices          []reflect.Value
	restorers, parts []func()
}

func (b *Board) save() State {
	s := b.State
	each(b, func(d port.Device) {
		live := reflect.ValueOf(d).Elem()
		saved := reflect.New(live.Type()).Elem()
		saved.Set(live)
		s.devices = append(s.devices, saved)
	})
	return s
}

func (b *Board) load(s State) {
	each(b, func(d port.Device) {
		reflect.ValueOf(d).Elem().Set(s.devices[0])
		s.devices = s.devices[1:]
	})
	s.devices, s.restorers, s.parts = nil, nil, nil
	b.State = s
}

// Snapshot copies the state. Host input is recorded from the first one on.
func (b *Board) Snapshot() State {
	b.input.recording = true
	each(b, port.Sharer.Share)
	s := b.save()
	s.restorers, s.parts = b.attached.save(), b.around.save()
	s.hub.Probe.Unshare()
	return s
}

// Restore goes back, or forward again, to a Snapshot of this Board. Input then
// replays at the guest time at which it first came, and output that has been
// written is not written again.
func (b *Board) Restore(s State) {
	b.load(s)
	b.hub.Probe.Unshare()
	b.hub.Probe.Switch(b.around.watcher.show != nil)
	b.around.restore(s.parts)
	b.pins.Retime() // the script may be newer
	b.attached.restore(s.restorers)
}

// Reset puts the devices back in their reset state, and forgets the future.
func (b *Board) Reset() {
	b.Restore(b.atReset)
	b.ForgetFuture()
}

// ForgetFuture makes what follows new. Scripted input that was to be replayed is
// offered again as the firmware asks for it; live input is dropped.
func (b *Board) ForgetFuture() {
	b.output.written, b.drained = b.printed, false
	b.forgetWires()
	b.input.forgetFrom(b.received, b.askedAt)
}
