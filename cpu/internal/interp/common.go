package interp

import (
	"encoding/binary"
	"math/bits"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/alu"
	"github.com/pulpemu/pulpemu/cpu/internal/arena"
)

// common runs steps from index i until one takes its exit or needs the
// general case. It makes no call, so that its variables stay in registers.
func common(a *arena.Arena, steps []step, i int) (stopped int, left bool) {
	x := &a.Regs
	for ; uint(i) < uint(len(steps)); i++ {
		s := &steps[i]
		v, w := x[s.rs1], x[s.rs2]
		if s.opcode == opCombine { // a test predicts better than the jump through the table
			v, w = bits.RotateLeft32(v, int(s.n))&s.mask, (w^s.flip)+s.imm
			x[s.rd] = (v^w)*uint32(s.differ) + (v&w)*uint32(s.carry)
			continue
		}
		switch s.opcode {
		case opLoad:
			if v += w + s.imm; v >= arena.MaxRAM || s.strays(v) {
				return i, false
			}
			x[s.rd] = s.loaded(a, v)
		case opBranch:
			w += s.imm
			if s.n>>((alu.Bit(v^s.flip < w^s.flip)|2*alu.Bit(v == w))&7)&1 != 0 {
				return i, true
			}
		case opStore:
			if v += x[s.rs3] + s.imm; v >= arena.MaxRAM || s.strays(v) || s.guarded(a, v) {
				return i, false
			}
			s.store(a, v, w)
		case opLeave:
			return i, true
		case opMul:
			x[s.rd] = v*w + x[s.rs3]
		case opShift:
			n := (w + s.imm) & 31
			x[s.rd] = (v^s.flip)>>n - s.flip>>n
		case opLess:
			x[s.rd] = alu.Bit(v^s.flip < (w+s.imm)^s.flip)
		case opReturn:
			if v != s.imm {
				return i, false
			}
			x[s.rd] = s.mask
		case opLoadPost:
			offset := v - uint32(bus.L2Base)
			if offset >= arena.MaxRAM || s.strays(offset) {
				return i, false
			}
			x[s.rs3] = v + s.imm
			x[s.rd] = s.loaded(a, offset)
		case opStorePost:
			offset := v - uint32(bus.L2Base)
			if offset >= arena.MaxRAM || s.strays(offset) || s.guarded(a, offset) {
				return i, false
			}
			s.store(a, offset, w)
			x[s.rs3] = v + s.imm
		case opExpect:
			// The loop must end at imm and start at mask, or if that is 0, not end there.
			if ends := a.CSR.Slots[s.n] == s.imm; ends != (s.mask != 0) || ends && a.CSR.Slots[s.n-1] != s.mask {
				return i, false
			}
		case opLoopTest:
			if a.CSR.Slots[s.n] < s.imm {
				return i, true
			}
		case opCountPass:
			a.CSR.Slots[s.n]--
		case opKey:
			a.Frame.Row += (v + w + s.imm) & s.mask * s.flip
		default:
			return i, false
		}
	}
	return i, false
}

// word gives the four bytes at an offset below arena.MaxRAM.
func word(memory *[arena.MaxRAM + 8]byte, offset uint32) []byte {
	return (*[4]byte)(memory[offset : uint(offset)+4])[:]
}

func (s *step) loaded(a *arena.Arena, offset uint32) uint32 {
	return (binary.LittleEndian.Uint32(word(&a.RAM, offset))&s.mask ^ s.flip) - s.flip
}

// strays reports whether an access goes elsewhere than in the first of its ranges, and as planned.
func (s *step) strays(offset uint32) bool {
	return offset-s.low > s.span || uint8(offset)&s.n != s.want
}

func (s *step) guarded(a *arena.Arena, offset uint32) bool {
	return binary.LittleEndian.Uint32(word(&a.Guard, offset))&s.mask != 0
}

func (s *step) store(a *arena.Arena, offset, v uint32) {
	to := word(&a.RAM, offset)
	binary.LittleEndian.PutUint32(to, binary.LittleEndian.Uint32(to)&^s.mask|v&s.mask)
}
