package tasks

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/loader"
	"github.com/pulpemu/pulpemu/soc"
)

// kernelCycles is more than the kernel takes to wake a task, switch to it and block it again, even at -O0.
const kernelCycles = 2500

// stage runs the scenes of testdata/timing.c.
type stage struct {
	*testing.T
	image   *loader.Image
	machine *soc.Machine
	// ticks has the cycle in which the handler of each began, from tick 1.
	ticks []bus.Cycle
}

func (s *stage) play(scene string, length time.Duration, deadlines Deadlines) (*Report, map[string]*Task) {
	image, err := s.image.With("scene", scene)
	require.NoError(s, err)
	s.machine, s.ticks = bootImage(s.T, image, soc.Config{BankConflicts: true}), []bus.Cycle{0}
	a := Attach(s.machine)
	a.SetDeadlines(deadlines)
	s.machine.Observe(soc.Observer{Trap: func(cause uint32, _ bus.Addr) {
		if csr.Cause(cause) == csr.Interrupt|10 {
			s.ticks = append(s.ticks, s.machine.Now())
		}
	}})
	require.NoError(s, s.machine.Run(s.Context(), soc.Limits{Time: length}).Err)
	r := a.Report()
	requireAddsUp(s.T, s.machine, r)
	return r, byName(r)
}

// cycles converts a duration at the clock's rate, to the nearest.
func (s *stage) cycles(d time.Duration) bus.Cycle {
	return bus.Cycle(float64(d)*float64(s.machine.Now())/float64(s.machine.Time()) + 0.5)
}

// about checks that a figure is some known cycles and a little of the kernel's work.
func (s *stage) about(known, got bus.Cycle, what string) {
	s.Helper()
	assert.InDelta(s, uint64(known+kernelCycles/2), uint64(got), kernelCycles/2, what)
}

func TestTimingKnownByConstruction(t *testing.T) {
	source, err := os.ReadFile("testdata/timing.c")
	require.NoError(t, err)
	for _, flags := range []string{"-O0", "-Os", "-O3 -flto -g0 -Wl,-u,vPortHandleTrap,-u,memset,-u,memcpy"} {
		t.Run(flags, func(t *testing.T) {
			t.Parallel()
			image, err := loader.Open(build(t, string(source), strings.Fields(flags)...))
			require.NoError(t, err)
			for name, check := range map[string]func(*stage){
				"periodic": checkPeriodic, "masking": checkMasking, "suspension": checkSuspension,
				"inheritance": checkInheritance, "starvation": checkStarvation,
			} {
				t.Run(name, func(t *testing.T) { check(&stage{T: t, image: image}) })
			}
		})
	}
}

func checkPeriodic(s *stage) {
	const cycle = 20 * time.Nanosecond
	r, tasks := s.play("1", 250*tick, Deadlines{"control": 15000 * cycle, "logger": 30000 * cycle})
	require.NoError(s, r.CheckDeadlines())
	control, logger := tasks["control"], tasks["logger"]
	assert.EqualValues(s, 200, control.Activations)
	assert.EqualValues(s, 200, control.Latency.Count)
	assert.EqualValues(s, 200, logger.Response.Count)
	assert.EqualValues(s, 4, control.Misses)
	assert.EqualValues(s, 1, logger.Misses)

	s.about(0, control.Latency.Worst.Cycles, "control's worst latency")
	s.about(10000, s.cycles(control.Response.Median), "control's median response")
	s.about(10000, s.cycles(logger.Latency.Median), "logger's median latency")
	s.about(12000+kernelCycles/10, s.cycles(logger.Response.Median), "logger's median response")
	// The kernel's share is the same each time, so the differences are exact but for rounding.
	for _, d := range []*Distribution{&control.Response, &logger.Latency, &logger.Response} {
		assert.InDelta(s, 10000, uint64(s.cycles(d.P99-d.Median)), 8)
		assert.InDelta(s, 20000, uint64(s.cycles(d.Worst.Time-d.Median)), 16)
		s.about(s.ticks[151], d.WorstFrom, "the start of the worst")
		assert.False(s, d.Open)
	}
}

func checkMasking(s *stage) {
	r, _ := s.play("2", 10*tick, nil)
	const aroundTheLoops = 150
	require.Len(s, r.Handlers, 1)
	latency := r.Handlers[0].WorstLatency
	assert.InDelta(s, 8000+aroundTheLoops/2, uint64(latency.Cycles), aroundTheLoops/2)
	assert.InDelta(s, 12000+aroundTheLoops/2, uint64(r.Masked.Cycles), aroundTheLoops/2)
	assert.InDelta(s, 4000+aroundTheLoops/2, uint64(latency.From-r.Masked.From), aroundTheLoops/2)
	assert.Equal(s, "hold_interrupts", r.Masked.Function)
}

func checkSuspension(s *stage) {
	_, tasks := s.play("3", 20*tick, nil)
	listener, sleeper := tasks["listener"], tasks["sleeper"]
	assert.EqualValues(s, 2, listener.Activations)
	s.about(6000, listener.Latency.Worst.Cycles, "the wait for an event's task")
	s.about(s.ticks[3], sleeper.Latency.WorstFrom, "the tick that ended the delay")
	s.about(s.ticks[5]+20000, sleeper.Latency.WorstFrom+sleeper.Latency.Worst.Cycles, "the end of its wait")
}

func checkInheritance(s *stage) {
	_, tasks := s.play("4", 10*tick, nil)
	assert.EqualValues(s, 1, tasks["holder"].Activations)
	assert.EqualValues(s, 3, tasks["claimant"].Activations)
	assert.Greater(s, tasks["holder"].Response.Worst.Cycles, bus.Cycle(16000))
	s.about(0, tasks["claimant"].Response.Worst.Cycles, "waiting for a mutex is being blocked")
}

func checkStarvation(s *stage) {
	r, tasks := s.play("5", 20*tick, Deadlines{"starving": 5 * tick, "hog": 50 * tick, "starvin": tick, "hog the core": tick})
	starving := tasks["starving"]
	assert.EqualValues(s, 2, starving.Activations)
	assert.EqualValues(s, 1, starving.Misses)
	assert.Zero(s, tasks["hog"].Misses)
	for _, d := range []*Distribution{&starving.Latency, &starving.Response} {
		assert.True(s, d.Open)
		assert.EqualValues(s, 1, d.Count)
		s.about(s.ticks[2], d.WorstFrom, "the tick that woke it")
		assert.Equal(s, s.machine.Now(), d.WorstFrom+d.Worst.Cycles)
	}
	assert.Equal(s, "(interrupt 10)", r.Masked.Function)
	assert.EqualError(s, r.CheckDeadlines(), `a deadline is for "hog the core", but no task had that name; the kernel may have cut it to "hog"
a deadline is for "starvin", but no task had that name; did you mean starving?`)

	responses := r.Accounting().Responses()
	require.Len(s, responses, 2)
	assert.Equal(s, starving.Response.Worst.Time, *responses[0].Worst)
	assert.EqualValues(s, 1, responses[0].Misses)
}

func TestDeadlinesAsAFlag(t *testing.T) {
	var d Deadlines
	for _, text := range []string{"Tmr Svc=1.5ms", "a=b=20us", "a=b=20µs"} {
		require.NoError(t, d.Set(text))
	}
	assert.Equal(t, Deadlines{"Tmr Svc": 1500 * time.Microsecond, "a=b": 20 * time.Microsecond}, d)
	for _, text := range []string{"", "a", "=1ms", "a=", "a=5", "a=0s", "a=-1ms", "a=b=21us"} {
		assert.Error(t, d.Set(text), text)
	}
}
