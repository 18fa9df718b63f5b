package semihost

import "slices"

// answer is what the host has said to a call.
type answer struct {
	number uint64
	data   []byte
	err    errno
	// typed says that the data are from standard input.
	typed bool
}

// journal keeps the host's answers from the first snapshot on. It outlives Restore, so
// a call that is run again gets the same answer, and does nothing to the host.
type journal struct {
	recording bool
	answers   []answer
}

func (s *Server) replay() (answer, bool) {
	if s.state.asked >= len(s.journal.answers) {
		return answer{}, false
	}
	s.state.asked++
	return s.journal.answers[s.state.asked-1], true
}

func (s *Server) record(a answer) answer {
	if j := &s.journal; j.recording {
		j.answers = append(j.answers, a)
		s.state.asked = len(j.answers)
	}
	return a
}

func (s *Server) ask(host func() answer) answer {
	if a, ok := s.replay(); ok {
		return a
	}
	return s.record(host())
}

// askForInput reports false if it was cancelled.
func (s *Server) askForInput(most int, cancel <-chan struct{}) (answer, bool) {
	if a, ok := s.replay(); ok {
		return a, true
	}
	data, ok := s.input.line(most, s.guest.Flush, cancel)
	if !ok {
		return answer{}, false
	}
	return s.record(answer{data: data, typed: true}), true
}

// Snapshot copies the state.
func (s *Server) Snapshot() State {
	s.journal.recording = true
	return s.state.clone()
}

// Restore goes back, or forward again, to a Snapshot, or with the zero State to the start.
func (s *Server) Restore(state State) { s.state = state.clone() }

func (s State) clone() State {
	s.handles = slices.Clone(s.handles)
	return s
}

// ForgetFuture makes what follows new. Standard input that was to be replayed is offered again.
func (s *Server) ForgetFuture() {
	j := &s.journal
	past := min(s.state.asked, len(j.answers))
	var again []byte
	for _, a := range j.answers[past:] {
		if a.typed {
			again = append(again, a.data...)
		}
	}
	if j.answers = j.answers[:past]; again != nil {
		s.input.unread = append(again, s.input.unread...)
	}
	for serial := range s.opened {
		if !slices.ContainsFunc(s.state.handles, func(h handle) bool { return h.serial == serial }) {
			s.closeOnHost(serial)
		}
	}
}
