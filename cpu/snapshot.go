package cpu

import (
	"bytes"
	"slices"
	"unsafe"

	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
)

// Snapshot is a copy of a core and its L2.
type Snapshot struct {
	state   state
	pipe    timing.Pipeline
	regs    [isa.NoReg]uint32
	csrs    csrfile.File
	raised  uint32
	masking arena.Masking
	// pages are L2. Snapshots share those that are the same, so none is ever written.
	pages [][]byte
}

const pageSize = 4 << 10

// Size is about how many bytes the snapshot takes at most.
func (s *Snapshot) Size() int { return int(unsafe.Sizeof(*s)) + len(s.pages)*pageSize }

// Snapshot copies the core's state.
func (h *Hart) Snapshot() *Snapshot {
	a := h.arena
	s := &Snapshot{h.state, a.Pipe, [isa.NoReg]uint32(a.Regs[:]), a.CSR, a.Raised, a.Masking, h.copyPages()}
	if s.state.probe.left == 0 {
		s.state.probe = spinProbe{}
	}
	return s
}

// copyPages copies only the pages that have changed since the last snapshot.
func (h *Hart) copyPages() [][]byte {
	pages := slices.Collect(slices.Chunk(h.arena.RAM[:h.config.Memory.Size], pageSize))
	for i, page := range pages {
		if h.lastPages != nil && bytes.Equal(page, h.lastPages[i]) {
			pages[i] = h.lastPages[i]
		} else {
			pages[i] = slices.Clone(page)
		}
	}
	h.lastPages = pages
	return pages
}

// Restore puts the core back in a state that it was in. Breakpoints, watchpoints and hooks stay.
func (h *Hart) Restore(s *Snapshot) {
	a := h.arena
	h.state, a.Pipe, a.CSR, a.Raised, a.Masking, h.at = s.state, s.pipe, s.csrs, s.raised, s.masking, nil
	copy(a.Regs[:], s.regs[:])
	for i, page := range s.pages {
		if from := i * pageSize; !bytes.Equal(page, a.RAM[from:][:len(page)]) {
			if h.changesCode(from, page) {
				h.cache.Flush()
			}
			copy(a.RAM[from:], page)
		}
	}
	h.markLoopEnds()
	h.debug.forgetStops()
}

// changesCode reports whether a page for an offset in L2 differs in a byte on which a block depends.
func (h *Hart) changesCode(from int, page []byte) bool {
	for i, b := range page {
		if h.arena.Guard[from+i]&arena.GuardCode != 0 && b != h.arena.RAM[from+i] {
			return true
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
