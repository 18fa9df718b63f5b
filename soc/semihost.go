package soc

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"

	"github.com/pulpemu/pulpemu/bus"
)

// The semihosting operations that are served: the console and the exit. No host file can be reached.
const (
	sysOpen         = 0x01
	sysClose        = 0x02
	sysWriteC       = 0x03
	sysWrite0       = 0x04
	sysWrite        = 0x05
	sysRead         = 0x06
	sysIsTTY        = 0x09
	sysErrno        = 0x13
	sysExit         = 0x18
	sysExitExtended = 0x20

	applicationExit = 0x20026
	lastHandle      = 2
	failed          = math.MaxUint32
	noSuchFile      = 2
)

// host is the Machine as the core sees it.
type host struct{ *Machine }

func (h host) Notify(pc bus.Addr, text string) { h.notifyAt(pc, text) }

func (h host) Semihost(operation, argument uint32) (result uint32, exit bool) {
	var block [12]byte
	copy(block[:], h.guestBytes(argument, uint32(len(block))))
	field := func(n int) uint32 { return binary.LittleEndian.Uint32(block[4*n:]) }
	switch operation {
	case sysWriteC:
		h.board.Print(h.guestBytes(argument, 1))
		return operation, false
	case sysWrite0:
		h.printString(argument)
		return operation, false
	case sysWrite:
		var text []byte
		if handle := field(0); handle == 1 || handle == 2 {
			text = h.guestBytes(field(1), field(2))
		}
		h.board.Print(text)
		return field(2) - uint32(len(text)), false
	case sysRead:
		return field(2), false // nothing read: the end of the file
	case sysOpen:
		// Modes 0 to 3 read, 4 to 7 write and 8 to 11 append, which the console takes for standard error.
		if string(h.guestBytes(field(0), min(field(2), 4))) == ":tt" {
			return min(field(1)/4, lastHandle), false
		}
		return failed, false
	case sysClose, sysIsTTY:
		if field(0) > lastHandle {
			return failed, false
		}
		if operation == sysIsTTY {
			return 1, false
		}
		return 0, false
	case sysErrno:
		return noSuchFile, false
	case sysExit:
		return exitStatus(argument, 0), true
	case sysExitExtended:
		return exitStatus(field(0), field(1)), true
	}
	if !h.semihostReported {
		h.semihostReported = true
		h.warn(h.PC(), fmt.Sprintf("semihosting operation %#x fails: only the console and exit are served", operation))
	}
	return failed, false
}

func exitStatus(reason, status uint32) uint32 {
	if reason != applicationExit {
		return 1
	}
	return status
}

// guestBytes gives as many of size bytes at addr as lie in RAM.
func (h host) guestBytes(addr, size uint32) []byte {
	from, ram := h.hart.Unalias(bus.Addr(addr)), h.hart.RAM()
	if !ram.Holds(from, 1) {
		return nil
	}
	p := make([]byte, min(size, ram.Size()-uint32(from-bus.L2Base)))
	ram.Read(from, p)
	return p
}

func (h host) printString(addr uint32) {
	const piece = 256
	for {
		text, _, ended := bytes.Cut(h.guestBytes(addr, piece), []byte{0})
		h.board.Print(text)
		if addr += piece; ended || len(text) < piece {
			return
		}
	}
}
