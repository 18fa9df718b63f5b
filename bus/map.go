package bus

import (
	"errors"
	"fmt"
)

// Map holds Devices at ranges of addresses that do not overlap.
// The zero value is empty.
type Map struct {
	regions []region
}

type region struct {
	base   Addr
	size   uint32
	device Device
}

// Attach places a device at a range of whole words.
func (m *Map) Attach(base Addr, size uint32, d Device) error {
	end := uint64(base) + uint64(size)
	switch {
	case d == nil:
		return errors.New("there is no device to attach")
	case size == 0 || base%4 != 0 || size%4 != 0:
		return fmt.Errorf("a device takes whole words, not %d bytes at %v", size, base)
	case end > 1<<32:
		return fmt.Errorf("%d bytes at %v run past the end of the address space", size, base)
	}
	for _, r := range m.regions {
		if uint64(r.base) < end && uint64(base) < uint64(r.base)+uint64(r.size) {
			return fmt.Errorf("a device at %v overlaps the one at %v", base, r.base)
		}
	}
	m.regions = append(m.regions, region{base, size, d})
	return nil
}

// Find gives the device at an address and the offset into it, or nil.
func (m *Map) Find(addr Addr) (Device, uint32) {
	for _, r := range m.regions {
		if offset := uint32(addr - r.base); offset < r.size {
			return r.device, offset
		}
	}
	return nil, 0
}
