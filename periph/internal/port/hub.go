package port

import (
	"math/bits"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
)

const (
	// firstAlarm follows the deadlines of the interrupt lines.
	firstAlarm = 32
	allAlarms  = 1<<64 - 1<<firstAlarm
)

// Hub joins the devices: it has the time, the interrupt lines and all deadlines.
// A copy of it is its snapshot.
type Hub struct {
	Clock
	// due is the first later cycle in which a device must run. It holds unless changed.
	due     bus.Cycle
	changed bool
	// Failure is why the devices cannot go on.
	Failure error
	Probe   Probe

	mask, pending, onEdges uint32
	// An access runs the devices up to its answer, and the core may then ask
	// about a cycle just before. So the last few requests are kept.
	newest      uint8
	shown       [8]Shown
	activeSince [32]bus.Cycle

	// coming has a bit for each deadline that is not bus.Never.
	coming    uint64
	deadlines [64]bus.Cycle
	owners    [64]*Socket
	alarms    uint8
}

// Shown is what the core sees of the lines from some cycle on.
type Shown struct {
	from bus.Cycle
	// Active lines are pending and unmasked. Some have been so Since a cycle.
	Active uint32
	Since  bus.Cycle
	// Line is the one that wins, and has been active from LineSince.
	Line      platform.Line
	LineSince bus.Cycle
}

// Socket gives one device its ports.
type Socket struct {
	*Hub
	// Runner is that device, if it has a deadline.
	Runner Runner
}

// Alarm makes a new one. Those due in one cycle ring in the order of their making.
func (s *Socket) Alarm() Alarm {
	n := firstAlarm + s.alarms
	s.alarms++
	s.owners[n] = s
	return Alarm{s.Hub, n}
}

// Line gives the port of an interrupt line.
func (s *Socket) Line(n platform.Line) Line {
	s.owners[n] = s
	return Line{s.Hub, n}
}

func (h *Hub) set(n uint8, at bus.Cycle) {
	n %= 64
	if h.deadlines[n] == at && at != 0 {
		return
	}
	h.deadlines[n], h.changed = at, true
	if h.coming &^= 1 << n; at < bus.Never {
		h.coming |= 1 << n
	}
}

// Lines gives the enabled and the pending ones. Masked lines lag until CatchUpLines.
func (h *Hub) Lines() (mask, pending uint32) { return h.mask, h.pending }

// SetLines is for the interrupt controller.
func (h *Hub) SetLines(mask, pending uint32) {
	if mask != h.mask || pending != h.pending {
		h.mask, h.pending, h.changed = mask, pending, true
	}
}

// ReferenceLines are those that FollowReference.
func (h *Hub) ReferenceLines() uint32 { return h.onEdges }

// ExpectedLines are those that a device may yet raise.
func (h *Hub) ExpectedLines() uint32 { return uint32(h.coming) }

// NextRise is the first cycle in which a device may raise one of some lines.
func (h *Hub) NextRise(lines uint32) bus.Cycle { return h.first(uint64(lines) & h.coming) }

// CatchUpLines runs the devices that are late in raising one of some lines.
func (h *Hub) CatchUpLines(lines uint32) { h.runDue(uint64(lines)) }

func (h *Hub) runDue(which uint64) {
	for which&h.coming != 0 {
		n := bits.TrailingZeros64(which&h.coming) % 64
		which &= ^uint64(1) << n
		if h.deadlines[n] <= h.Now {
			h.owners[n].Runner.Run()
		}
	}
}

// watched are the deadlines that must be met on time.
func (h *Hub) watched() uint64 { return allAlarms | uint64(h.mask&^h.pending) }

func (h *Hub) first(which uint64) bus.Cycle {
	at := bus.Never
	for ; which != 0; which &= which - 1 {
		at = min(at, h.deadlines[bits.TrailingZeros64(which)%64])
	}
	return at
}

// Due is the first later cycle in which a device must run.
func (h *Hub) Due() bus.Cycle { return h.due }

// Others is the first cycle in which another alarm rings.
func (a Alarm) Others() bus.Cycle { return a.hub.first(a.hub.coming & allAlarms &^ (1 << a.n)) }

// Alone reports whether no other device has a deadline to meet.
func (a Alarm) Alone() bool { return a.hub.coming&a.hub.watched()&^(1<<a.n) == 0 }

// Advance lets the devices act in every cycle up to and including to.
func (h *Hub) Advance(to bus.Cycle) {
	if h.due <= to {
		h.meetDeadlines(to)
	}
	h.Now = max(h.Now, to)
}

func (h *Hub) meetDeadlines(to bus.Cycle) {
	for h.due <= to && h.due != bus.Never {
		h.Now = max(h.Now, h.due)
		h.runDue(h.watched())
		h.settle()
	}
}

// Settle follows whatever was done to a device from outside. It reports whether
// the core has to look at the lines sooner than it had to.
func (h *Hub) Settle() (sooner bool) { return h.changed && h.settle() }

// settle notes what the core sees and finds the next deadline.
func (h *Hub) settle() (sooner bool) {
	if h.Probe.on {
		h.DrawLines()
	}
	if sooner = h.past(0).Active != h.mask&h.pending; sooner {
		h.show(0)
	}
	was := h.due
	h.due, h.changed = max(h.first(h.coming&h.watched()), h.Now+1), false
	if h.Failure != nil {
		h.due = bus.Never
	}
	return sooner || h.due < was || h.Failure != nil
}

// Fail ends the run.
func (h *Hub) Fail(err error) {
	if h.Failure == nil {
		h.Failure, h.changed = err, true
	}
}

func (h *Hub) past(age uint8) *Shown { return &h.shown[(h.newest-age)%uint8(len(h.shown))] }

// ShownAt gives what the core sees in a cycle, and until when.
func (h *Hub) ShownAt(at bus.Cycle) (*Shown, bus.Cycle) {
	shown, until := h.past(0), h.due
	for age := uint8(1); shown.from > at && int(age) < len(h.shown); age++ {
		until, shown = shown.from, h.past(age)
	}
	return shown, until
}

// show notes a new request. Lines that are anew count as having just risen.
func (h *Hub) show(anew uint32) {
	last, active := h.past(0), h.mask&h.pending
	for risen := active & (anew | ^last.Active); risen != 0; risen &= risen - 1 {
		h.activeSince[bits.TrailingZeros32(risen)%32] = h.Now
	}
	h.newest++
	s := h.past(0)
	switch line := platform.Line(bits.Len32(active)-1) % 32; {
	case active == 0:
		*s = Shown{from: h.Now}
	case last.Active == 0:
		s.from, s.Active, s.Since, s.Line, s.LineSince = h.Now, active, h.Now, line, h.Now
	default:
		s.from, s.Active, s.Since, s.Line, s.LineSince = h.Now, active, last.Since, line, h.activeSince[line]
	}
}

// Taken is Settle after the core has taken a line, which is then not shown again for an earlier cycle.
func (h *Hub) Taken(line platform.Line) {
	h.show(1 << (line % 32))
	h.past(0).from = 0
	h.settle()
}
