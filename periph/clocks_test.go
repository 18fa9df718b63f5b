package periph

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
	"github.com/pulpemu/pulpemu/periph/internal/fll"
)

func TestGVSoCClockStopsWhileLockingAndSettlesAt50MHz(t *testing.T) {
	r := newRig(t, NewGVSoC)
	r.closeLoop(coreFLL)
	assert.InDelta(t, (4+52)*time.Second/32768, r.TimeAt(r.cycle), 300)
	assert.InEpsilon(t, 50e6, float64(r.CycleLimit(2*time.Second)-r.CycleLimit(time.Second)), 1e-3)
}

func TestFLLThatNeverLocksEndsTheRun(t *testing.T) {
	r := newRig(t, NewGVSoC)
	reply := r.try(platform.Access{Addr: fllBase + 4, Size: 4, Write: true, Value: fll.ClosedLoop | fll.Gated | 60000})
	assert.ErrorIs(t, reply.Err, fll.ErrClockStopped)
}

func TestIdealFLL(t *testing.T) {
	r := newRig(t, NewRTL)
	perSecond := func() bus.Cycle { return r.CycleLimit(9*time.Second) - r.CycleLimit(8*time.Second) }
	r.closeLoop(coreFLL)
	assert.EqualValues(t, 50_000_000, perSecond(), "closing the loop on the reset factor changes nothing")

	r.startTick()
	first := r.TimeAt(r.Poll(r.cycle).Until)
	r.pass(20_000)
	r.set(fllBase+4, fll.ClosedLoop|1<<26|3000)
	assert.EqualValues(t, 3000*32768, perSecond())
	assert.EqualValues(t, 3000, r.get(fllBase))
	assert.InDelta(t, first, r.TimeAt(r.Poll(r.cycle).Until), 100, "the reference clock keeps its phase")

	reply := r.try(platform.Access{Addr: fllBase + 4, Size: 4, Write: true, Value: fll.ClosedLoop})
	assert.ErrorContains(t, reply.Err, "sets an FLL to 0 Hz")
}

func TestCycleLimitIsTheFirstCycleOfItsTime(t *testing.T) {
	eachModel(t, func(t *testing.T, m maker) {
		r, random := newRig(t, m), rand.New(rand.NewPCG(1, 7))
		r.closeLoop(coreFLL)
		r.set(fllBase+4, fll.ClosedLoop|2<<26|2999)
		for range 1000 {
			limit := r.TimeAt(r.cycle) + 100 + time.Duration(random.Int64N(1<<(10+random.IntN(45))))
			at := r.CycleLimit(limit)
			require.GreaterOrEqual(t, r.TimeAt(at), limit)
			require.Less(t, r.TimeAt(at-1), limit)
		}
	})
}
