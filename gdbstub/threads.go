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
		if !slices.ContainsFunc(threads, func(t Thread) bool { return t.ID == id }) {
			threads = append(threads, Thread{ID: id, Name: "(gone)", Details: "stands for the running thread"})
		}
	}
	return threads
}

// findThread gives the thread that a packet names, or else the error reply.
func (s *session) findThread(text string) (Thread, string) {
	id, err := parseThread(text)
	if err != nil {
		return Thread{}, replyMalformed
	}
	for _, thread := range s.threads() {
		if thread.ID == id || id == AnyThread {
			return thread, replyOK
		}
	}
	return Thread{}, replyNoThread
}

func (s *session) selectThread(arguments string) string {
	if arguments == "" {
		return replyMalformed
	}
	id, err := parseThread(arguments[1:])
	if err != nil {
		return replyMalformed
	}
	if id != AnyThread {
		if _, reply := s.findThread(arguments[1:]); reply != replyOK {
			return reply
		}
	}
	switch arguments[0] {
	case 'g':
		s.selected = id
	case 'c':
		s.resumed = id
	default:
		return replyMalformed
	}
	return replyOK
}

func (s *session) threadAlive(arguments string) string {
	thread, reply := s.findThread(arguments)
	if reply == replyOK && !slices.Contains(s.vouched, thread.ID) {
		s.vouched = append(s.vouched, thread.ID)
	}
	return reply
}

func (s *session) currentThread() string {
	threads := s.threads()
	if len(threads) == 0 {
		return replyNoThread
	}
	return fmt.Sprintf("QC%x", threads[0].ID)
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
