package parts

import (
	"fmt"
	"math/bits"
	"time"

	"github.com/pulpemu/pulpemu/wire"
)

// The sizes that a Flash can have. Its addresses have three bytes.
const (
	MinFlashSize = 64 << 10
	MaxFlashSize = 16 << 20
)

const (
	flashPageSize = 256
	// The ID is that of the W25Q series, whose commands these are.
	flashMaker, flashType = 0xEF, 0x40

	statusBusy         = 1 << 0
	statusWriteEnabled = 1 << 1
	// quadEnable is the bit of the second status register that drivers look for.
	quadEnable = 1 << 1
)

type flashAction uint8

const (
	unknownCommand flashAction = iota
	noAction
	readID
	readMakerAndDevice
	readDevice
	readStatus
	readSecondStatus
	writeStatus
	enableWrite
	disableWrite
	readData
	programPage
	eraseBlock
)

type flashCommand struct {
	action flashAction
	// After the command come so many bytes of address, then of dummy clocks, then the data.
	addressBytes, dummyBytes int
	addressLanes, dataLanes  wire.Lanes
	// erases is the size of the block; busy is how long the command takes once the chip is deselected.
	erases int
	busy   time.Duration
}

func decodeFlashCommand(code byte) flashCommand {
	const programTime = 400 * time.Microsecond
	switch code {
	case 0x9F:
		return flashCommand{action: readID}
	case 0x90:
		return flashCommand{action: readMakerAndDevice, addressBytes: 3}
	case 0xAB:
		return flashCommand{action: readDevice, dummyBytes: 3}
	case 0x05:
		return flashCommand{action: readStatus}
	case 0x35:
		return flashCommand{action: readSecondStatus}
	case 0x01, 0x31:
		return flashCommand{action: writeStatus, busy: 10 * time.Millisecond}
	case 0x06:
		return flashCommand{action: enableWrite}
	case 0x04, 0x99:
		return flashCommand{action: disableWrite}
	case 0x66, 0xFF:
		return flashCommand{action: noAction}
	case 0x03:
		return flashCommand{action: readData, addressBytes: 3}
	case 0x0B:
		return flashCommand{action: readData, addressBytes: 3, dummyBytes: 1}
	case 0x6B:
		return flashCommand{action: readData, addressBytes: 3, dummyBytes: 1, dataLanes: wire.QuadOut}
	case 0xEB:
		return flashCommand{action: readData, addressBytes: 3, dummyBytes: 3, addressLanes: wire.QuadIn, dataLanes: wire.QuadOut}
	case 0x02:
		return flashCommand{action: programPage, addressBytes: 3, busy: programTime}
	case 0x32:
		return flashCommand{action: programPage, addressBytes: 3, dataLanes: wire.QuadIn, busy: programTime}
	case 0x20:
		return flashCommand{action: eraseBlock, addressBytes: 3, erases: 4 << 10, busy: 45 * time.Millisecond}
	case 0x52:
		return flashCommand{action: eraseBlock, addressBytes: 3, erases: 32 << 10, busy: 120 * time.Millisecond}
	case 0xD8:
		return flashCommand{action: eraseBlock, addressBytes: 3, erases: 64 << 10, busy: 150 * time.Millisecond}
	case 0x60, 0xC7:
		return flashCommand{action: eraseBlock, erases: MaxFlashSize, busy: 2 * time.Second}
	}
	return flashCommand{}
}

// headerBytes counts all that comes before the data, the command included.
func (c flashCommand) headerBytes() int { return 1 + c.addressBytes + c.dummyBytes }

// Flash is a NOR flash, and a wire.SPIPart. docs/board.md lists its commands.
type Flash struct {
	// Warn, if set, is told once of each command that the flash does not know.
	Warn func(text string)

	state  flashState
	warned [256]bool
}

type flashState struct {
	memory       memory
	writeEnabled bool
	busyUntil    time.Duration

	command flashCommand
	// received counts the bytes since the chip was selected.
	received, address int
	// cleared has the bits that the page program under way will clear.
	cleared [flashPageSize]byte
}

