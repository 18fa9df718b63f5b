package gdbstub

import (
	"bufio"
	"context"
	"encoding/hex"
	"io"
	"slices"
	"sync"
)

// Ending is how a session left the target.
type Ending uint8

const (
	// Dropped is a connection that closed with no word on the target, which stays halted.
	Dropped Ending = iota
	// Detached means that the target should run on.
	Detached
	// Killed means that the user ended the program.
	Killed
	// Finished means that the program exited.
	Finished
)

// Options adjusts a session.
type Options struct {
	// Launched says that GDB started the target, so quitting kills it instead of detaching.
	Launched bool
	// NumberThreads replaces the Target's thread ids on the wire with GDB's own numbers for them.
	NumberThreads bool
}

// session is one connection. Terms: the selected thread is the one whose
// registers are read; the resumed thread is the one that `s` and `bs` step.
type session struct {
	target      Target
	options     Options
	description Description

	incoming <-chan message
	// deferred holds packets that came while the target ran.
	deferred []message

	// writing guards what the target's console shares with the session's own goroutine.
	writing  sync.Mutex
	out      io.Writer
	lastSent string

	client            clientFeatures
	noAck, extended   bool
	selected, resumed ThreadID
	points            map[Point]bool
	numbers           numbering
	command           command
	document          document
	unlisted          []Thread
	// vouched holds the threads that GDB has been told are alive since the target last moved.
	vouched []ThreadID

	// stop is the last one, and reversed the direction that led to it.
	stop     Stop
	reversed bool
	// interrupted holds a Ctrl-C that crossed a stop reply, for the next resume.
	interrupted bool
	// beforeAccess says that the watchpoint of the last stop is still in place, with its access to come.
	beforeAccess bool
	// ending is Dropped for as long as GDB has a program to debug.
	ending Ending
}

// Serve talks to one debugger until it leaves or ctx ends. The target is halted
// and free of the debugger's points on return. The caller then closes conn, to
// end the goroutine that reads it.
func Serve(ctx context.Context, conn io.ReadWriter, target Target, options Options) Ending {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	s := &session{
		target: target, options: options, description: target.Describe(),
		incoming: receive(ctx, conn), out: conn, points: map[Point]bool{},
	}
	s.halted()
	defer s.removePoints()
	// In extended mode the connection outlives the program, which `run` starts again.
	for s.ending == Dropped || s.extended {
		m, ok := s.next(ctx)
		if !ok {
			break
		}
		s.handle(ctx, m)
	}
	return s.ending
}

// receive gives the peer's messages, and closes the channel when it has gone.
func receive(ctx context.Context, conn io.Reader) <-chan message {
	messages := make(chan message)
	go func() {
		defer close(messages)
		for reader := bufio.NewReader(conn); ; {
			m, err := readMessage(reader)
			if err != nil {
				return
			}
			select {
			case messages <- m:
			case <-ctx.Done():
				return
			}
		}
	}()
	return messages
}

func (s *session) next(ctx context.Context) (message, bool) {
	if s.ending == Detached && len(s.deferred) == 0 {
		s.runDetached(ctx)
	}
	if len(s.deferred) > 0 {
		m := s.deferred[0]
		s.deferred = s.deferred[1:]
		return m, true
	}
	select {
	case m, ok := <-s.incoming:
		return m, ok
	case <-ctx.Done():
		return message{}, false
	}
}

func (s *session) handle(ctx context.Context, m message) {
	switch m.kind {
	case interrupt:
		s.interrupted = true
	case resend:
		s.resend()
	case corrupt:
		if s.noAck { // nothing will be sent again, so the peer must not be left waiting
			s.send(replyMalformed)
		}
		s.acknowledge("-")
	case oversized:
		s.acknowledge("+")
		s.send(replyMalformed)
	case packet:
		s.acknowledge("+")
		if reply := s.dispatch(ctx, m.payload); reply != noReply {
			s.send(reply)
		}
	}
}

// write ignores errors: a connection that fails is noticed where it is read.
func (s *session) write(text string) { _, _ = io.WriteString(s.out, text) }

func (s *session) acknowledge(mark string) {
	if !s.noAck {
		s.write(mark)
	}
}

func (s *session) send(payload string) {
	s.writing.Lock()
	defer s.writing.Unlock()
	s.lastSent = frame(payload)
	s.write(s.lastSent)
}

func (s *session) resend() {
	s.writing.Lock()
	defer s.writing.Unlock()
	if s.lastSent != "" {
		s.write(s.lastSent)
	}
}

// console prints in GDB, which listens only while it waits for a stop or a monitor command.
type console struct{ session *session }

func (c console) Write(p []byte) (int, error) {
	for chunk := range slices.Chunk(p, maxPacket/2-1) {
		c.session.send("O" + hex.EncodeToString(chunk))
	}
	return len(p), nil
}
