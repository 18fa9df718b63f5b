package parts

import (
	"fmt"
	"time"
)

// The sizes that an EEPROM can have: those of the 24C01 and the 24CM02.
const (
	MinEEPROMSize = 128
	MaxEEPROMSize = 256 << 10
)

const (
	writeCycle        = 5 * time.Millisecond
	largestEEPROMPage = 256
)

// EEPROM is a 24-series EEPROM, and a wire.I2CPart. Its size decides the
// length of its pages and of its addresses, as in the series.
type EEPROM struct {
	pageSize, addressBytes int
	state                  eepromState
}

type eepromState struct {
	memory    memory
	busyUntil time.Duration
	pointer   pointer
	// page is the pointer's page as it will be after the stop, if written is set.
	page    [largestEEPROMPage]byte
	written bool
}

// NewEEPROM makes an EEPROM that begins with contents and is erased beyond. Its size is a power of two.
func NewEEPROM(size int, contents []byte) (*EEPROM, error) {
	switch {
	case !isPowerOfTwo(size) || size < MinEEPROMSize || size > MaxEEPROMSize:
		return nil, fmt.Errorf("an EEPROM's size is a power of two from %d to %d bytes, not %d", MinEEPROMSize, MaxEEPROMSize, size)
	case len(contents) > size:
		return nil, fmt.Errorf("%d bytes do not fit in an EEPROM of %d", len(contents), size)
	}
	e := &EEPROM{pageSize: largestEEPROMPage, addressBytes: 2, state: eepromState{memory: newMemory(size, contents)}}
	switch {
	case size <= 256:
		e.pageSize, e.addressBytes = 8, 1
	case size <= 2<<10:
		e.pageSize, e.addressBytes = 16, 1
	case size <= 8<<10:
		e.pageSize = 32
	case size <= 32<<10:
		e.pageSize = 64
	case size <= 64<<10:
		e.pageSize = 128
	}
	return e, nil
}

// Addresses is how many bus addresses in a row the EEPROM is to be attached at,
// from a multiple of that number. Some sizes take their highest address bits from there.
func (e *EEPROM) Addresses() int { return max(e.state.memory.size>>(8*e.addressBytes), 1) }

// Contents gives a copy of the whole EEPROM.
func (e *EEPROM) Contents() []byte { return e.state.memory.contents() }

// Save implements bus.Saver.
func (e *EEPROM) Save() (restore func()) {
	e.state.memory.shared = true
	saved := e.state
	return func() { e.state = saved }
}

// Start implements wire.I2CPart. During a write cycle the EEPROM does not answer.
func (e *EEPROM) Start(at time.Duration, address uint8, _ bool) bool {
	s := &e.state
	s.written = false
	s.pointer.expect(e.addressBytes, int(address)%e.Addresses())
	return at >= s.busyUntil
}

// Write implements wire.I2CPart.
func (e *EEPROM) Write(_ time.Duration, b byte) bool {
	s := &e.state
	if s.pointer.take(b, s.memory.size) {
		return true
	}
	if !s.written {
		for i := range e.pageSize {
			s.page[i] = s.memory.read(e.pageStart() + i)
		}
	}
	s.page[s.pointer.address%e.pageSize], s.written = b, true
	s.pointer.address = nextInPage(s.pointer.address, e.pageSize)
	return true
}

func (e *EEPROM) pageStart() int { return e.state.pointer.address &^ (e.pageSize - 1) }

// Read implements wire.I2CPart.
func (e *EEPROM) Read(time.Duration) byte {
	s := &e.state
	return s.memory.read(s.pointer.advance(s.memory.size))
}

// Stop implements wire.I2CPart. It starts the write cycle.
func (e *EEPROM) Stop(at time.Duration) {
	s := &e.state
	if !s.written {
		return
	}
	for i, b := range s.page[:e.pageSize] {
		s.memory.write(e.pageStart()+i, b)
	}
	s.written, s.busyUntil = false, at+writeCycle
}
