package timer

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/port"
	"github.com/pulpemu/pulpemu/periph/internal/porttest"
)

// steppedTimer is one half of the chip's timer, run a cycle at a time.
type steppedTimer struct {
	cycle                             bus.Cycle
	config, count, compare, prescaler uint32
	atLimit, pending                  bool
}

func referenceHigh(c bus.Cycle) bool { return c*65536/50_000_000&1 != 0 }

func (s *steppedTimer) runTo(end bus.Cycle) {
	has := func(bits uint32) bool { return s.config&bits == bits }
	for ; s.cycle < end; s.cycle++ {
		match := s.count == s.compare
		pulse := has(On) && (!has(Reference) || s.cycle > 3 && referenceHigh(s.cycle-2) && !referenceHigh(s.cycle-3))
		if has(On|Prescale) && s.atLimit || !has(Prescale) && pulse {
			s.count++
		}
		if has(Prescale) && pulse {
			s.prescaler++
		}
		if s.atLimit || has(Clear) {
			s.prescaler = 0
		}
		if has(Clear) || match && has(Wrap) {
			s.count = 0
		}
		s.atLimit = s.prescaler == s.config>>8&0xFF
		s.pending = s.pending || match && has(Interrupt)
		if match && has(OneShot) {
			s.config &^= On
		}
		s.config &^= Clear
	}
}

type noEvents struct{}

func (noEvents) Arm(int, port.Startable, bool) {}

func newBench(t *testing.T, kind func(Ports) *Timer) *porttest.Bench {
	b := porttest.New(t)
	b.Plug(kind(Ports{Clock: &b.Clock, Lines: [2]port.Line{b.Socket.Line(0), b.Socket.Line(1)}, Starter: noEvents{}}))
	return b
}

func TestClosedFormAgreesWithStepping(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 5))
		b, want := newBench(t, NewLevel), steppedTimer{atLimit: true}
		b.Pass(bus.Cycle(6 + random.IntN(2000)))
		want.compare = random.Uint32N([]uint32{5, 500}[random.IntN(2)])
		config := random.Uint32()&0x3FF | port.Flag(random.IntN(3) > 0, On)
		if want.compare == 0 {
			config &^= OneShot
		}
		b.Set(Compare, want.compare)
		b.Set(Config, config)
		want.cycle, want.config = b.Now, config

		for range 60 {
			b.CatchUpLines(uint32(seed % 2))
			_, pending := b.Lines()
			b.SetLines(uint32(seed%2), pending) // an enabled line is raised on time, and a masked one late
			b.Pass(bus.Cycle(2 + random.IntN([]int{4, 50, 2000}[random.IntN(3)])))
			want.runTo(b.Now)
			if random.IntN(3) > 0 {
				require.Equal(t, want.count, b.Get(Count), "seed %d, CFG %#x", seed, config)
			} else {
				require.Equal(t, want.pending, b.TakeLines() != 0, "seed %d, CFG %#x", seed, config)
				want.pending = false
			}
		}
	}
}

func TestMaskedTimerSkipsAYear(t *testing.T) {
	const year = 50_000_000 * 3600 * 24 * 365
	for period, kind := range map[bus.Cycle]func(Ports) *Timer{7: NewLevel, 6: NewInstant} {
		b := newBench(t, kind)
		b.Set(Compare, 6)
		b.Set(Config, On|Wrap|Interrupt)
		assert.Equal(t, bus.Never, b.Due())
		b.Pass(year*period + 2)
		assert.EqualValues(t, 2, b.Get(Count))
	}
}

func TestWideCountCarriesAndClears(t *testing.T) {
	for _, kind := range []func(Ports) *Timer{NewLevel, NewInstant} {
		b := newBench(t, kind)
		b.Set(Compare+4, 9)
		b.Set(Count, 1<<32-10)
		b.Set(Count+4, 5)
		b.Set(Config, On|Wide|Interrupt)
		for _, want := range []uint64{6<<32 - 4, 6<<32 + 2} {
			b.Pass(6)
			assert.Equal(t, want, uint64(b.Get(Count+4))<<32|uint64(b.Get(Count)))
		}
		b.Set(Config+4, Clear)
		b.Pass(2)
		assert.InDelta(t, 9<<32, uint64(b.NextRise(1)), 30, "the match moves with the high half")
	}
}

func TestGVSoCFaultsAreNotCopied(t *testing.T) {
	countAfter := func(config uint32, writes ...uint32) uint32 {
		b := newBench(t, NewInstant)
		b.Set(Compare, 9000)
		b.Set(Config, config)
		for _, register := range writes {
			b.Set(register, 1)
		}
		b.Pass(10_002)
		return b.Get(Count)
	}
	assert.EqualValues(t, 10_002/4, countAfter(On|Prescale|3<<8), "the prescaler divides")
	assert.Zero(t, countAfter(Reference), "a disabled timer stands")
	assert.EqualValues(t, 9000, countAfter(On|OneShot), "a one-shot stops")
	assert.EqualValues(t, 7, countAfter(On|Reference, Reset), "RESET keeps the source")
}
