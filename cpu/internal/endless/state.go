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

// covers reports whether other agrees with all that is known.
func (s *state) covers(other *state, read reader) bool {
	return other.unknown&^s.unknown == 0 && s.differingRegs(other) == 0 && len(s.differingWords(other, read)) == 0
}

// widen forgets all in which other differs.
func (s *state) widen(other *state, read reader) {
	s.unknown |= other.unknown | s.differingRegs(other)
	for _, addr := range s.differingWords(other, read) {
		s.store(addr, value{})
	}
}

func (s *state) differingRegs(other *state) (set isa.RegSet) {
	for r := range isa.NoReg {
		if s.regs[r] != other.regs[r] {
			set |= r.Set()
		}
	}
	return set &^ s.unknown
}

func (s *state) differingWords(other *state, read reader) (words []bus.Addr) {
	for _, w := range s.written {
		if theirs, _ := other.word(w.addr, read); w.known && w.value != theirs {
			words = append(words, w.addr)
		}
	}
	for _, w := range other.written {
		if bits, _ := read(w.addr); w.value != known(bits) && s.find(w.addr) < 0 {
			words = append(words, w.addr)
		}
	}
	return words
}
