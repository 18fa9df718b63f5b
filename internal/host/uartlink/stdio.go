package uartlink

import (
	"io"
	"os"
	"time"

	"golang.org/x/term"
)

// stdio is the link to the process's own streams.
type stdio struct {
	io.Writer
	stdin    io.Reader
	terminal *os.File // stdin, if a person types there
	in       *inbox   // nil until the firmware first receives
	restore  func() error
}

func newStdio(host Host) *stdio {
	s := &stdio{Writer: host.Stdout, stdin: host.Stdin}
	if s.Writer == nil {
		s.Writer = io.Discard
	}
	if file, ok := host.Stdin.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		s.terminal = file
	}
	return s
}

func (s *stdio) Scripted() bool { return s.terminal == nil }

func (s *stdio) Receive(patience time.Duration, cancel <-chan struct{}) (byte, error) {
	if s.stdin == nil {
		return 0, io.EOF
	}
	if s.in == nil {
		if s.terminal != nil {
			s.restore = passKeys(s.terminal)
		}
		s.in = newInbox()
		go func() {
			s.in.fill(s.stdin)
			s.in.end()
		}()
	}
	return s.in.Receive(patience, cancel)
}

func (s *stdio) Close() error {
	if s.in != nil {
		s.in.close()
	}
	if s.restore != nil {
		return s.restore()
	}
	return nil
}
