package gdbstub

import (
	"cmp"
	"fmt"

	"github.com/pulpemu/pulpemu/bus"
)

// command follows one of the user's commands through the many resumes that GDB
// makes of it. The protocol does not say which thread GDB steps backwards, nor
// which one a breakpoint of its own is for, but both show in what it asks.
type command struct {
	// underWay lasts from the first resume until GDB lists the threads, as it does
	// before each prompt, or writes a register, as it does after calling a function.
	underWay bool
	// stepped is the thread that GDB is stepping at this stop, if that is known.
	stepped ThreadID
	// owners gives the thread that each breakpoint is for. The user's are for AnyThread.
	owners map[bus.Addr]ThreadID
	// pcs are where GDB believes the threads to be, which after a monitor command they may not be.
	pcs map[ThreadID]bus.Addr

	// strayed says that GDB has turned to another thread than the one that last stopped.
	strayed bool
	// named is the thread that the user named last since then.
	named ThreadID
}

func (c *command) end() { c.underWay, c.stepped, c.owners = false, AnyThread, nil }

// threadOf notes a breakpoint. One that first appears in the middle of a step is
// where GDB waits for that thread: in a shared loop, others would hit it on every lap.
func (c *command) threadOf(addr bus.Addr) ThreadID {
	if c.owners == nil {
		c.owners = map[bus.Addr]ThreadID{}
	}
	if owner, known := c.owners[addr]; !known {
		c.owners[addr] = c.stepped
	} else if owner != c.stepped && c.stepped != AnyThread {
		c.owners[addr] = AnyThread
	}
	return c.owners[addr]
}

// notePC follows a read or write of the selected thread's pc.
func (s *session) notePC(pc uint32) {
	if s.command.pcs == nil {
		s.command.pcs = map[ThreadID]bus.Addr{}
	}
	s.command.pcs[cmp.Or(s.selected, s.stop.Thread)] = bus.Addr(pc)
}

// noteResume comes before the target moves.
func (s *session) noteResume(action Action) {
	c := &s.command
	if !c.underWay {
		c.stepped = AnyThread
		for point := range s.points {
			c.threadOf(point.Addr)
		}
	}
	// A breakpoint that GDB has lifted to step off it is not new when it comes back.
	if pc, read := c.pcs[action.Thread]; read && action.Step && action.Exclusive {
		c.stepped = AnyThread
		c.threadOf(pc)
	}
	clear(c.pcs)
	c.underWay, c.stepped = s.client.isGDB && s.client.listsThreads, AnyThread
}

// noteStop comes after it.
func (s *session) noteStop(action Action) {
	if c := &s.command; c.underWay && action.Step && s.stop.Reason == Stepped {
		c.stepped = s.stop.Thread
	}
	s.command.strayed, s.command.named = false, AnyThread
}

// noteAlive follows GDB's check on a thread. Within a command it checks only the
// one that it is about to go on stepping; at the prompt, any that the user names.
func (s *session) noteAlive(id ThreadID) {
	if c := &s.command; c.underWay {
		c.stepped = id
	} else {
		c.named, c.strayed = id, c.strayed || id != s.stop.Thread
	}
}

func (s *session) isIncidental(action Action) bool {
	c := &s.command
	return s.client.isGDB && action.Step && action.Exclusive && action.Thread != cmp.Or(c.stepped, c.named, s.stop.Thread)
}

// askForThread answers a step backwards whose thread is in doubt, without moving.
// GDB passes over the news of a thread's creation and asks for the step again;
// but first, if it is stepping another thread, it checks that one is alive.
func (s *session) askForThread() string {
	s.noteResume(Action{})
	s.command.strayed, s.selected = false, s.stop.Thread
	return fmt.Sprintf("T%02xcreate:;thread:%x;", uint8(SIGTRAP), s.numbers.tell(s.stop.Thread))
}
