// Package semihost serves Arm's semihosting calls, as RISC-V has adopted them.
package semihost

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"time"
)

// The operations.
const (
	sysOpen         = 0x01
	sysClose        = 0x02
	sysWriteC       = 0x03
	sysWrite0       = 0x04
	sysWrite        = 0x05
	sysRead         = 0x06
	sysReadC        = 0x07
	sysIsError      = 0x08
	sysIsTTY        = 0x09
	sysSeek         = 0x0A
	sysFLen         = 0x0C
	sysTmpNam       = 0x0D
	sysRemove       = 0x0E
	sysRename       = 0x0F
	sysClock        = 0x10
	sysTime         = 0x11
	sysSystem       = 0x12
	sysErrno        = 0x13
	sysGetCmdline   = 0x15
	sysHeapInfo     = 0x16
	sysExit         = 0x18
	sysExitExtended = 0x20
	sysElapsed      = 0x30
	sysTickFreq     = 0x31
)

const (
	applicationExit = 0x20026
	failed          = 0xFFFFFFFF
	// tick is that of CLOCKS_PER_SEC, since picolibc's clock returns ticks as they are.
	tick = time.Microsecond
	// mostNotices keeps firmware that fails in ever new ways from burying its output.
	mostNotices = 32
)

// Guest is the machine that calls.
type Guest interface {
	// Bytes gives a copy of as many of size bytes at addr as lie in RAM.
	Bytes(addr, size uint32) []byte
	// Store writes p if all of it lies in RAM.
	Store(addr uint32, p []byte) bool
	Print(p []byte)
	// Flush hands what has been printed to the user, who may wait for it before typing.
	Flush()
	Time() time.Duration
	Notify(text string)
}

// Config is what the host offers. Any of it may be missing.
type Config struct {
	Stdin io.Reader
	// CommandLine is called when the firmware asks.
	CommandLine func() string
	Dir         *os.Root
}

// Server serves one machine.
type Server struct {
	state   State
	guest   Guest
	config  Config
	input   input
	journal journal
	// opened has the host's files, by the serial number of their handle.
	opened  map[uint64]*os.File
	serials uint64
	said    map[string]bool
}

// State is all of a Server that the guest can see. It shares nothing that changes.
type State struct {
	errno   errno
	handles []handle
	// asked counts the entries of the journal that lie in the past.
	asked int
	// inputEnded says that SYS_READC has returned the end of the input.
	inputEnded bool
}

// New gives a server with no file open.
func New(guest Guest, config Config) *Server {
	return &Server{guest: guest, config: config, input: input{source: config.Stdin}, opened: map[uint64]*os.File{}, said: map[string]bool{}}
}

// Outcome is how a call ends.
type Outcome uint8

// The outcomes.
const (
	Returned Outcome = iota
	// Exited makes the result the exit status.
	Exited
	// Cancelled means that the call was waiting for input, has had no effect, and must be made again.
	Cancelled
)

// block is the words at a call's argument. Those outside RAM are 0.
type block [4]uint32

// Call serves one call. It waits for input until cancel is closed.
func (s *Server) Call(operation, argument uint32, cancel <-chan struct{}) (uint32, Outcome) {
	var b block
	var raw [4 * len(b)]byte
	copy(raw[:], s.guest.Bytes(argument, uint32(len(raw))))
	for i := range b {
		b[i] = binary.LittleEndian.Uint32(raw[4*i:])
	}
	switch operation {
	case sysExit:
		return exitStatus(argument, 0), Exited
	case sysExitExtended:
		return exitStatus(b[0], b[1]), Exited
	case sysRead:
		return s.read(b[0], b[1], b[2], cancel)
	case sysReadC:
		return s.readCharacter(cancel)
	}
	return s.serve(operation, argument, b), Returned
}

func exitStatus(reason, status uint32) uint32 {
	if reason != applicationExit {
		return 1
	}
	return status
}

