package tasks

import "github.com/pulpemu/pulpemu/bus"

const slotCount = 256

// occupancy says when something had the core, in a fixed size: the cycles that
// it ran in each of equal slots from cycle 0. The slots double as the run goes on.
type occupancy struct {
	log2Width uint8
	slots     [slotCount]uint64
}

// cover widens the slots until they reach the cycle.
func (o *occupancy) cover(end bus.Cycle) {
	for end > 0 && (end-1)>>o.log2Width >= slotCount {
		o.log2Width++
		for i := range slotCount / 2 {
			o.slots[i] = o.slots[2*i] + o.slots[2*i+1]
		}
		clear(o.slots[slotCount/2:])
	}
}

func (o *occupancy) mark(from, to bus.Cycle) {
	if slot := from >> (o.log2Width & 63); slot < slotCount && slot == to>>(o.log2Width&63) {
		o.slots[slot] += uint64(to - from)
	} else {
		o.markSlots(from, to)
	}
}

func (o *occupancy) markSlots(from, to bus.Cycle) {
	o.cover(to)
	for from < to {
		slot := from >> o.log2Width
		end := min((slot+1)<<o.log2Width, to)
		o.slots[slot] += uint64(end - from)
		from = end
	}
}

func (o *occupancy) add(other *occupancy) {
	o.cover(slotCount << other.log2Width)
	for i, cycles := range other.slots {
		o.slots[i>>(o.log2Width-other.log2Width)] += cycles
	}
}
