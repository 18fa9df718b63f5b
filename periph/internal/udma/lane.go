package udma

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
)

// Direction names one of the uDMA's two ports of the banks.
type Direction = platform.Port

// The ports.
const (
	Reads  = platform.ReadPort
	Writes = platform.WritePort
)

// lane is a port with its channels. It takes one element a cycle from them, in turn,
// and queues the accesses that ask for the banks.
type lane struct {
	channels [7]channel
	count    uint8
	turn     uint8
	// takeAt and grantAt are the first cycles for the next element, and for the next grant.
	takeAt, grantAt bus.Cycle
	// shownUntil follows the last cycle in which the arbiter saw an ask.
	shownUntil bus.Cycle

	// due is the cycle of the next element, as far as it is known.
	due bus.Cycle

	asks         [8]ask
	head, length uint8
}

// ask is the part of an element that lies in one word.
type ask struct {
	addr    bus.Addr
	from    bus.Cycle
	data    [4]byte
	channel uint8
	// It has the element's bytes from first up to end, and may be its last part.
	first, end uint8
	last       bool
}

func (l *lane) push(a ask) {
	l.asks[(l.head+l.length)%uint8(len(l.asks))] = a
	l.length++
}

// next gives the channel whose element comes next, and the cycle.
func (l *lane) next() (next *channel, at bus.Cycle) {
	at = bus.Never
	if int(l.length)+2 > len(l.asks) {
		return nil, at
	}
	for i := range l.count {
		if c := &l.channels[i]; c.running {
			if due := max(c.due(), l.takeAt); due < at || due == at && i >= l.turn && next != nil && next.index < l.turn {
				next, at = c, due
			}
		}
	}
	return next, at
}

// asksAt is the cycle from which the oldest access asks, or bus.Never.
func (l *lane) asksAt() bus.Cycle {
	if l.length == 0 {
		return bus.Never
	}
	return max(l.asks[l.head].from, l.grantAt)
}

// undecidedAt is the first of those cycles that the arbiter has not seen.
func (l *lane) undecidedAt() bus.Cycle { return max(l.asksAt(), l.shownUntil) }

// Ask gives what a port asks for in a cycle that the clock has reached. Unless a Grant follows, it has lost that cycle.
func (u *Core) Ask(d Direction, at bus.Cycle) platform.Ask {
	l := &u.lanes[d]
	if l.asksAt() > at {
		return platform.Ask{}
	}
	l.shownUntil = at + 1
	u.schedule()
	return platform.Ask{Asking: true, Addr: l.asks[l.head].addr}
}

// NextAsk is no later than the first cycle in which a port asks for a Grant.
func (u *Core) NextAsk() bus.Cycle {
	if !u.contending {
		return bus.Never
	}
	return u.nextAsk()
}

func (u *Core) nextAsk() bus.Cycle { return min(u.foreseen, u.Alarm.Others()+u.notice) }

// foresee notes what the channels will ask for. What their devices will do, it knows only by their alarms.
func (u *Core) foresee() {
	u.foreseen, u.notice = bus.Never, bus.Never
	for d := range platform.NumPorts {
		l := &u.lanes[d]
		u.foreseen = min(u.foreseen, l.asksAt(), l.due)
		for i := range l.count {
			switch c := &l.channels[i]; {
			case !c.running && c.Len() == 0:
			case c.running && d == Writes, u.listeners[c.slot.number] != nil: // commands may start any channel
				u.notice = 0
			case c.running:
				u.notice = min(u.notice, refillDelay)
			}
		}
	}
	u.contending = min(u.foreseen, u.notice) != bus.Never
}

// Grant carries out the access that a port asks for. The clock may be a few cycles past it.
func (u *Core) Grant(d Direction, at bus.Cycle) {
	u.grant(d, at)
	u.schedule()
}

func (u *Core) grant(d Direction, at bus.Cycle) {
	l := &u.lanes[d]
	a := l.asks[l.head]
	l.head, l.length, l.grantAt = (l.head+1)%uint8(len(l.asks)), l.length-1, at+1
	c := &l.channels[a.channel]
	if d == Writes {
		c.slot.Move(d, a.addr, a.data[a.first:a.end])
		return
	}
	e := c.at(c.filled)
	c.slot.Move(d, a.addr, e.data[a.first:a.end])
	if a.last {
		e.filledAt = at
		c.filled++
		c.changed()
	}
}

// patience is how long an access waits for a Grant before it counts as granted when it asked.
// A slow device may take the clock ahead of the arbiter, and nothing follows from a grant any sooner.
func (u *Core) patience() bus.Cycle {
	if *u.Contested {
		return refillDelay
	}
	return 0
}

func (u *Core) grantOverdue(d Direction) {
	if at := u.lanes[d].undecidedAt(); at+u.patience() <= u.Hub.Now {
		u.grant(d, at)
	}
}

// Run implements port.Runner.
func (u *Core) Run() {
	for d := range platform.NumPorts {
		l := &u.lanes[d]
		u.grantOverdue(d)
		if c, at := l.next(); at <= u.Hub.Now {
			l.turn, l.takeAt = c.index+1, u.Hub.Now+1
			c.issue()
			u.grantOverdue(d)
		}
	}
	u.schedule()
}

func (u *Core) schedule() {
	due := bus.Never
	for d := range u.lanes {
		l := &u.lanes[d]
		_, l.due = l.next()
		due = min(due, l.due, l.undecidedAt()+u.patience())
	}
	if *u.Contested {
		u.foresee()
	}
	u.Alarm.Set(due)
}

// Transfers reports whether a port has a channel running or an access to finish.
func (u *Core) Transfers() (reads, writes bool) { return u.lanes[Reads].busy(), u.lanes[Writes].busy() }

func (l *lane) busy() bool {
	for i := range l.count {
		if c := &l.channels[i]; c.running || c.Len() > 0 {
			return true
		}
	}
	return l.length > 0
}
