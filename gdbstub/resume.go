package gdbstub

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/pulpemu/pulpemu/bus"
)

// maxDeferred bounds the packets kept from a peer that talks while the target runs.
const maxDeferred = 16

// resumeThreads handles vCont. One core runs every thread, so of its actions
// only the first step matters, and whether any other thread is let go.
func (s *session) resumeThreads(ctx context.Context, arguments string) string {
	var chosen Action
	items := strings.Split(arguments, ";")
	for i, item := range items {
		action, err := parseAction(item)
		if err != nil {
			return replyMalformed
		}
		if i == 0 || action.Step && !chosen.Step {
			chosen = action
		}
	}
	chosen.Exclusive = len(items) == 1 && chosen.Thread != AnyThread
	return s.resume(ctx, chosen)
}

func parseAction(item string) (action Action, err error) {
	verb, thread, named := strings.Cut(item, ":")
	if named {
		if action.Thread, err = parseThread(thread); err != nil {
			return action, err
		}
	}
	switch {
	case verb == "c" || verb == "s":
	case strings.HasPrefix(verb, "C") || strings.HasPrefix(verb, "S"):
		_, err = parseNumber(verb[1:])
	case strings.HasPrefix(verb, "r"):
		var end uint32
		action.From, end, err = parsePair(verb[1:])
		action.To = bus.Addr(end)
	default:
		return action, errMalformed
	}
	action.Step = verb[0] != 'c' && verb[0] != 'C'
	return action, err
}

// plainAction is the action of a packet that names no thread. Clients that lack
// vCont leave any thread selected when they continue, and mean them all.
func (s *session) plainAction(step, reverse bool) Action {
	return Action{Step: step, Reverse: reverse, Thread: s.resumed, Exclusive: s.resumed != AnyThread && (step || reverse)}
}

func (s *session) resumeAt(ctx context.Context, address string, step bool) string {
	if address != "" {
		pc, err := parseNumber(address)
		if err != nil {
			return replyMalformed
		}
		if s.target.WriteRegister(s.resumed, s.description.PC, pc) != nil {
			return replyFailed
		}
	}
	return s.resume(ctx, s.plainAction(step, false))
}

func (s *session) resume(ctx context.Context, action Action) string {
	if s.ending != Dropped {
		return s.stopReply()
	}
	if s.beforeAccess && s.client.mayNotStepWatches && action.Reverse == s.reversed {
		s.finishAccess(ctx)
	} else {
		s.stop = s.run(ctx, action, console{s})
		s.beforeAccess = s.stop.Reason == Hit && s.stop.Point.IsWatch()
	}
	s.reversed = action.Reverse
	s.selected, s.vouched = s.stop.Thread, []ThreadID{s.stop.Thread}
	if s.stop.Reason == Exited {
		s.leave(Finished)
	}
	return s.stopReply()
}

// finishAccess serves the PULP toolchain's GDB 7.12. Later ones lift a watchpoint
// and step over the access. This one takes the access as done, sees no new value
// and resumes, so it has to be told of the watchpoint again, one instruction on.
func (s *session) finishAccess(ctx context.Context) {
	s.beforeAccess = false
	step := Action{Step: true, Reverse: s.reversed, Thread: s.stop.Thread, Exclusive: true}
	if stop := s.run(ctx, step, console{s}); stop.Reason != Stepped {
		s.stop = stop
	}
}

// run resumes the target and listens meanwhile for Ctrl-C, or for the peer going away.
func (s *session) run(ctx context.Context, action Action, console io.Writer) Stop {
	ctx, halt := context.WithCancel(ctx)
	defer halt()
	if s.interrupted {
		halt()
	}
	stopped := make(chan Stop)
	go func() { stopped <- s.target.Resume(ctx, action, console) }()
	for incoming := s.incoming; ; {
		select {
		case stop := <-stopped:
			if stop.Reason == Signalled {
				s.interrupted = false
			}
			return stop
		case m, ok := <-incoming:
			switch {
			case !ok:
				incoming = nil
			case m.kind == interrupt:
				s.interrupted = true
			case m.kind == resend:
				s.resend()
			case len(s.deferred) < maxDeferred:
				s.deferred = append(s.deferred, m)
			}
			if !ok || s.interrupted || s.ending == Detached {
				halt()
			}
		}
	}
}

// runDetached lets the program go on under an extended connection, until the next packet.
func (s *session) runDetached(ctx context.Context) {
	s.interrupted = false
	if stop := s.run(ctx, Action{}, io.Discard); stop.Reason == Exited {
		s.stop, s.ending = stop, Finished
	}
}

// halted notes a stop that GDB did not resume into.
func (s *session) halted() {
	s.ending, s.selected, s.resumed = Dropped, AnyThread, AnyThread
	s.interrupted, s.beforeAccess, s.vouched = false, false, nil
	s.stop = Stop{Thread: s.target.Threads()[0].ID}
}

func (s *session) leave(ending Ending) string {
	s.removePoints()
	if s.ending != Finished {
		s.ending = ending
	}
	return replyOK
}

func (s *session) attach() string {
	if s.ending != Detached {
		return replyFailed
	}
	s.halted()
	return s.stopReply()
}

func (s *session) restart() string {
	if s.target.Restart() != nil {
		return replyFailed
	}
	s.halted()
	return s.stopReply()
}

func (s *session) stopReply() string {
	stop := s.stop
	if s.ending != Dropped {
		return fmt.Sprintf("W%02x", stop.Status)
	}
	signal, detail := SIGTRAP, ""
	switch kind := stop.Point.Kind; {
	case stop.Reason == Signalled:
		signal = stop.Signal
	case stop.Reason == HistoryStart:
		detail = "replaylog:begin;"
	case stop.Reason != Hit:
	case stop.Point.IsWatch():
		name := [...]string{WriteWatch: "watch", ReadWatch: "rwatch", AccessWatch: "awatch"}[kind]
		detail = fmt.Sprintf("%s:%x;", name, uint32(stop.Addr))
	case kind == SoftwareBreak && s.client.swbreak:
		detail = "swbreak:;"
	case kind == HardwareBreak && s.client.hwbreak:
		detail = "hwbreak:;"
	}
	return fmt.Sprintf("T%02x%sthread:%x;", uint8(signal), detail, stop.Thread)
}
