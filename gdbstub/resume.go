package gdbstub

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pulpemu/pulpemu/bus"
)

// maxDeferred bounds the packets kept from a peer that talks while the target runs.
const maxDeferred = 16

// resumeThreads handles vCont. One core runs every thread, so of its actions
// only the first step matters, and whether any other thread is let go.
func (s *session) resumeThreads(ctx context.Context, arguments string) string {
	var chosen Action
	var named []ThreadID
	for item := range strings.SplitSeq(arguments, ";") {
		action, err := parseAction(item)
		if err != nil {
			return replyMalformed
		}
		var reply string
		if action.Thread, reply = s.resolve(action.Thread); reply != replyOK && s.ending == Dropped {
			return reply
		}
		// A thread takes the leftmost action that fits it.
		if slices.Contains(named, AnyThread) || slices.Contains(named, action.Thread) {
			continue
		}
		if len(named) == 0 || action.Step && !chosen.Step {
			chosen = action
		}
		named = append(named, action.Thread)
	}
	chosen.Exclusive = len(named) == 1 && chosen.Thread != AnyThread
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

// stepBack handles bs, which names a thread only if the others are to stand still.
func (s *session) stepBack(ctx context.Context) string {
	action := s.plainAction(true, true)
	if action.Thread == AnyThread && s.ending == Dropped && s.client.isGDB {
		if s.command.strayed && s.client.threadEvents && !s.command.underWay {
			return s.askForThread()
		}
		action.Thread = cmp.Or(s.command.stepped, s.stop.Thread)
	}
	return s.resume(ctx, action)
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
	action.Incidental = s.isIncidental(action)
	s.noteResume(action)
	if s.beforeAccess && s.client.mayNotStepWatches && action.Reverse == s.reversed {
		s.finishAccess(ctx)
	} else {
		s.stop = s.run(ctx, action, console{s})
		s.beforeAccess = s.stop.Reason == Hit && s.stop.Point.IsWatch()
	}
	s.reversed = action.Reverse
	s.vouched = []ThreadID{s.stop.Thread}
	s.choose(s.stop.Thread)
	s.noteStop(action)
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

func (s *session) run(ctx context.Context, action Action, console io.Writer) (stop Stop) {
	s.whileListening(ctx, s.ending == Detached, func(ctx context.Context) { stop = s.target.Resume(ctx, action, console) })
	if stop.Reason == Signalled {
		s.interrupted = false
	}
	return stop
}

// whileListening ends work's context at Ctrl-C, when the peer goes away, or if impatient, at any packet.
func (s *session) whileListening(ctx context.Context, impatient bool, work func(context.Context)) {
	ctx, halt := context.WithCancel(ctx)
	defer halt()
	if s.interrupted {
		halt()
	}
	done := make(chan struct{})
	go func() {
		defer close(done)
		work(ctx)
	}()
	for incoming := s.incoming; ; {
		select {
		case <-done:
			return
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
			if !ok || s.interrupted || impatient && m.kind != resend {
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
	s.ending, s.resumed, s.command = Dropped, AnyThread, command{}
	s.choose(AnyThread)
	if s.options.NumberThreads { // GDB counts from 1 for each run and each attach
		s.numbers = numbering{told: map[ThreadID]ThreadID{}}
	}
	s.interrupted, s.beforeAccess = false, false
	s.stop = Stop{Thread: s.target.Threads()[0].ID}
	s.vouched = []ThreadID{s.stop.Thread}
	s.numbers.tell(s.stop.Thread)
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
	case stop.Reason == Signalled && stop.Signal == 0 && s.client.isLLDB:
		// To LLDB no signal is no stop, and it would repeat its action for ever.
		signal = SIGINT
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
	return fmt.Sprintf("T%02x%s%s", uint8(signal), detail, s.stopThread(stop.Thread))
}
