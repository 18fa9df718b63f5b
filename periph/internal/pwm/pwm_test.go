package pwm

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
	"github.com/pulpemu/pulpemu/periph/internal/port"
	"github.com/pulpemu/pulpemu/periph/internal/porttest"
	"github.com/pulpemu/pulpemu/wire"
)

// bench is also the timers' audience and their pins.
type bench struct {
	*porttest.Bench
	timers *Timers
	heard  bool
	levels uint32
}

func (b *bench) Hears(port.EventNumber) bool            { return b.heard }
func (*bench) Tell(func())                              {}
func (b *bench) Follow(uint32, port.PinFollower) uint32 { return b.levels }

func newBench(t testing.TB, heard bool) *bench {
	b := &bench{Bench: porttest.New(t), heard: heard}
	ports := Ports{Clock: &b.Clock, Alarm: b.Socket.Alarm(), Audience: b, Pins: b, Probe: &b.Probe}
	for i := range port.EventNumber(eventCount) {
		ports.Lines[i], ports.Events[i] = b.Socket.Line(platform.Line(i)), b.Event(i)
	}
	b.timers = New(ports)
	b.Plug(b.timers)
	b.Set(Clocks, allTimers)
	return b
}

func (b *bench) setPins(levels uint32) {
	b.levels = levels
	b.timers.SetPins(levels)
}

// startPulses has output 0 high from count 3 to count 9, and raise event 0.
func (b *bench) startPulses(prescale uint32) {
	b.Set(Config, prescale<<16|configSawtooth)
	b.Set(Range, 9<<16)
	b.Set(Channels, uint32(setThenClear)<<16|3)
	b.Set(Events, 1<<16)
	b.Set(Command, commandStart)
}

func TestOutputAndEventFollowTheCount(t *testing.T) {
	b := newBench(t, true)
	b.Probe.Switch(true)
	b.startPulses(4) // the store's answer is in cycle -1, so count k shows in cycle 2 + 5k
	b.Pass(70)
	changes := b.Probe.Take(nil, b.timers.Draw())
	assert.Equal(t, []wire.Change{
		{At: b.TimeAt(18), Wire: wire.PWM0, High: true}, {At: b.TimeAt(48), Wire: wire.PWM0}, {At: b.TimeAt(68), Wire: wire.PWM0, High: true},
	}, slices.DeleteFunc(changes, func(c wire.Change) bool { return c.Wire != wire.PWM0 }))
	assert.Equal(t, []porttest.Raised{{At: 19}, {At: 69}}, b.Raised)
}

func TestUnwatchedTimerHasNoDeadlineAndCatchesUpAtOnce(t *testing.T) {
	b := newBench(t, false)
	b.startPulses(0)
	assert.Equal(t, bus.Never, b.Due())
	b.Pass(1e15 + 9)
	assert.Equal(t, uint32(7), b.Get(Counter))
	assert.Equal(t, uint32(1), b.TakeLines())
}

func randomWrite(r *rand.Rand) (offset, word uint32) {
	pick := func(choices ...uint32) uint32 { return choices[r.IntN(len(choices))] }
	block := Block * r.Uint32N(timerCount)
	switch r.IntN(8) {
	case 0:
		return Events, r.Uint32()
	case 1, 2:
		input := pick(0, 1, firstOutput+r.Uint32N(16))
		return block + Config, pick(0, 0, 1, 6)<<16 | pick(0, configSawtooth) | pick(0, 0, 0, configReference) | pick(0, r.Uint32N(8))<<8 | input
	case 3:
		return block + Range, pick(r.Uint32N(4), r.Uint32N(40))<<16 | pick(0, r.Uint32N(6))
	case 4, 5:
		return block + Channels + 4*r.Uint32N(channelsPerTimer), r.Uint32N(8)<<16 | r.Uint32N(12)
	}
	return block + Command, pick(commandStart, commandStart, commandStart, commandUpdate, commandArm, r.Uint32N(32))
}

func TestJumpsAreTheSameAsSteps(t *testing.T) {
	events := 0
	for seed := range uint64(30) {
		b, r := newBench(t, seed%2 == 0), rand.New(rand.NewPCG(seed, 1))
		for range 80 {
			if r.IntN(4) == 0 {
				b.setPins(r.Uint32())
			} else {
				b.Set(randomWrite(r))
			}
			b.timers.CatchUp()
			b.TakeLines()
			stepped := b.timers.circuit
			stepped.pins = b.levels
			w := b.timers.walk(&stepped, allTimers)
			b.Pass(1 + bus.Cycle(r.IntN([]int{3, 50, 5000}[r.IntN(3)])))
			for w.now < b.Now {
				w.step()
			}
			for i, timer := range stepped.timers {
				require.Equal(t, uint32(timer.counter), b.Get(Block*uint32(i)+Counter), "seed %d", seed)
			}
			require.Equal(t, stepped.outputs(), b.timers.circuit.outputs(), "seed %d", seed)
			require.Equal(t, uint32(w.fired), b.TakeLines(), "seed %d", seed)
		}
		events += len(b.Raised)
	}
	assert.Greater(t, events, 100)
}
