package periph

import (
	"errors"
	"fmt"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
	"github.com/pulpemu/pulpemu/periph/internal/memory"
	"github.com/pulpemu/pulpemu/periph/internal/port"
)

const (
	bootROM  = "the boot ROM"
	unmapped = "unmapped memory"
)

// Access implements platform.Platform.
func (b *Board) Access(a platform.Access) platform.Reply {
	// Field by field: copying a whole would cost more than the access.
	to := &b.access
	to.Addr, to.Size, to.Write, to.Value, to.At, to.PC = a.Addr, a.Size, a.Write, a.Value, a.At, a.PC
	s := b.find(to.Addr)
	if !s.plain || to.Size != 4 || b.absent.written {
		return b.serveSlowly(s)
	}
	var word uint32
	var err error
	if to.Write {
		b.hub.Advance(to.At + s.lead + b.writeDelay)
		err = s.device.Write(s.at.offset(to.Addr), to.Value)
	} else {
		b.hub.Advance(to.At + s.lead)
		word, err = s.device.Read(s.at.offset(to.Addr))
	}
	if b.hub.Settle(); err != nil {
		return b.answerError(s, err)
	}
	return platform.Reply{Value: word, Wait: s.wait}
}

func (b *Board) serveSlowly(s *slot) platform.Reply {
	switch device, offset := b.attached.Find(b.access.Addr); {
	case device != nil:
		return b.serveAttached(device.(*attachedDevice), offset)
	case s.serve != nil:
		if s.device == nil && b.warnings.stray != nil {
			b.warnings.stray(b.access.PC, b.access.Addr)
		}
		return s.serve(b, s)
	case s.narrow != nil && b.access.Size != 4:
		return s.narrow(b, s)
	}
	return b.serve(s)
}

// serve takes an access of any size to the device.
func (b *Board) serve(s *slot) platform.Reply {
	a, offset := &b.access, s.at.offset(b.access.Addr&^3)
	var word uint32
	var err error
	if a.Write {
		b.hub.Advance(a.At + s.lead + b.writeDelay)
		if a.Size != 4 {
			a.Value = b.widen(b, s)
		}
		err = s.device.Write(offset, a.Value)
	} else {
		b.hub.Advance(a.At + s.lead)
		word, err = s.device.Read(offset)
	}
	b.hub.Settle()
	if err == nil && !a.Write && s.device == b.irq {
		err = b.pollsForAbsent()
	}
	if err != nil {
		return b.answerError(s, err)
	}
	return platform.Reply{Value: b.lane(word), Wait: s.wait}
}

func (b *Board) answerError(s *slot, err error) platform.Reply {
	if errors.Is(err, port.ErrNoRegister) {
		return b.noRegister(b, s)
	}
	if status, ok := errors.AsType[port.Exit](err); ok {
		return platform.Reply{Value: uint32(status), Wait: s.wait, Exit: true}
	}
	return platform.Reply{Wait: s.wait, Err: err}
}

func hang(why string) serve {
	return func(b *Board, _ *slot) platform.Reply {
		return platform.Reply{Err: errors.New(b.describe() + " " + why)}
	}
}

func storage(size uint32, fill byte) func(socket) port.Device {
	return func(socket) port.Device { return &memory.Memory{Size: size, Fill: fill} }
}

// Steady implements platform.Platform.
func (b *Board) Steady(addr bus.Addr) bus.Cycle {
	// Reads of the controller are being counted once an absent device has been written.
	if s := b.find(addr); s.modelled() && (s.device != b.irq || !b.absent.written) {
		return min(s.device.Steady(s.at.offset(addr&^3)), b.hub.Due())
	}
	return 0
}

// Fetch implements platform.Platform.
func (b *Board) Fetch(addr bus.Addr) (uint16, error) {
	s := b.find(addr)
	switch {
	case s.code != 0:
		return uint16(s.code >> (8 * (addr & 2))), nil
	case s.name == bootROM:
		return 0, fmt.Errorf("fetch from %v: the boot ROM's code is not included, firmware starts at its ELF entry", addr)
	}
	return 0, fmt.Errorf("fetch from %v: code cannot run from %s", addr, s.name)
}

// Peek reads a device's word for a debugger, and changes nothing.
func (b *Board) Peek(addr bus.Addr, now bus.Cycle) (uint32, bool) {
	s := b.find(addr)
	if !s.modelled() {
		return 0, false
	}
	defer b.load(b.save())
	// What is due may reach RAM or the host, so it is left for the next Poll.
	b.hub.Advance(min(now, b.hub.Due()-1))
	word, _ := s.device.Read(s.at.offset(addr &^ 3))
	return word, true
}

func (b *Board) describe() string {
	if a := &b.access; a.Write {
		return fmt.Sprintf("a %d-byte store to %v", a.Size, a.Addr)
	}
	return fmt.Sprintf("a %d-byte load from %v", b.access.Size, b.access.Addr)
}

// lane is the part of a word that the present load reads.
func (b *Board) lane(word uint32) uint32 { return lowBytes(word>>(8*(b.access.Addr%4)), b.access.Size) }

func lowBytes(word uint32, size uint8) uint32 {
	return word & uint32(uint64(1)<<(8*size)-1)
}
