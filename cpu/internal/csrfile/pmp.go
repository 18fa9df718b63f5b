package csrfile

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/pulpemu/pulpemu/csr"
)

func isPMPAddr(n csr.Number) bool { return n >= csr.PMPAddr0 && n < csr.PMPAddr0+csr.NumPMPEntries }

// Permission is a bit of a PMP entry's configuration.
type Permission uint32

// The permissions.
const (
	MayRead Permission = 1 << iota
	MayWrite
	MayExecute
)

// Range is the addresses from Low up to High.
type Range struct{ Low, High uint64 }

// entry gives what a PMP entry covers, and what it permits there.
func (f *File) entry(n Slot) (Range, Permission) {
	const topOfRange, fourBytes, powerOfTwo = 1, 2, 3
	const widestSpan = 16 // the core ignores a power of two beyond 2^16 words
	config, at := f.Slots[slotPMPCfg+n/4]>>(n%4*8), uint64(f.Slots[slotPMPAddr+n])
	var words Range
	switch config >> 3 & 3 {
	case topOfRange:
		if words.High = at; n != 0 {
			words.Low = uint64(f.Slots[slotPMPAddr+n-1])
		}
	case fourBytes:
		words = Range{at, at + 1}
	case powerOfTwo:
		if span := bits.TrailingZeros64(^at) + 1; span <= widestSpan {
			words = Range{at >> span << span, (at>>span + 1) << span}
		}
	}
	return Range{4 * words.Low, 4 * words.High}, Permission(config)
}

// Allows reports whether the current mode has the permission at an address.
// As in the core, any entry that grants it is enough: entries have no priority.
func (f *File) Allows(p Permission, addr uint32) bool {
	if !f.UserMode() {
		return true
	}
	for n := range Slot(csr.NumPMPEntries) {
		if r, permits := f.entry(n); permits&p != 0 && uint64(addr) >= r.Low && uint64(addr) < r.High {
			return true
		}
	}
	return false
}

// AllowsAll is Allows for both ends of an access or an instruction.
func (f *File) AllowsAll(p Permission, addr uint32, size uint8) bool {
	return f.Allows(p, addr) && f.Allows(p, addr+uint32(size)-1)
}

// Allowed gives the parts of a range in which the current mode has the permission, in order and apart.
func (f *File) Allowed(p Permission, within Range) []Range {
	if !f.UserMode() {
		return []Range{within}
	}
	var parts, merged []Range
	for n := range Slot(csr.NumPMPEntries) {
		r, permits := f.entry(n)
		if r = (Range{max(r.Low, within.Low), min(r.High, within.High)}); permits&p != 0 && r.Low < r.High {
			parts = append(parts, r)
		}
	}
	slices.SortFunc(parts, func(a, b Range) int { return cmp.Compare(a.Low, b.Low) })
	for _, r := range parts {
		if last := len(merged) - 1; last >= 0 && r.Low <= merged[last].High {
			merged[last].High = max(merged[last].High, r.High)
		} else {
			merged = append(merged, r)
		}
	}
	return merged
}

// PMP is the setting of all entries.
type PMP [slotCounter - slotPMPCfg]uint32

// PMP gives the present one.
func (f *File) PMP() *PMP { return (*PMP)(f.Slots[slotPMPCfg:]) }
