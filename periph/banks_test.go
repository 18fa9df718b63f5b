package periph

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
	"github.com/pulpemu/pulpemu/periph/internal/uart"
)

// arbiter stands in for that of the core. It has seen the cycles before at.
type arbiter struct {
	*rig
	ports  platform.Ports
	at     bus.Cycle
	loses  func(platform.Port, bus.Cycle) bool
	grants []string
}

func newArbiter(r *rig, loses func(platform.Port, bus.Cycle) bool) *arbiter {
	return &arbiter{rig: r, ports: r.Contend(), at: r.cycle, loses: loses}
}

func neverLoses(platform.Port, bus.Cycle) bool { return false }

func (a *arbiter) arbitrate() (next bus.Cycle) {
	asks, next := a.ports.Asks(a.at)
	for p := range platform.NumPorts {
		if asks[p].Asking && !a.loses(p, a.at) {
			a.ports.Grant(p, a.at)
			a.grants = append(a.grants, fmt.Sprint(a.at, p, asks[p].Addr))
		}
	}
	a.at++
	return next
}

func (a *arbiter) stepTo(until bus.Cycle) {
	for a.at <= until {
		a.arbitrate()
	}
}

// leapTo looks only at the cycles that the board names.
func (a *arbiter) leapTo(until bus.Cycle) {
	for next := a.Poll(a.at - 1).Asks; next <= until; next = a.arbitrate() {
		a.at = max(a.at, next)
		if a.at > until {
			break
		}
	}
	a.at = until + 1
}

func TestGrantingAtOnceIsTheSameAsNoArbiter(t *testing.T) {
	for seed := range uint64(10) {
		plain, a := newBusyRig(t, NewRTL), newArbiter(newBusyRig(t, NewRTL), neverLoses)
		one, other := rand.New(rand.NewPCG(seed, 1)), rand.New(rand.NewPCG(seed, 1))
		for step := range 400 {
			require.Equal(t, plain.act(one, func(bus.Cycle) {}), a.act(other, a.leapTo), "seed %d, step %d", seed, step)
		}
	}
}

func TestNoAskComesBeforeItsPromise(t *testing.T) {
	loses := func(p platform.Port, at bus.Cycle) bool { return (at+bus.Cycle(p))%5 < 2 }
	grants := 0
	for seed := range uint64(10) {
		stepping, leaping := newArbiter(newBusyRig(t, NewRTL), loses), newArbiter(newBusyRig(t, NewRTL), loses)
		one, other := rand.New(rand.NewPCG(seed, 1)), rand.New(rand.NewPCG(seed, 1))
		for step := range 400 {
			require.Equal(t, stepping.act(one, stepping.stepTo), leaping.act(other, leaping.leapTo), "seed %d, step %d", seed, step)
		}
		require.Equal(t, stepping.grants, leaping.grants, "seed %d", seed)
		grants += len(stepping.grants)
	}
	assert.Greater(t, grants, 1000)
}

func TestOnlyATransferPromisesAnAsk(t *testing.T) {
	a := newArbiter(newRig(t, NewRTL), neverLoses)
	a.openUART(99, eightBitsBothWays)
	a.startTick()
	assert.Equal(t, bus.Never, a.poll().Asks)

	a.startTransfer(uart.Transmit, 0, 10)
	answer := a.cycle - 1
	assert.Equal(t, answer+3, a.poll().Asks)
	a.stepTo(answer + 1100)
	assert.Len(t, a.grants, 10)
	request := a.Poll(a.at)
	assert.Equal(t, bus.Never, request.Asks, "though bytes are yet to be sent, and the tick runs")
	assert.Less(t, request.Until, a.at+1000)
}

func TestQuietWordsLeaveTheRequestAsItIs(t *testing.T) {
	eachModel(t, func(t *testing.T, m maker) {
		quiet := 0
		for seed := range uint64(10) {
			r, random := newBusyRig(t, m), rand.New(rand.NewPCG(seed, 6))
			r.Contend()
			for range 500 {
				r.act(random, func(bus.Cycle) {})
				r.cycle += 8
				before, a := r.poll(), plausibleAccess(random)
				_, wait, outcome := r.Word(a.Addr, a.Write, a.Value, r.cycle, r.pc)
				if r.cycle += wait + 2; outcome != platform.Quiet || before.Until <= r.cycle {
					continue
				}
				after := r.Poll(r.cycle)
				require.GreaterOrEqual(t, after.Until, before.Until, "seed %d, %+v", seed, a)
				require.GreaterOrEqual(t, after.Asks, before.Asks, "seed %d, %+v", seed, a)
				after.Until, after.Asks = before.Until, before.Asks
				require.Equal(t, before, after, "seed %d, %+v", seed, a)
				quiet++
			}
		}
		assert.Greater(t, quiet, 500)
	})
}

func TestLostAskWaitsForAnArbiterThatIsFiveCyclesBehind(t *testing.T) {
	r := newRig(t, NewRTL)
	first := bus.Never
	a := newArbiter(r, func(_ platform.Port, at bus.Cycle) bool { return at <= first+1 })
	a.openUART(99, eightBitsBothWays)
	a.startTransfer(uart.Transmit, 0, 1)
	first = a.poll().Asks
	a.stepTo(first)
	a.Poll(a.at + 5)
	a.stepTo(first + 20)
	assert.Equal(t, []string{fmt.Sprint(first+2, platform.ReadPort, bus.L2Base)}, a.grants)
}
