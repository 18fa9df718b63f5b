package endless

import (
	"slices"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
)

// mostStored bounds the words of L2 that a loop may write.
const mostStored = 48

// value is a word, or if it is zero, any word.
type value struct {
	bits  uint32
	known bool
}

func known(bits uint32) value { return value{bits, true} }

func knownIf(condition bool, bits uint32) value {
	if condition {
		return known(bits)
	}
	return value{}
}

// state is what is known in front of an instruction.
type state struct {
	pc      bus.Addr
	regs    [isa.NoReg]uint32
	unknown isa.RegSet
	// written has the words of L2 that may differ from what the real core has there.
	written []word
}

type word struct {
	addr bus.Addr
	value
}

type reader func(bus.Addr) (uint32, bool)

func (s *state) copyAt(pc bus.Addr) *state {
	return &state{pc, s.regs, s.unknown, slices.Clone(s.written)}
}

func (s *state) reg(r isa.Reg) value { return knownIf(s.unknown&r.Set() == 0, s.regs[r]) }

func (s *state) set(r isa.Reg, v value) {
	if r == isa.Zero || r == isa.NoReg {
		return
	}
	if s.regs[r], s.unknown = v.bits, s.unknown&^r.Set(); !v.known {
		s.unknown |= r.Set()
	}
}

func (s *state) find(addr bus.Addr) int {
	return slices.IndexFunc(s.written, func(w word) bool { return w.addr == addr })
}

func (s *state) word(addr bus.Addr, read reader) (value, bool) {
	if i := s.find(addr); i >= 0 {
		return s.written[i].value, true
	}
	bits, ok := read(addr)
	return known(bits), ok
}

func (s *state) store(addr bus.Addr, v value) {
	if i := s.find(addr); i >= 0 {
		s.written[i].value = v
	} else {
		s.written = append(s.written, word{addr, v})
	}
}

// widen forgets all in which other differs, and reports whether there was any.
func (s *state) widen(other *state, read reader) (forgot bool) {
	for r := range isa.NoReg {
		if mine := s.reg(r); mine.known && mine != other.reg(r) {
			s.set(r, value{})
			forgot = true
		}
	}
	for _, w := range slices.Concat(s.written, other.written) {
		mine, _ := s.word(w.addr, read)
		if theirs, _ := other.word(w.addr, read); mine.known && mine != theirs {
			s.store(w.addr, value{})
			forgot = true
		}
	}
	return forgot
}
