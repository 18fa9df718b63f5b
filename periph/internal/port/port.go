// Package port is all that a device sees of the chip: the clock, its alarm, its
// interrupt lines and its events. A Hub lies behind them and runs the devices.
package port

import (
	"fmt"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
)

// Device is a block of word registers. It is a pointer to a struct, and a copy of
// that struct is its snapshot: what it points to must not change, but see Sharer.
// It sees each access at Clock.Now. The interfaces below are optional.
type Device interface {
	// Read may have effects. A debugger's read is undone afterwards.
	Read(offset uint32) (uint32, error)
	Write(offset, word uint32) error
	// Steady follows a Read. It gives the first cycle in which another may give something
	// else or have an effect, if no alarm rings meanwhile. 0 is always safe.
	Steady(offset uint32) bus.Cycle
}

// Runner is a device that sets an Alarm or expects a Line.
type Runner interface{ Run() }

// Clocked is a device whose deadlines depend on the clocks' rates.
type Clocked interface {
	// CatchUp comes before the rates change, and Retime after.
	CatchUp()
	Retime()
}

// Holder is a device that must know when the core's clock is held for the next cycles.
type Holder interface{ Hold(cycles bus.Cycle) }

// Sharer is a device with memory that it copies at the first write after a snapshot.
type Sharer interface{ Share() }

// Drainer is a device with output to finish when the firmware has ended.
type Drainer interface{ Drain() }

// Explainer is a device that may know why the core waits in vain.
type Explainer interface{ Explain() []string }

// Error is a constant error.
type Error string

func (e Error) Error() string { return string(e) }

// ErrNoRegister leaves it to the bus whether the access is ignored or ends the run.
const ErrNoRegister = Error("no such register")

// Exit is the error by which a write ends the firmware with a status.
type Exit uint32

func (e Exit) Error() string { return fmt.Sprintf("exit status %d", uint32(e)) }

// Warn tells the user about the present store, once for each topic.
type Warn func(topic, text string)

// Alarm is a device's deadline.
type Alarm struct {
	hub *Hub
	n   uint8
}

// Set has Run called in a cycle, or with bus.Never not at all. Run must set it anew.
func (a Alarm) Set(at bus.Cycle) { a.hub.set(a.n, at) }

// Line is an input of the interrupt controller.
type Line struct {
	hub *Hub
	n   platform.Line
}

// Raise makes the line pending.
func (l Line) Raise() {
	if l.hub.Probe.on {
		l.hub.drawRise(uint8(l.n % 32))
	}
	l.hub.SetLines(l.hub.mask, l.hub.pending|1<<l.n)
}

// Among reports whether the line is in a set.
func (l Line) Among(lines uint32) bool { return lines>>(l.n%32)&1 != 0 }

// Pending reports whether it is.
func (l Line) Pending() bool { return l.Among(l.hub.pending) }

// Enabled reports whether the controller's mask lets it through.
func (l Line) Enabled() bool { return l.Among(l.hub.mask) }

// Expect is Alarm.Set for a device whose Run may raise the line. While that is masked or
// pending, Run is put off until somebody looks, so a device that nobody watches costs nothing.
func (l Line) Expect(at bus.Cycle) { l.hub.set(uint8(l.n), at) }

// FollowReference says whether, as things are set up, the line rises with a reference edge.
func (l Line) FollowReference(follows bool) {
	l.hub.onEdges = l.hub.onEdges&^(1<<l.n) | Flag(follows, 1<<l.n)
}

// EventNumber is that of a SoC event.
type EventNumber uint8

// Event is an input of the event generator.
type Event struct {
	To     interface{ Raise(EventNumber) }
	Number EventNumber
}

// Raise sends the event.
func (e Event) Raise() { e.To.Raise(e.Number) }

// Audience is an event generator that knows which events have any effect.
type Audience interface {
	Hears(EventNumber) bool
	// Tell has changed called after a change to that.
	Tell(changed func())
}

// Pins are the GPIO inputs, as the advanced timer has them.
type Pins interface {
	// Follow gives their levels, and has the follower told when one of some changes.
	Follow(pins uint32, follower PinFollower) uint32
}

// PinFollower takes the levels that hold from the present cycle.
type PinFollower interface{ SetPins(levels uint32) }

// Startable is a timer whose halves an event can enable.
type Startable interface{ StartByEvent(half int) }

// Flag is bit if set, and otherwise 0.
func Flag(set bool, bit uint32) uint32 {
	if set {
		return bit
	}
	return 0
}