func (s *Server) serve(operation, argument uint32, b block) uint32 {
	switch operation {
	case sysWriteC:
		s.guest.Print(s.guest.Bytes(argument, 1))
		return operation
	case sysWrite0:
		s.printString(argument)
		return operation
	case sysOpen:
		return s.open(s.name(b[0], b[2]), mode(b[1]))
	case sysClose:
		return s.close(b[0])
	case sysWrite:
		return b[2] - s.write(b[0], b[1], b[2])
	case sysIsTTY:
		return s.isTerminal(b[0])
	case sysSeek:
		return s.seek(b[0], b[1])
	case sysFLen:
		return s.length(b[0])
	case sysRemove:
		return s.remove(s.name(b[0], b[1]))
	case sysRename:
		return s.rename(s.name(b[0], b[1]), s.name(b[2], b[3]))
	case sysTmpNam:
		return s.storeString(b[0], b[2], fmt.Sprintf("tmp%03d", uint8(b[1])))
	case sysIsError:
		return b[0] >> 31
	case sysErrno:
		return uint32(s.state.errno)
	case sysClock:
		return uint32(s.guest.Time() / (10 * time.Millisecond))
	case sysTime:
		return uint32(s.guest.Time() / time.Second)
	case sysElapsed:
		return s.store(argument, binary.LittleEndian.AppendUint64(nil, uint64(s.guest.Time()/tick)))
	case sysTickFreq:
		return uint32(time.Second / tick)
	case sysGetCmdline:
		return s.commandLine(argument, b[0], b[1])
	case sysHeapInfo:
		// Zeros leave the places to the linker script. picolibc passes the zeros themselves, and no pointer to them.
		if b[0] != 0 {
			s.guest.Store(b[0], make([]byte, 16))
		}
		return 0
	case sysSystem:
		s.sayOnce("warning: semihosting operation 0x12 fails: SYS_SYSTEM would run a command on the host, which pulpemu never does")
		return s.fail(errNotPermitted)
	}
	s.sayOnce(fmt.Sprintf("warning: semihosting operation %#x fails: the specification has no such operation", operation))
	return s.fail(errInvalid)
}

func (s *Server) sayOnce(text string) {
	if !s.said[text] && len(s.said) < mostNotices {
		s.said[text] = true
		s.guest.Notify(text)
	}
}

func (s *Server) fail(e errno) uint32 {
	s.state.errno = e
	return failed
}

func (s *Server) store(addr uint32, p []byte) uint32 {
	if !s.guest.Store(addr, p) {
		return s.fail(errBadAddress)
	}
	return 0
}

func (s *Server) storeString(addr, room uint32, text string) uint32 {
	if uint32(len(text)) >= room {
		return s.fail(errInvalid)
	}
	return s.store(addr, append([]byte(text), 0))
}

func (s *Server) commandLine(argument, buffer, room uint32) uint32 {
	line := s.config.CommandLine()
	if uint32(len(line)) >= room {
		s.sayOnce(fmt.Sprintf("warning: SYS_GET_CMDLINE fails: the command line takes %d bytes, and the firmware has room for %d", len(line)+1, room))
	}
	if s.storeString(buffer, room, line) != 0 {
		return failed
	}
	return s.store(argument+4, binary.LittleEndian.AppendUint32(nil, uint32(len(line))))
}

func (s *Server) printString(addr uint32) {
	const piece = 256
	for {
		text, _, ended := bytes.Cut(s.guest.Bytes(addr, piece), []byte{0})
		s.guest.Print(text)
		if addr += piece; ended || len(text) < piece {
			return
		}
	}
}

// name reads a file's name. One that is too long stays so, for the host to refuse.
func (s *Server) name(addr, length uint32) string {
	text, _, _ := bytes.Cut(s.guest.Bytes(addr, min(length, longestName+1)), []byte{0})
	return string(text)
}
