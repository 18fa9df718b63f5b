package semihost

import "slices"

const (
	mostHandles = 64
	// firstHandle follows those of the standard streams, which are always open.
	firstHandle = 3
	// features says that SYS_EXIT_EXTENDED is served. Standard error is not set apart from standard output.
	features = "SHFB\x01"
)

type kind uint8

const (
	closed kind = iota
	consoleIn
	consoleOut
	featureFile
	hostFile
)

type handle struct {
	kind     kind
	position uint32
	// The others are for a hostFile.
	name   string
	mode   mode
	serial uint64
}

// mode numbers fopen's r, rb, r+, r+b, then the same for w and for a.
type mode uint32

const lastMode mode = 11

func (m mode) reads() bool     { return m < 4 || m&2 != 0 }
func (m mode) writes() bool    { return m >= 2 }
func (m mode) truncates() bool { return m/4 == 1 }
func (m mode) appends() bool   { return m/4 == 2 }

func (s *Server) handle(n uint32) handle {
	switch {
	case n == 0:
		return handle{kind: consoleIn}
	case n < firstHandle:
		return handle{kind: consoleOut}
	case n-firstHandle < uint32(len(s.state.handles)):
		return s.state.handles[n-firstHandle]
	}
	return handle{}
}

func (s *Server) setHandle(n uint32, h handle) { s.state.handles[n-firstHandle] = h }

func (s *Server) open(name string, m mode) uint32 {
	free := slices.IndexFunc(s.state.handles, func(h handle) bool { return h.kind == closed })
	h := handle{kind: hostFile, name: name, mode: m}
	switch {
	case m > lastMode:
		return s.fail(errInvalid)
	case name == ":tt" && m >= 4:
		return uint32(m / 4)
	case free < 0 && len(s.state.handles) == mostHandles:
		return s.fail(errTooManyOpen)
	case name == ":tt":
		h.kind = consoleIn
	case name == ":semihosting-features" && m.writes():
		return s.fail(errAccess)
	case name == ":semihosting-features":
		h.kind = featureFile
	default:
		opened := s.ask(func() answer { return s.openOnHost(h) })
		if h.serial = opened.number; opened.err != 0 {
			return s.fail(opened.err)
		}
	}
	if free < 0 {
		free, s.state.handles = len(s.state.handles), append(s.state.handles, h)
	}
	s.state.handles[free] = h
	return firstHandle + uint32(free)
}

func (s *Server) close(n uint32) uint32 {
	h := s.handle(n)
	if h.kind == closed {
		return s.fail(errBadHandle)
	}
	if n >= firstHandle {
		s.closeOnHost(h.serial)
		s.setHandle(n, handle{})
	}
	return 0
}

// read gives the number of bytes that it has not read.
func (s *Server) read(n, buffer, size uint32, cancel <-chan struct{}) (uint32, Outcome) {
	h, room := s.handle(n), len(s.guest.Bytes(buffer, size))
	var got answer
	switch {
	case size == 0:
	case room == 0:
		got.err = errBadAddress
	case h.kind == consoleIn:
		var ok bool
		if got, ok = s.askForInput(room, cancel); !ok {
			return 0, Cancelled
		}
	case h.kind == featureFile:
		rest := features[min(h.position, uint32(len(features))):]
		got.data = []byte(rest[:min(len(rest), room)])
	case h.kind == hostFile && h.mode.reads():
		got = s.ask(func() answer { return s.readOnHost(h, room) })
	default:
		got.err = errBadHandle
	}
	if got.err != 0 {
		s.fail(got.err)
	}
	if len(got.data) != 0 {
		s.guest.Store(buffer, got.data)
		if h.position += uint32(len(got.data)); h.kind != consoleIn {
			s.setHandle(n, h)
		}
	}
	return size - uint32(len(got.data)), Returned
}

func (s *Server) readCharacter(cancel <-chan struct{}) (uint32, Outcome) {
	got, ok := s.askForInput(1, cancel)
	switch {
	case !ok:
		return 0, Cancelled
	case len(got.data) != 0:
		return uint32(got.data[0]), Returned
	case s.state.inputEnded:
		s.sayOnce("hint: standard input has ended, but the firmware reads on: SYS_READC gives -1, which picolibc's getchar turns into 255, not EOF; read(0, ...) sees the end")
	}
	s.state.inputEnded = true
	return failed, Returned
}

// write gives the number of bytes that it has written.
func (s *Server) write(n, buffer, size uint32) uint32 {
	h, data := s.handle(n), s.guest.Bytes(buffer, size)
	if uint32(len(data)) < size {
		s.fail(errBadAddress)
	}
	switch {
	case h.kind == consoleOut:
		s.guest.Print(data)
		return uint32(len(data))
	case h.kind != hostFile || !h.mode.writes():
		s.fail(errBadHandle)
		return 0
	}
	wrote := s.ask(func() answer { return s.writeOnHost(h, data) })
	if wrote.err != 0 {
		s.fail(wrote.err)
		return 0
	}
	h.position = uint32(wrote.number)
	s.setHandle(n, h)
	return uint32(len(data))
}

func (s *Server) isTerminal(n uint32) uint32 {
	switch s.handle(n).kind {
	case closed:
		return s.fail(errBadHandle)
	case consoleIn, consoleOut:
		return 1
	}
	return 0
}

func (s *Server) seek(n, position uint32) uint32 {
	switch h := s.handle(n); {
	case h.kind == closed:
		return s.fail(errBadHandle)
	case h.kind == consoleIn || h.kind == consoleOut:
		return s.fail(errCannotSeek)
	case position > largestFile:
		return s.fail(errInvalid)
	default:
		h.position = position
		s.setHandle(n, h)
		return 0
	}
}

func (s *Server) length(n uint32) uint32 {
	switch h := s.handle(n); h.kind {
	case closed:
		return s.fail(errBadHandle)
	case featureFile:
		return uint32(len(features))
	case hostFile:
		return s.result(s.ask(func() answer { return s.lengthOnHost(h) }))
	}
	return 0
}

func (s *Server) result(a answer) uint32 {
	if a.err != 0 {
		return s.fail(a.err)
	}
	return uint32(a.number)
}
