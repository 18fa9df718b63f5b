package periph

import (
	"fmt"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
)

// Attach adds a device where there is no memory and no modelled device. It may
// stand in for one that is not modelled, such as SPI.
func (b *Board) Attach(base bus.Addr, size uint32, d bus.Device) error {
	start, end := uint64(base), uint64(base)+uint64(size)
	l2 := uint64(bus.L2Base)
	if start < uint64(b.rules.aliasSize) || start < l2+uint64(b.ram.Size()) && end > l2 {
		return fmt.Errorf("a device at %v overlaps L2 or its alias", base)
	}
	// All that is modelled lies in this window, in blocks of 16 bytes or more.
	const windowStart, windowEnd = 0x10000000, 0x1A110000
	for a := max(start&^15, windowStart); a < min(end, windowEnd); a += 16 {
		if t := b.rules.decode(bus.Addr(a)).target; t >= clusterL1 {
			return fmt.Errorf("a device at %v overlaps %v", base, t)
		}
	}
	return b.attached.Attach(base, size, d)
}

func accessAttached(a *platform.Access, device bus.Device, offset uint32, reply *platform.Reply) {
	var err error
	if a.Write {
		err = device.Write(offset, a.Size, lowBytes(a.Value, a.Size), a.At)
	} else {
		reply.Value, err = device.Read(offset, a.Size, a.At)
		reply.Value = lowBytes(reply.Value, a.Size)
	}
	if err != nil {
		reply.Err = fmt.Errorf("%s failed: %w", describe(a), err)
	}
}
