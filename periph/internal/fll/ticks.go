package fll

import (
	"time"

	"github.com/pulpemu/pulpemu/periph/internal/port"
)

// TimeOfTick implements port.Rates.
func (k *Ideal) TimeOfTick(t port.Tick) time.Duration {
	elapsed, _ := mulAddDiv(uint64(max(t, k.tick)-min(t, k.tick)), uint64(time.Second), 0, k.hz[peripheral])
	if t < k.tick {
		return nanoseconds(k.time - min(k.time, elapsed))
	}
	return nanoseconds(k.time + elapsed)
}

// TimeOfTick implements port.Rates.
func (k *Looped) TimeOfTick(t port.Tick) time.Duration {
	edge, picoseconds := k.courses[peripheral].startOf(uint64(t))
	n, _ := mulAddDiv(edge, referencePeriod, picoseconds, 1000)
	return nanoseconds(n)
}
