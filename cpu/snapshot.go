package cpu

import (
	"bytes"
	"slices"
	"unsafe"

	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
)

// Snapshot is a copy of a core and its L2.
type Snapshot struct {
	state  state
	regs   [isa.NoReg]uint32
	csrs   csrfile.File
	raised uint32
	ram    []byte
}

// Size is about how many bytes the snapshot takes.
func (s *Snapshot) Size() int { return int(unsafe.Sizeof(*s)) + len(s.ram) }

// Snapshot copies the core's state.
func (h *Hart) Snapshot() *Snapshot {
	a := h.arena
	s := &Snapshot{h.state, [isa.NoReg]uint32(a.Regs[:]), a.CSR, a.Raised, slices.Clone(a.RAM[:h.config.Memory.Size])}
	if s.state.probe.left == 0 {
		s.state.probe = spinProbe{}
	}
	return s
}

// Restore puts the core back in a state that it was in. Breakpoints, watchpoints and hooks stay.
func (h *Hart) Restore(s *Snapshot) {
	a := h.arena
	h.state, a.CSR, a.Raised = s.state, s.csrs, s.raised
	copy(a.Regs[:], s.regs[:])
	if h.changesCode(s.ram) {
		h.cache.Flush()
	}
	copy(a.RAM[:], s.ram)
	h.markLoopEnds()
	h.debug.forgetStops()
}

// changesCode reports whether the image of L2 differs in a byte on which a block depends.
func (h *Hart) changesCode(image []byte) bool {
	const chunk = 256
	for from := 0; from < len(image); from += chunk {
		to := min(from+chunk, len(image))
		if bytes.Equal(image[from:to], h.arena.RAM[from:to]) {
			continue
		}
		for at := from; at < to; at++ {
			if h.arena.Guard[at]&arena.GuardCode != 0 && image[at] != h.arena.RAM[at] {
				return true
			}
		}
	}
	return false
}

// Fill sets every byte of L2.
func (h *Hart) Fill(b byte) {
	h.cache.Flush()
	ram := h.arena.RAM[:h.config.Memory.Size]
	ram[0] = b
	for n := 1; n < len(ram); n *= 2 {
		copy(ram[n:], ram[:n])
	}
}