// NewFlash makes a flash that begins with contents and is erased beyond. Its size is a power of two.
func NewFlash(size int, contents []byte) (*Flash, error) {
	switch {
	case !isPowerOfTwo(size) || size < MinFlashSize || size > MaxFlashSize:
		return nil, fmt.Errorf("a flash's size is a power of two from %d to %d bytes, not %d", MinFlashSize, MaxFlashSize, size)
	case len(contents) > size:
		return nil, fmt.Errorf("%d bytes do not fit in a flash of %d", len(contents), size)
	}
	return &Flash{state: flashState{memory: newMemory(size, contents)}}, nil
}

// Contents gives a copy of the whole flash.
func (f *Flash) Contents() []byte { return f.state.memory.contents() }

// Save implements bus.Saver.
func (f *Flash) Save() (restore func()) {
	f.state.memory.shared = true
	saved := f.state
	return func() { f.state = saved }
}

// Select implements wire.SPIPart.
func (f *Flash) Select(time.Duration) wire.Reply {
	s := &f.state
	s.command, s.received, s.address = flashCommand{}, 0, 0
	return wire.Reply{}
}

// Receive implements wire.SPIPart.
func (f *Flash) Receive(at time.Duration, b byte) wire.Reply {
	s := &f.state
	s.received++
	switch {
	case s.received == 1:
		f.begin(at, b)
	case s.received <= 1+s.command.addressBytes:
		s.address = (s.address<<8 | int(b)) % s.memory.size
	case s.command.action == programPage:
		s.cleared[s.address%flashPageSize] = ^b
		s.address = nextInPage(s.address, flashPageSize)
	}
	sent := s.received - s.command.headerBytes()
	if sent < 0 {
		return wire.Reply{Lanes: s.command.addressLanes}
	}
	return wire.Reply{Data: s.output(at, sent), Lanes: s.command.dataLanes}
}

func (f *Flash) begin(at time.Duration, code byte) {
	s := &f.state
	s.command = decodeFlashCommand(code)
	switch action := s.command.action; {
	case action == unknownCommand && f.Warn != nil && !f.warned[code]:
		f.warned[code] = true
		f.Warn(fmt.Sprintf("the flash ignores command 0x%02x, which it does not know", code))
	case at < s.busyUntil && action != readStatus && action != readSecondStatus:
		s.command = flashCommand{action: noAction}
	case action == programPage:
		s.cleared = [flashPageSize]byte{}
	}
}

// output is the data byte that follows so many others.
func (s *flashState) output(at time.Duration, sent int) byte {
	capacity := byte(bits.TrailingZeros(uint(s.memory.size)))
	switch s.command.action {
	case readData:
		return s.memory.read((s.address + sent) % s.memory.size)
	case readID:
		return [...]byte{flashMaker, flashType, capacity, 0}[min(sent, 3)]
	case readMakerAndDevice:
		return [...]byte{flashMaker, capacity - 1}[(s.address+sent)%2]
	case readDevice:
		return capacity - 1
	case readSecondStatus:
		return quadEnable
	case readStatus:
		if at < s.busyUntil {
			return statusBusy | statusWriteEnabled
		} else if s.writeEnabled {
			return statusWriteEnabled
		}
	}
	return 0
}

// Deselect implements wire.SPIPart. It sets off a command that changes something, if that is complete.
func (f *Flash) Deselect(at time.Duration, midByte bool) {
	s := &f.state
	dataBytes := s.received - s.command.headerBytes()
	switch action := s.command.action; {
	case midByte:
		return
	case action == enableWrite || action == disableWrite:
		s.writeEnabled = action == enableWrite
		return
	case !s.writeEnabled:
		return
	case action == eraseBlock && dataBytes == 0:
		size := min(s.command.erases, s.memory.size)
		s.memory.erase(s.address&^(size-1), size)
	case action == programPage && dataBytes > 0:
		for i, cleared := range s.cleared {
			address := s.address&^(flashPageSize-1) + i
			s.memory.write(address, s.memory.read(address)&^cleared)
		}
	case action == writeStatus && dataBytes > 0:
	default:
		return
	}
	s.writeEnabled, s.busyUntil = false, at+s.command.busy
}
