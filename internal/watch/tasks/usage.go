package tasks

import (
	"time"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
)

// Elapsed is a length of guest time, sleep included, or a time since reset. It
// has both units because firmware can change the clock.
type Elapsed struct {
	Cycles bus.Cycle
	Time   time.Duration
}

func (e Elapsed) plus(other Elapsed) Elapsed {
	return Elapsed{e.Cycles + other.Cycles, e.Time + other.Time}
}

func (e Elapsed) minus(other Elapsed) Elapsed {
	return Elapsed{e.Cycles - other.Cycles, e.Time - other.Time}
}

// Moment is a time since reset, and the kernel's ticks since its scheduler started.
type Moment struct {
	Elapsed
	Tick uint64
}

// Usage is a share of the machine's totals.
type Usage struct {
	Elapsed
	Events csr.Totals
}

// Asleep gives the cycles in which the core's clock was stopped, which a timer
// counts and the CYCLES counter does not.
func (u *Usage) Asleep() bus.Cycle { return u.Cycles - min(bus.Cycle(u.Events[csr.Cycles]), u.Cycles) }

func (u *Usage) add(other *Usage) {
	u.Elapsed = u.plus(other.Elapsed)
	for e := range u.Events {
		u.Events[e] += other.Events[e]
	}
}
