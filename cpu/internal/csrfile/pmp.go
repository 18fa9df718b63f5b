package csrfile

import (
	"math/bits"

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

// Allows reports whether the current mode has the permission at an address.
// As in the core, any entry that grants it is enough: entries have no priority.
func (f *File) Allows(p Permission, addr uint32) bool {
	if !f.UserMode() {
		return true
	}
	const topOfRange, fourBytes, powerOfTwo = 1, 2, 3
	const widestSpan = 16 // the core ignores a power of two beyond 2^16 words
	word, below := addr>>2, uint32(0)
	for n := range Slot(csr.NumPMPEntries) {
		config, at := f.Slots[slotPMPCfg+n/4]>>(n%4*8), f.Slots[slotPMPAddr+n]
		var inside bool
		switch config >> 3 & 3 {
		case topOfRange:
			inside = word >= below && word < at
		case fourBytes:
			inside = word == at
		case powerOfTwo:
			span := bits.TrailingZeros32(^at) + 1
			inside = span <= widestSpan && (word^at)>>span == 0
		}
		if inside && Permission(config)&p != 0 {
			return true
		}
		below = at
	}
	return false
}
