package parts

import (
	"fmt"
	"time"
)

// MaxRegisters is how many registers two bytes can address.
const MaxRegisters = 64 << 10

// Registers is a plain file of byte registers, as sensors have, and a
// wire.I2CPart. A write begins with a register's number; each byte read or
// written moves on to the next register.
type Registers struct {
	addressBytes int
	state        registersState
}

type registersState struct {
	memory  memory
	pointer pointer
}

// NewRegisters makes 256 registers, or 65,536 with numbers of two bytes if
// contents has more than 256. Those beyond contents hold 0.
func NewRegisters(contents []byte) (*Registers, error) {
	if len(contents) > MaxRegisters {
		return nil, fmt.Errorf("%d bytes do not fit in %d registers", len(contents), MaxRegisters)
	}
	r := &Registers{addressBytes: 1}
	if len(contents) > 256 {
		r.addressBytes = 2
	}
	all := make([]byte, 1<<(8*r.addressBytes))
	copy(all, contents)
	r.state.memory = newMemory(len(all), all)
	return r, nil
}

// Contents gives a copy of all registers.
func (r *Registers) Contents() []byte { return r.state.memory.contents() }

// Save implements bus.Saver.
func (r *Registers) Save() (restore func()) {
	r.state.memory.shared = true
	saved := r.state
	return func() { r.state = saved }
}

// Start implements wire.I2CPart.
func (r *Registers) Start(time.Duration, uint8, bool) bool {
	r.state.pointer.expect(r.addressBytes, 0)
	return true
}

// Write implements wire.I2CPart.
func (r *Registers) Write(_ time.Duration, b byte) bool {
	if s := &r.state; !s.pointer.take(b, s.memory.size) {
		s.memory.write(s.pointer.advance(s.memory.size), b)
	}
	return true
}

// Read implements wire.I2CPart.
func (r *Registers) Read(time.Duration) byte {
	s := &r.state
	return s.memory.read(s.pointer.advance(s.memory.size))
}

// Stop implements wire.I2CPart.
func (*Registers) Stop(time.Duration) {}
