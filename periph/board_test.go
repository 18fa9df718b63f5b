package periph

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
	"github.com/pulpemu/pulpemu/periph/internal/control"
	"github.com/pulpemu/pulpemu/periph/internal/events"
	"github.com/pulpemu/pulpemu/periph/internal/gpio"
	"github.com/pulpemu/pulpemu/periph/internal/irq"
	"github.com/pulpemu/pulpemu/periph/internal/port"
	"github.com/pulpemu/pulpemu/periph/internal/timer"
	"github.com/pulpemu/pulpemu/periph/internal/uart"
	"github.com/pulpemu/pulpemu/periph/internal/udma"
)

func oneOf[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// plausibleAccess keeps to values that make the devices work, and work together.
func plausibleAccess(random *rand.Rand) platform.Access {
	half := bus.Addr(4 * random.IntN(2))
	direction := bus.Addr(udma.ChannelBlock * random.IntN(2))
	lines := random.Uint32() & (3<<lineTimerLow | 1<<lineAdvancedTimer | 1<<lineGPIO | 1<<lineEvents | 1<<lineOverflow | random.Uint32()&(1<<lineReference))
	type store struct {
		addr  bus.Addr
		value uint32
	}
	s := oneOf(random,
		store{timerBase + timer.Config + half, random.Uint32()&0x3FF | oneOf[uint32](random, 0, 1, 1, timer.Wide)},
		store{timerBase + timer.Count + half, uint32(random.IntN(8) - 4)},
		store{timerBase + timer.Compare + half, oneOf(random, random.Uint32N(4), random.Uint32N(3000))},
		store{timerBase + oneOf[bus.Addr](random, timer.Start, timer.Reset) + half, 1},
		store{controllerBase + irq.Mask, lines},
		store{controllerBase + irq.Pending, 0},
		store{controllerBase + irq.Pending + irq.Clear, lines},
		store{controllerBase + irq.FIFO, 0},
		store{eventsBase + events.Raise, random.Uint32() & random.Uint32()},
		store{eventsBase + oneOf[bus.Addr](random, 0x04, 0x08, 0x14, 0x18), random.Uint32()},
		store{eventsBase + oneOf[bus.Addr](random, 0x78, events.SelectLow, events.SelectHigh), oneOf[uint32](random, 1, 161, 168)},
		store{gpioBase + bus.Addr(4*random.IntN(gpio.Registers)), random.Uint32()},
		store{controlBase + control.PadFunction, 0x55555555},
		store{udmaBase, 7},
		store{uartBase + uart.Setup, random.Uint32N(20)<<16 | random.Uint32N(32) | oneOf[uint32](random, 0, 0x300, 0x300, 0x300)},
		store{uartBase + direction + udma.Address, uint32(bus.L2Base) + random.Uint32N(64)},
		store{uartBase + direction + udma.Size, random.Uint32N(50)},
		store{uartBase + direction + udma.Config, oneOf[uint32](random, 16, 16, 16, 17, udma.Abort)},
		store{uartBase + oneOf[bus.Addr](random, uart.Status, uart.Valid, uart.Data), 0},
		store{stdoutPort, random.Uint32()},
	)
	if random.IntN(3) == 0 {
		master, pwm := uartBase+udma.Block*bus.Addr(1+random.IntN(2)), pwmBase+0x40*bus.Addr(random.IntN(2))
		commands := master + 2*udma.ChannelBlock
		s = oneOf(random,
			store{udmaBase, oneOf[uint32](random, 7, 7, 7, 1)},
			store{master + direction + udma.Size, random.Uint32N(20)},
			store{master + direction + udma.Config, udma.Enable | random.Uint32N(3)<<1},
			store{commands + udma.Address, commandsAt(master) + 4*random.Uint32N(commandWords/2)},
			store{commands + udma.Size, 4 * random.Uint32N(commandWords/2)},
			store{commands + udma.Config, udma.Enable},
			store{pwmBase + oneOf[bus.Addr](random, 0x100, 0x104), random.Uint32() & 0xF777F},
			store{pwm, oneOf[uint32](random, 1, 1, 2, 4, 8)},
			store{pwm + 4, random.Uint32() & 0x31F01},
			store{pwm + oneOf[bus.Addr](random, 0x08, 0x0C, 0x2C), random.Uint32() & 0x1F7000F},
		)
	}
	if random.IntN(100) == 0 {
		s = store{fllBase + 4 + 4*half, oneOf[uint32](random, 0xC54C05F5, 0xC8000BB8, 0x0D900000, 0x84000300)}
	}
	return platform.Access{Addr: s.addr, Size: 4, Write: random.IntN(3) > 0, Value: s.value}
}

// act does one random thing, and describes all that the guest could see of it.
func (r *rig) act(random *rand.Rand, meddle func(until bus.Cycle)) string {
	until := r.cycle + oneOf(random, 0, 1, bus.Cycle(random.IntN(40)), bus.Cycle(random.IntN(5000)))
	meddle(until)
	r.cycle = until
	if random.IntN(4) > 0 {
		a := plausibleAccess(random)
		return fmt.Sprintf("%+v: %+v", a, r.try(a))
	}
	request := r.poll()
	if request.Raised {
		r.Acknowledge(request.Line, r.cycle)
		r.cycle += 2
	}
	return fmt.Sprint(r.cycle, request.Raised, request.Line, request.Since, request.Err, r.TimeAt(r.cycle), string(r.l2[:128]))
}

const (
	lineAdvancedTimer = 17
	commandWords      = 64
)

// commandsAt is where in L2 a busy rig has the commands for SPI or I2C.
func commandsAt(master bus.Addr) uint32 { return 8 * uint32(master-udmaBase) }

func newBusyRig(t *testing.T, m maker) *rig {
	r, random := newRig(t, m), rand.New(rand.NewPCG(1, 1))
	for i, commands := range [][]uint32{
		{0x00000002, 0x10000000, 0x2007009F, 0x60070001, 0x70070002, 0xD0000020, 0xD8000001, 0xE0000003, 0xE8000002, 0x90000001},
		{0xE0000004, 0x00000000, 0x700000A0, 0x80000000, 0x40000000, 0x30000020, 0x50000002, 0x58000002, 0x20000000, 0x90000000},
	} {
		list := r.l2[commandsAt(uartBase+udma.Block*bus.Addr(1+i)):]
		for n := range commandWords {
			binary.LittleEndian.PutUint32(list[4*n:], oneOf(random, commands...))
		}
	}
	r.link.input = bytes.Repeat([]byte("some input, "), 40)
	r.openUART(3, eightBitsBothWays)
	r.set(udmaBase, 7)
	for master := uartBase + udma.Block; master <= uartBase+2*udma.Block; master += udma.Block {
		r.set(master+2*udma.ChannelBlock+udma.Address, commandsAt(master))
		r.set(master+2*udma.ChannelBlock+udma.Size, 4*commandWords)
	}
	r.set(uartBase+uart.Receive, uint32(bus.L2Base))
	r.set(uartBase+uart.Transmit, uint32(bus.L2Base))
	return r
}

func TestPollsPeeksAndSnapshotsChangeNothing(t *testing.T) {
	eachModel(t, func(t *testing.T, m maker) {
		echoed := 0
		for seed := range uint64(10) {
			plain, watched := newBusyRig(t, m), newBusyRig(t, m)
			watched.link.slowEvery = 3
			extra := rand.New(rand.NewPCG(seed, 2))
			meddle := func(until bus.Cycle) {
				for at := watched.cycle; at < until; at += 1 + bus.Cycle(extra.IntN(int(until-at))) {
					watched.Peek(plausibleAccess(extra).Addr, at)
					watched.Poll(at)
					watched.Restore(watched.Snapshot())
				}
			}
			one, other := rand.New(rand.NewPCG(seed, 1)), rand.New(rand.NewPCG(seed, 1))
			for step := range 400 {
				require.Equal(t, plain.act(one, func(bus.Cycle) {}), watched.act(other, meddle), "seed %d, step %d", seed, step)
			}
			for _, r := range []*rig{plain, watched} {
				r.Poll(r.cycle)
				require.NoError(t, r.Flush())
			}
			require.Equal(t, plain.link.String(), watched.link.String())
			echoed += plain.link.Len()
		}
		assert.Greater(t, echoed, 200, "the sequences should keep the UART busy")
	})
}

func TestReplayRepeatsLiveInputAndNoOutput(t *testing.T) {
	eachModel(t, func(t *testing.T, m maker) {
		for seed := range uint64(20) {
			r := newBusyRig(t, m)
			r.goLive()
			r.link.slowEvery = 23
			state, cycle, l2 := r.Snapshot(), r.cycle, bytes.Clone(r.l2)
			run := func() (seen []string) {
				random := rand.New(rand.NewPCG(seed, 1))
				for range 400 {
					seen = append(seen, r.act(random, func(bus.Cycle) {}))
				}
				require.NoError(t, r.Flush())
				return append(seen, r.stdout.String(), r.link.String(), fmt.Sprint(r.link.asks))
			}
			first := run()
			r.Restore(state)
			r.cycle = cycle
			copy(r.l2, l2)
			require.Equal(t, first, run(), "seed %d", seed)
		}
	})
}

func TestNothingChangesBeforeUntil(t *testing.T) {
	eachModel(t, func(t *testing.T, m maker) {
		for seed := range uint64(20) {
			r := newBusyRig(t, m)
			check := func(until bus.Cycle) {
				for at := r.cycle; at < until; {
					promise := r.Poll(at)
					require.Greater(t, promise.Until, at)
					if at = promise.Until; at >= until {
						break
					}
					// Reading PENDING makes every lazy source catch up.
					pending, _ := r.Peek(controllerBase+irq.Pending, at-1+r.pollLead)
					mask, known := r.hub.Lines()
					require.Equal(t, known&mask, pending&mask, "seed %d", seed)
				}
			}
			random := rand.New(rand.NewPCG(seed, 3))
			for range 300 {
				r.act(random, check)
			}
		}
	})
}

func TestWildAccessesNeitherPanicNorHang(t *testing.T) {
	bases := []bus.Addr{
		0x10000000, 0x1A000000, fllBase, gpioBase, udmaBase, uartBase, uartBase, uartBase, cameraBase, udmaBase + 0x880, controlBase,
		0x1A105000, eventsBase, controllerBase, timerBase, timerBase, stdoutPort, 0x1A110000, 0x1A190800, 0xFFFFF000,
	}
	eachModel(t, func(t *testing.T, m maker) {
		for seed := range uint64(20) {
			r, random := newBusyRig(t, m), rand.New(rand.NewPCG(seed, 4))
			for range 1000 {
				a := platform.Access{
					Addr:  oneOf(random, bases...) + bus.Addr(random.IntN(oneOf(random, 0x10, 0x40, 0x40, 0x100, 0x1000))),
					Write: random.IntN(4) > 0,
					Value: oneOf(random, 0, ^uint32(0), random.Uint32(), random.Uint32(), random.Uint32N(256), 1<<random.IntN(32)),
				}
				if a.Size = 4 - uint8(a.Addr%4); random.IntN(4) > 0 {
					a.Addr, a.Size = a.Addr&^3, 4
				}
				r.try(a)
				r.Peek(a.Addr, r.cycle)
				request := r.Sleep(r.cycle)
				require.Greater(t, request.Until, r.cycle)
				if request.Raised {
					r.Acknowledge(request.Line, r.cycle)
				}
				before := r.TimeAt(r.cycle)
				r.cycle = min(request.Until, r.cycle+1<<random.IntN(44)) + 1
				require.GreaterOrEqual(t, r.TimeAt(r.cycle), before)
			}
			r.Drain()
		}
	})
}

func TestPollJustBeforeTheAnswerSeesTheOldRequest(t *testing.T) {
	r := newRig(t, NewRTL)
	r.set(controllerBase+irq.Mask, 8)
	answer := r.cycle + 2
	r.set(controllerBase+irq.Pending+irq.Set, 8)
	assert.Equal(t, platform.Request{Until: answer + 1, Asks: bus.Never}, r.Poll(answer).Request)
	assert.Equal(t, platform.Request{Raised: true, Line: 3, Since: answer + 1, LineSince: answer + 1, Until: bus.Never, Asks: bus.Never}, r.Poll(answer+1).Request)
}

// tickOnce is the board's part in one FreeRTOS tick.
func (r *rig) tickOnce(until bus.Cycle) bus.Cycle {
	r.Acknowledge(r.Poll(until).Line, until+2)
	return r.Poll(until + 300).Until
}

func newTickingRig(t testing.TB, m maker) (r *rig, until bus.Cycle) {
	r = newRig(t, m)
	r.closeLoop(coreFLL)
	r.closeLoop(peripheralFLL)
	r.startTick()
	return r, r.Poll(r.cycle).Until
}

func TestTicksAreTheOnlyDeadlinesAndAllocateNothing(t *testing.T) {
	eachModel(t, func(t *testing.T, m maker) {
		r, until := newTickingRig(t, m)
		start := r.TimeAt(until)
		assert.Zero(t, testing.AllocsPerRun(1023, func() { until = r.tickOnce(until) }))
		assert.InDelta(t, time.Second, r.TimeAt(until)-start, 100)
	})
}

func TestSteadyLoadsRepeat(t *testing.T) {
	eachModel(t, func(t *testing.T, m maker) {
		checked := 0
		for seed := range uint64(20) {
			r, random := newBusyRig(t, m), rand.New(rand.NewPCG(seed, 8))
			for range 400 {
				r.act(random, func(bus.Cycle) {})
				load := platform.Access{Addr: plausibleAccess(random).Addr, Size: 4}
				first := r.try(load)
				// The last grant whose answer comes before the promise runs out.
				if last := port.Earlier(min(r.Steady(load.Addr), r.cycle+5000), 3); first.Err == nil && last >= r.cycle {
					r.cycle = last
					require.Equal(t, first, r.try(load), "seed %d, %v", seed, load.Addr)
					checked++
				}
			}
		}
		assert.Greater(t, checked, 2000)
	})
}
