package stacks

import (
	"encoding/binary"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/soc"
)

// write is what an instruction does to sp.
type write uint8

const (
	switches write = iota
	// adjusts adds to it.
	adjusts
	// allocates copies a value that was just worked out from it, as Clang's alloca does.
	allocates
	// halfway puts a value in it from which the next instruction makes the real one.
	halfway
)

// The encodings, with sp for rd and where they have one for rs1.
const (
	upperMask, upper   = 0x00000FDF, 0x00000117 // lui and auipc
	immediateMask      = 0x000FFFFF
	addImmediate, load = 0x00010113, 0x00012103
	registerMask       = 0xFE0FFFFF
	add, subtract      = 0x00010133, 0x40010133

	shortImmediateMask                    = 0xEF83
	shortAddImmediate, shortAdd16         = 0x0101, 0x6101
	shortLoad                             = 0x4102
	shortRegisterMask                     = 0xFF83
	shortAdd, shortMove                   = 0x9102, 0x8102
	postIncrementLoad, postIncrementStore = 0x0B, 0x2B
)

// lookBack is how many bytes in front of an instruction are read with it.
const lookBack = 16

// surroundings has the code around an instruction.
type surroundings [lookBack + 8]byte

func (s *surroundings) word(offset int) uint32 {
	return binary.LittleEndian.Uint32(s[lookBack+offset:])
}

// classify gives what the instruction at pc has just done, and if it adjusts, what sp was before.
func (s *surroundings) classify(m *soc.Machine, pc bus.Addr) (write, bus.Addr) {
	if m.ReadMemory(pc-lookBack, s[:]) != nil { // at an end of L2
		for i := 0; i < len(s); i += 2 {
			if m.ReadMemory(pc-lookBack+bus.Addr(i), s[i:i+2]) != nil {
				s[i], s[i+1] = 0, 0
			}
		}
	}
	raw, length := s.word(0), 4
	if raw&3 != 3 {
		length = 2
	}
	next := s.word(length)
	added, adds := addend(m, raw)
	_, nextAdds := addend(m, next)
	switch {
	case next&immediateMask == load, next&shortImmediateMask == shortLoad, raw&upperMask == upper && nextAdds:
		return halfway, 0
	case adds && s.word(-4)&upperMask != upper:
		return adjusts, bus.Addr(m.Reg(sp) - added)
	case raw&shortRegisterMask == shortMove && s.takenFromSP(raw>>2&31), raw&0xFFF07FFF == addImmediate&0x7FFF && s.takenFromSP(raw>>15&31):
		return allocates, 0
	}
	return switches, 0
}

// addend gives what an instruction adds to sp, if that is what it does.
func addend(m *soc.Machine, raw uint32) (uint32, bool) {
	bit := func(from, to int) uint32 { return raw >> from & 1 << to }
	switch {
	case raw&shortImmediateMask == shortAdd16:
		return bit(6, 4) + bit(2, 5) + bit(5, 6) + bit(3, 7) + bit(4, 8) - bit(12, 9), true
	case raw&shortImmediateMask == shortAddImmediate:
		return raw>>2&31 - bit(12, 5), true
	case raw&shortRegisterMask == shortAdd:
		return m.Reg(int(raw >> 2 & 31)), true
	case raw&immediateMask == addImmediate, raw&0x7F == postIncrementLoad && raw>>15&31 == sp && raw>>12&7 != 7:
		return uint32(int32(raw) >> 20), true
	case raw&0x7F == postIncrementStore && raw>>15&31 == sp && raw>>12&7 < 4:
		return uint32(int32(raw)>>25<<5) | raw>>7&31, true
	case raw&registerMask == add:
		return m.Reg(int(raw >> 20 & 31)), true
	case raw&registerMask == subtract:
		return -m.Reg(int(raw >> 20 & 31)), true
	}
	return 0, false
}

// takenFromSP reports whether one of the last instructions has made a register sp less something.
func (s *surroundings) takenFromSP(reg uint32) bool {
	const rd = 31 << 7
	for offset := -4; offset >= -lookBack; offset -= 2 {
		raw := s.word(offset)
		asIfToSP := raw&^rd | sp<<7
		if raw>>7&31 == reg && (asIfToSP&registerMask == subtract || asIfToSP&immediateMask == addImmediate && int32(raw) < 0) {
			return true
		}
	}
	return false
}
