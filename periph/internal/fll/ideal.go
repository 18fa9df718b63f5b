package fll

import (
	"fmt"
	"time"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/port"
)

const (
	// edgesPerSecond counts both edges of the 32768 Hz reference.
	edgesPerSecond = 65536
	resetHz        = 50_000_000
	resetConf1     = 0x448805F5
	// slowestHz leaves the core a few cycles in which to see each reference level.
	slowestHz = 8 * edgesPerSecond
)

// Ideal has FLLs that reach their target at once. Everything is measured
// from the last change of frequency.
type Ideal struct {
	clock  *port.Clock
	retime Retime

	registers [count][4]uint32
	hz        [count]uint64

	cycle bus.Cycle
	tick  port.Tick
	time  uint64 // in nanoseconds
	// edges had come by then, and phase / hz[core] of the way to the next.
	edges, phase uint64
}

// NewIdeal starts all clocks at 50 MHz.
func NewIdeal(clock *port.Clock, retime Retime) *Ideal {
	k := &Ideal{clock: clock, retime: retime}
	clock.Rates = k
	for i := range k.registers {
		k.registers[i] = [4]uint32{conf1: resetConf1, conf2: 0x02004107, integrator: 0x00880000}
		k.hz[i] = resetHz
	}
	return k
}

func (k *Ideal) since(c bus.Cycle) uint64 { return uint64(port.Earlier(c, k.cycle)) }

func (k *Ideal) edgesBy(c bus.Cycle) (edges, phase uint64) {
	edges, phase = mulAddDiv(k.since(c), edgesPerSecond, k.phase, k.hz[core])
	return k.edges + edges, phase
}

func (k *Ideal) edge(n uint64) bus.Cycle {
	if n <= k.edges {
		return 0
	}
	hz := k.hz[core]
	// Whole seconds are split off so that no product overflows and no division is slow.
	seconds, edges := (n-k.edges-1)/edgesPerSecond, (n-k.edges-1)%edgesPerSecond
	rest := ((edges+1)*hz - k.phase + edgesPerSecond - 1) / edgesPerSecond
	return port.Later(k.cycle, bus.Cycle(port.MulAdd(seconds, hz, rest)))
}

// RisingEdge implements port.Rates. The reference starts low, so the odd edges rise.
func (k *Ideal) RisingEdge(n uint64) bus.Cycle { return k.edge(2*n - 1) }

// RisingEdges implements port.Rates.
func (k *Ideal) RisingEdges(c bus.Cycle) uint64 {
	edges, _ := k.edgesBy(c)
	return (edges + 1) / 2
}

// EdgeAfter implements port.Rates.
func (k *Ideal) EdgeAfter(c bus.Cycle) bus.Cycle {
	edges, _ := k.edgesBy(c)
	return k.edge(edges + 1)
}

// rescale turns periods of one frequency into those of another, rounding up.
func rescale(n, fromHz, toHz uint64) uint64 {
	if fromHz != toHz {
		n, _ = mulAddDiv(n, toHz, fromHz-1, fromHz)
	}
	return n
}

// TickAt implements port.Rates.
func (k *Ideal) TickAt(c bus.Cycle) port.Tick {
	return min(k.tick+port.Tick(rescale(k.since(c), k.hz[core], k.hz[peripheral])), port.NeverTick)
}

// CycleOf implements port.Rates.
func (k *Ideal) CycleOf(t port.Tick) bus.Cycle {
	return port.Later(k.cycle, bus.Cycle(rescale(uint64(t-min(t, k.tick)), k.hz[peripheral], k.hz[core])))
}

// TimeAt implements port.Rates.
func (k *Ideal) TimeAt(c bus.Cycle) time.Duration {
	elapsed, _ := mulAddDiv(k.since(c), uint64(time.Second), 0, k.hz[core])
	return nanoseconds(k.time + elapsed)
}

// CycleAt implements port.Rates.
func (k *Ideal) CycleAt(t time.Duration) bus.Cycle {
	if uint64(t) <= k.time {
		return 0
	}
	return port.Later(k.cycle, bus.Cycle(rescale(uint64(t)-k.time, uint64(time.Second), k.hz[core])))
}

func (k *Ideal) Read(offset uint32) (uint32, error) {
	const lockBits = 0x3C
	fll, register := offset/16, offset/4%4
	switch {
	case offset == lockBits:
		return 1<<count - 1, nil
	case fll >= count:
		return 0, port.ErrNoRegister
	case register == status:
		return factor(k.registers[fll][conf1]), nil
	}
	return k.registers[fll][register], nil
}

// Steady implements port.Device.
func (*Ideal) Steady(uint32) bus.Cycle { return bus.Never }

func (k *Ideal) Write(offset, word uint32) error {
	fll, register := offset/16, offset/4%4
	if fll >= count || register == status {
		return port.ErrNoRegister
	}
	if register == conf1 && word&ClosedLoop != 0 && fll != cluster {
		hz := targetHz(word)
		if hz < slowestHz {
			return fmt.Errorf("CONF1 = 0x%08x sets an FLL to %d Hz, and the slowest clock modelled is %d Hz", word, hz, slowestHz)
		}
		k.retime(func() { k.setFrequency(fll, hz, k.clock.Now) })
	}
	k.registers[fll][register] = word
	return nil
}

// targetHz takes the factor of reset, the nearest below 50 MHz, for exactly
// that: closing the loop on it leaves the clock as it is.
func targetHz(conf1 uint32) uint64 {
	hz := func(conf1 uint32) uint64 { return uint64(factor(conf1)) * edgesPerSecond >> divider(conf1) }
	if hz(conf1) == hz(resetConf1) {
		return resetHz
	}
	return hz(conf1)
}

func (k *Ideal) setFrequency(fll uint32, hz uint64, now bus.Cycle) {
	if hz == k.hz[fll] {
		return
	}
	edges, phase := k.edgesBy(now)
	if fll == core {
		phase, _ = mulAddDiv(phase, hz, 0, k.hz[fll])
	}
	k.tick, k.time = k.TickAt(now), min(uint64(k.TimeAt(now)), uint64(bus.Never))
	k.cycle, k.edges, k.phase = now, edges, phase
	k.hz[fll] = hz
}
