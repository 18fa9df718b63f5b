package gdbstub

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
)

// threads is empty once the program has gone. Otherwise it keeps any thread that
// GDB may have selected, even if a monitor command or the last step has ended it:
// GDB refuses to resume when its selected thread has vanished.
func (s *session) threads() []Thread {
	if s.ending != Dropped {
		return nil
	}
	threads := s.target.Threads()
	for _, id := range s.vouched {
		if !holds(threads, id) {
			threads = append(threads, Thread{ID: id, Name: "(gone)", Details: "stands for the running thread"})
		}
	}
	return threads
}

// listing gives the threads as GDB is told of them.
func (s *session) listing() []Thread {
	s.client.listsThreads = true
	s.command.end()
	return s.numbers.tellAll(s.threads())
}

// findThread gives the thread that a packet names, or else the error reply.
func (s *session) findThread(text string) (Thread, string) {
	id, err := parseThread(text)
	if err != nil {
		return Thread{}, replyMalformed
	}
	return s.lookUp(id)
}

func (s *session) lookUp(wire ThreadID) (Thread, string) {
	id, known := s.numbers.resolve(wire)
	for _, thread := range s.threads() {
		if known && (thread.ID == id || id == AnyThread) {
			return thread, replyOK
		}
	}
	return Thread{}, replyNoThread
}

// resolve gives the Target's id for a live thread, and leaves AnyThread as it is.
func (s *session) resolve(wire ThreadID) (ThreadID, string) {
	// The thread of the last stop is the usual one, and listing them all costs more than a step.
	if id, known := s.numbers.resolve(wire); known && (id == AnyThread || s.ending == Dropped && slices.Contains(s.vouched, id)) {
		return id, replyOK
	}
	thread, reply := s.lookUp(wire)
	return thread.ID, reply
}

func (s *session) choose(id ThreadID) {
	s.selected = id
	if target, ok := s.target.(Selector); ok {
		target.Select(id)
	}
}

func (s *session) selectThread(arguments string) string {
	if arguments == "" {
		return replyMalformed
	}
	id, err := parseThread(arguments[1:])
	if err != nil {
		return replyMalformed
	}
	id, reply := s.resolve(id)
	if reply != replyOK {
		return reply
	}
	switch arguments[0] {
	case 'g':
		s.choose(id)
	case 'c':
		s.resumed = id
	default:
		return replyMalformed
	}
	return replyOK
}

func (s *session) threadAlive(arguments string) string {
	thread, reply := s.findThread(arguments)
	if reply != replyOK {
		// GDB now forgets the thread, and numbers it anew should it come back.
		wire, _ := parseThread(arguments)
		id, _ := s.numbers.resolve(wire)
		delete(s.numbers.told, id)
		return reply
	}
	if !slices.Contains(s.vouched, thread.ID) {
		s.vouched = append(s.vouched, thread.ID)
	}
	s.noteAlive(thread.ID)
	return replyOK
}

func (s *session) currentThread() string {
	threads := s.threads()
	if len(threads) == 0 {
		return replyNoThread
	}
	return fmt.Sprintf("QC%x", s.numbers.tell(threads[0].ID))
}

func (s *session) listThreads() string {
	const perPacket = 256
	if len(s.unlisted) == 0 {
		return "l"
	}
	ids := make([]string, min(len(s.unlisted), perPacket))
	for i := range ids {
		ids[i] = fmt.Sprintf("%x", s.unlisted[i].ID)
	}
	s.unlisted = s.unlisted[len(ids):]
	return "m" + strings.Join(ids, ",")
}

func (s *session) describeThread(arguments string) string {
	thread, reply := s.findThread(arguments)
	if reply != replyOK {
		return reply
	}
	return hex.EncodeToString([]byte(thread.Name + ", " + thread.Details))
}

// threadStop is where LLDB learns a thread's name.
func (s *session) threadStop(arguments string) string {
	thread, reply := s.findThread(arguments)
	switch {
	case reply != replyOK:
		return reply
	case thread.ID == s.stop.Thread:
		return s.stopReply()
	}
	return "T00" + s.stopThread(thread.ID)
}

// stopThread is the part of a stop reply that names a thread.
func (s *session) stopThread(id ThreadID) string {
	wire := s.numbers.tell(id)
	text := fmt.Sprintf("thread:%x;", wire)
	if s.client.isLLDB {
		if thread, reply := s.lookUp(wire); reply == replyOK {
			text += "hexname:" + hex.EncodeToString([]byte(thread.Name)) + ";"
		}
	}
	return text
}
