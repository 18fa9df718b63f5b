package periph

import (
	"fmt"
	"time"

	"github.com/pulpemu/pulpemu/bus"
)

const (
	// edgesPerSecond counts both edges of the 32768 Hz reference.
	edgesPerSecond = 65536
	resetHz        = 50_000_000
	resetConf1     = 0x448805F5
	// slowestHz leaves the core a few cycles in which to see each reference level.
	slowestHz = 8 * edgesPerSecond
)

// idealClocks has FLLs that reach their target at once. Everything is measured
// from the last change of frequency.
type idealClocks struct {
	registers [fllCount][4]uint32
	hz        [fllCount]uint64

	cycle bus.Cycle
	tick  tick
	time  uint64 // in nanoseconds
	// edges had come by then, and phase / hz[coreFLL] of the way to the next.
	edges, phase uint64
}

func (k *idealClocks) reset() {
	for i := range k.registers {
		k.registers[i] = [4]uint32{fllConf1: resetConf1, fllConf2: 0x02004107, fllIntegrator: 0x00880000}
		k.hz[i] = resetHz
	}
}

func (k *idealClocks) since(c bus.Cycle) uint64 { return uint64(earlier(c, k.cycle)) }

func (k *idealClocks) edgesBy(c bus.Cycle) (edges, phase uint64) {
	edges, phase = mulAddDiv(k.since(c), edgesPerSecond, k.phase, k.hz[coreFLL])
	return k.edges + edges, phase
}

func (k *idealClocks) edge(n uint64) bus.Cycle {
	if n <= k.edges {
		return 0
	}
	hz := k.hz[coreFLL]
	// Whole seconds are split off so that no product overflows and no division is slow.
	seconds, edges := (n-k.edges-1)/edgesPerSecond, (n-k.edges-1)%edgesPerSecond
	rest := ((edges+1)*hz - k.phase + edgesPerSecond - 1) / edgesPerSecond
	return later(k.cycle, bus.Cycle(mulAdd(seconds, hz, rest)))
}

// The reference starts low, so the odd edges rise.
func (k *idealClocks) risingEdge(n uint64) bus.Cycle { return k.edge(2*n - 1) }

func (k *idealClocks) risingEdges(c bus.Cycle) uint64 {
	edges, _ := k.edgesBy(c)
	return (edges + 1) / 2
}

func (k *idealClocks) edgeAfter(c bus.Cycle) bus.Cycle {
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

func (k *idealClocks) tickAt(c bus.Cycle) tick {
	return min(k.tick+tick(rescale(k.since(c), k.hz[coreFLL], k.hz[peripheralFLL])), neverTick)
}

func (k *idealClocks) cycleOf(t tick) bus.Cycle {
	return later(k.cycle, bus.Cycle(rescale(uint64(t-min(t, k.tick)), k.hz[peripheralFLL], k.hz[coreFLL])))
}

func (k *idealClocks) timeAt(c bus.Cycle) time.Duration {
	elapsed, _ := mulAddDiv(k.since(c), uint64(time.Second), 0, k.hz[coreFLL])
	return nanoseconds(k.time + elapsed)
}

func (k *idealClocks) cycleAt(t time.Duration) bus.Cycle {
	if uint64(t) <= k.time {
		return 0
	}
	return later(k.cycle, bus.Cycle(rescale(uint64(t)-k.time, uint64(time.Second), k.hz[coreFLL])))
}

func (k *idealClocks) readFLL(offset uint32) uint32 {
	const lockBits = 0x3C
	fll, register := offset/16, offset/4%4
	switch {
	case offset == lockBits:
		return 1<<fllCount - 1
	case fll >= fllCount:
		return 0
	case register == fllStatus:
		return fllFactor(k.registers[fll][fllConf1])
	}
	return k.registers[fll][register]
}

func (k *idealClocks) writeFLL(offset, word uint32, now bus.Cycle) (bool, error) {
	fll, register := offset/16, offset/4%4
	if fll >= fllCount || register == fllStatus {
		return false, nil
	}
	if register == fllConf1 && word&fllClosedLoop != 0 && fll != clusterFLL {
		hz := targetHz(word)
		if hz < slowestHz {
			return true, fmt.Errorf("CONF1 = 0x%08x sets an FLL to %d Hz, and the slowest clock modelled is %d Hz", word, hz, slowestHz)
		}
		k.setFrequency(fll, hz, now)
	}
	k.registers[fll][register] = word
	return true, nil
}

// targetHz takes the factor of reset, the nearest below 50 MHz, for exactly
// that: closing the loop on it leaves the clock as it is.
func targetHz(conf1 uint32) uint64 {
	hz := func(conf1 uint32) uint64 { return uint64(fllFactor(conf1)) * edgesPerSecond >> fllDivider(conf1) }
	if hz(conf1) == hz(resetConf1) {
		return resetHz
	}
	return hz(conf1)
}

func (k *idealClocks) setFrequency(fll uint32, hz uint64, now bus.Cycle) {
	if hz == k.hz[fll] {
		return
	}
	edges, phase := k.edgesBy(now)
	if fll == coreFLL {
		phase, _ = mulAddDiv(phase, hz, 0, k.hz[fll])
	}
	k.tick, k.time = k.tickAt(now), min(uint64(k.timeAt(now)), uint64(bus.Never))
	k.cycle, k.edges, k.phase = now, edges, phase
	k.hz[fll] = hz
}
