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

// Word implements platform.Quick. An access that fails is harmless to repeat, and Access does.
func (b *Board) Word(addr bus.Addr, write bool, value uint32, at bus.Cycle, pc bus.Addr) (read uint32, wait bus.Cycle, outcome platform.Outcome) {
	s := b.find(addr)
	if !s.plain || b.absent.written && s.device == b.irq {
		return 0, 0, platform.Declined
	}
	var err error
	asks := b.udma.NextAsk()
	if write {
		b.access.PC = pc
		b.hub.Advance(at + s.writeLead)
		err = s.device.Write(s.at.offset(addr), value)
	} else {
		b.hub.Advance(at + s.readLead)
		read, err = s.device.Read(s.at.offset(addr))
	}
	if outcome = platform.Quiet; b.hub.Settle() || b.udma.NextAsk() < asks || b.output.err != nil {
		outcome = platform.Voided
	}
	if err != nil {
		outcome = platform.Declined
	}
	return read, s.wait, outcome
}

// Wait implements platform.Quick.
func (b *Board) Wait(addr bus.Addr) (bus.Cycle, bool) {
	s := b.find(addr)
	return s.wait, s.plain
}

// Access implements platform.Platform.
func (b *Board) Access(a platform.Access) platform.Reply {
	if a.Size == 4 {
		if read, wait, outcome := b.Word(a.Addr, a.Write, a.Value, a.At, a.PC); outcome != platform.Declined {
			return platform.Reply{Value: read, Wait: wait}
		}
	}
	b.access = a
	s := b.find(a.Addr)
	switch device, offset := b.attached.Find(a.Addr); {
	case device != nil:
		return b.serveAttached(device.(*attachedDevice), offset)
	case s.serve != nil:
		if s.device == nil && b.warnings.stray != nil {
			b.warnings.stray(a.PC, a.Addr)
		}
		return s.serve(b, s)
	case s.narrow != nil && a.Size != 4:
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
		b.hub.Advance(a.At + s.writeLead)
		if a.Size != 4 {
			a.Value = b.widen(b, s)
		}
		err = s.device.Write(offset, a.Value)
	} else {
		b.hub.Advance(a.At + s.readLead)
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
	b.approach(now)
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
