package periph

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/irq"
	"github.com/pulpemu/pulpemu/periph/internal/timer"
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
		pulse := has(timer.On) && (!has(timer.Reference) || s.cycle > 3 && referenceHigh(s.cycle-2) && !referenceHigh(s.cycle-3))
		if has(timer.On|timer.Prescale) && s.atLimit || !has(timer.Prescale) && pulse {
			s.count++
		}
		if has(timer.Prescale) && pulse {
			s.prescaler++
		}
		if s.atLimit || has(timer.Clear) {
			s.prescaler = 0
		}
		if has(timer.Clear) || match && has(timer.Wrap) {
			s.count = 0
		}
		s.atLimit = s.prescaler == s.config>>8&0xFF
		s.pending = s.pending || match && has(timer.Interrupt)
		if match && has(timer.OneShot) {
			s.config &^= timer.On
		}
		s.config &^= timer.Clear
	}
}

func TestClosedFormTimerAgreesWithStepping(t *testing.T) {
	for seed := range uint64(150) {
		random := rand.New(rand.NewPCG(seed, 5))
		r, want := newRig(t, NewRTL), steppedTimer{atLimit: true}
		r.pass(bus.Cycle(random.IntN(2000)))
		want.compare = oneOf(random, random.Uint32N(5), random.Uint32N(500))
		config := random.Uint32()&0x3FF | oneOf[uint32](random, 0, timer.On, timer.On)
		if want.compare == 0 {
			config &^= timer.OneShot
		}
		r.set(timerBase+timer.Compare, want.compare)
		r.set(timerBase+timer.Config, config)
		want.cycle, want.config = r.cycle, config

		for range 30 {
			r.cycle += bus.Cycle(random.IntN(oneOf(random, 4, 50, 4000)))
			want.runTo(r.cycle + 2)
			require.Equal(t, want.count, r.get(timerBase+timer.Count), "seed %d, CFG %#x", seed, config)
			want.runTo(r.cycle + 2)
			require.Equal(t, want.pending, r.get(controllerBase+irq.Pending)>>lineTimerLow&1 != 0, "seed %d, CFG %#x", seed, config)
			r.set(controllerBase+irq.Pending, 0)
			want.runTo(r.cycle)
			want.pending = false
		}
	}
}

func TestMaskedTimerSkipsAYear(t *testing.T) {
	const year = 50_000_000 * 3600 * 24 * 365
	eachModel(t, func(t *testing.T, m maker) {
		r := newRig(t, m)
		period := uint32(6 + r.writeDelay)
		r.set(timerBase+timer.Compare, 6)
		r.set(timerBase+timer.Config, timer.On|timer.Wrap|timer.Interrupt)
		assert.Equal(t, bus.Never, r.poll().Until)
		start := r.cycle
		first := r.get(timerBase + timer.Count)
		r.cycle = start + year*bus.Cycle(period) + 1
		assert.Equal(t, (first+1)%period, r.get(timerBase+timer.Count)%period)
	})
}

func TestGVSoCTimerFaultsAreNotCopied(t *testing.T) {
	countAfter := func(config uint32, then func(*rig)) uint32 {
		r := newRig(t, NewGVSoC)
		r.set(timerBase+timer.Compare, 9000)
		r.set(timerBase+timer.Config, config)
		then(r)
		r.pass(10_000)
		return r.get(timerBase + timer.Count)
	}
	nothing := func(*rig) {}
	assert.EqualValues(t, 10_010/4, countAfter(timer.On|timer.Prescale|3<<8, nothing), "the prescaler divides")
	assert.Zero(t, countAfter(timer.Reference, nothing), "a disabled timer stands")
	assert.EqualValues(t, 9000, countAfter(timer.On|timer.OneShot, nothing), "a one-shot stops")
	assert.EqualValues(t, 4, countAfter(timer.On|timer.Reference, func(r *rig) { r.set(timerBase+timer.Reset, 1) }), "RESET keeps the source")
}
