package periph

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
)

func TestCourseAgreesWithSteppingTheFLL(t *testing.T) {
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 6))
		fll := fllLoopAtReset()
		fll.write(fllConf2, random.Uint32N(100)<<16|6<<10|16<<4|(6+random.Uint32N(4)))
		fll.write(fllIntegrator, random.Uint32N(500)<<16)
		fll.write(fllConf1, (2+random.Uint32N(2))<<30|random.Uint32N(4)<<26|(500+random.Uint32N(8000)))
		c, cycle := plotCourse(fll, 7, 1000), uint64(1000)
		for edge := uint64(7); edge < 10_000; edge++ {
			p, start := c.at(edge)
			cycles := (&period{picoseconds: fll.outputPeriod()}).cyclesBefore(referencePeriod)
			_, found, into := c.find(cycle + cycles - 1)
			if p.fll != fll || start != cycle || cycles > 0 && (found != edge || into != cycles-1) {
				require.FailNow(t, "the course is off", "seed %d, edge %d", seed, edge)
			}
			cycle += cycles
			fll.nextPeriod()
		}
	}
}

func TestGVSoCClockStopsWhileLockingAndSettlesAt50MHz(t *testing.T) {
	r := newRig(t, NewGVSoC)
	r.closeLoop(coreFLL)
	assert.InDelta(t, (4+52)*referencePeriod/1000, r.TimeAt(r.cycle), 300)
	assert.InEpsilon(t, 50e6, float64(r.CycleLimit(2*time.Second)-r.CycleLimit(time.Second)), 1e-3)
}

func TestFLLThatNeverLocksEndsTheRun(t *testing.T) {
	r := newRig(t, NewGVSoC)
	reply := r.try(platform.Access{Addr: fllBase + 4, Size: 4, Write: true, Value: fllClosedLoop | fllGated | 60000})
	assert.ErrorIs(t, reply.Err, errClockStopped)
}

func TestIdealFLL(t *testing.T) {
	r := newRig(t, NewRTL)
	perSecond := func() bus.Cycle { return r.CycleLimit(9*time.Second) - r.CycleLimit(8*time.Second) }
	r.closeLoop(coreFLL)
	assert.EqualValues(t, 50_000_000, perSecond(), "closing the loop on the reset factor changes nothing")

	r.startTick()
	first := r.TimeAt(r.Poll(r.cycle).Until)
	r.pass(20_000)
	r.set(fllBase+4, fllClosedLoop|1<<26|3000)
	assert.EqualValues(t, 3000*32768, perSecond())
	assert.EqualValues(t, 3000, r.get(fllBase))
	assert.InDelta(t, first, r.TimeAt(r.Poll(r.cycle).Until), 100, "the reference clock keeps its phase")

	reply := r.try(platform.Access{Addr: fllBase + 4, Size: 4, Write: true, Value: fllClosedLoop})
	assert.ErrorContains(t, reply.Err, "sets an FLL to 0 Hz")
}

func TestCycleLimitIsTheFirstCycleOfItsTime(t *testing.T) {
	eachModel(t, func(t *testing.T, m model) {
		r, random := newRig(t, m), rand.New(rand.NewPCG(1, 7))
		r.closeLoop(coreFLL)
		r.set(fllBase+4, fllClosedLoop|2<<26|2999)
		for range 1000 {
			limit := r.TimeAt(r.cycle) + 100 + time.Duration(random.Int64N(1<<(10+random.IntN(45))))
			at := r.CycleLimit(limit)
			require.GreaterOrEqual(t, r.TimeAt(at), limit)
			require.Less(t, r.TimeAt(at-1), limit)
		}
	})
}
