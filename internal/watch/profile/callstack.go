package profile

import "github.com/pulpemu/pulpemu/bus"

// maxCalls is more nested calls than L2 has stack for. It bounds code that links and never returns.
const maxCalls = 1 << 15

// callStack shadows the guest's stack by following calls and returns, which
// needs neither frame pointers nor unwind tables.
type callStack struct {
	frame *frame
	calls []openCall
}

type openCall struct {
	caller   *frame
	returnTo bus.Addr
	sp       uint32
}

func (s *callStack) call(callee *frame, returnTo bus.Addr, sp uint32) {
	if len(s.calls) < maxCalls {
		s.calls = append(s.calls, openCall{s.frame, returnTo, sp})
		s.frame = callee
	}
}

// returnTo ends the innermost call, if that is where it returns to.
func (s *callStack) returnTo(pc bus.Addr) bool {
	if len(s.calls) == 0 || s.calls[len(s.calls)-1].returnTo != pc {
		return false
	}
	s.pop()
	return true
}

// unwind ends the calls that a longjmp or a thrown exception has left: those
// made at this stack pointer or below it.
func (s *callStack) unwind(sp uint32) {
	for len(s.calls) > 0 && s.calls[len(s.calls)-1].sp <= sp {
		s.pop()
	}
}

func (s *callStack) pop() {
	top := len(s.calls) - 1
	s.frame, s.calls = s.calls[top].caller, s.calls[:top]
}
