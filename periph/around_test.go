package periph

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
	"github.com/pulpemu/pulpemu/parts"
	"github.com/pulpemu/pulpemu/periph/internal/control"
	"github.com/pulpemu/pulpemu/periph/internal/events"
	"github.com/pulpemu/pulpemu/periph/internal/gpio"
	"github.com/pulpemu/pulpemu/periph/internal/irq"
	"github.com/pulpemu/pulpemu/periph/internal/master"
	"github.com/pulpemu/pulpemu/periph/internal/port"
	"github.com/pulpemu/pulpemu/periph/internal/pwm"
	"github.com/pulpemu/pulpemu/periph/internal/timer"
	"github.com/pulpemu/pulpemu/periph/internal/udma"
	"github.com/pulpemu/pulpemu/wire"
)

const (
	spiBase bus.Addr = 0x1A102100
	i2cBase bus.Addr = 0x1A102180
	pwmBase bus.Addr = 0x1A105000

	spiList, i2cList = 0x1000, 0x2000
)

// busyBoard is a busy rig with parts, moving pins, and lists that write to the parts and read them.
type busyBoard struct {
	*rig
	lists  map[bus.Addr]uint32
	flash  *parts.Flash
	sensor *parts.Registers
	waves  []wire.Change
}

func newBusyBoard(t *testing.T, seed uint64) *busyBoard {
	b, random := &busyBoard{rig: newBusyRig(t, NewRTL), lists: map[bus.Addr]uint32{}}, rand.New(rand.NewPCG(seed, 9))
	b.flash, _ = parts.NewFlash(parts.MinFlashSize, nil)
	b.sensor, _ = parts.NewRegisters([]byte("a sensor's registers"))
	require.NoError(t, b.AttachSPI(0, b.flash))
	require.NoError(t, b.AttachI2C(0, 0x10, b.sensor))
	var script []wire.Change
	for range 300 {
		script = append(script, wire.Change{At: time.Duration(random.IntN(5e6)), Wire: wire.Wire(random.IntN(2)), High: random.IntN(2) == 0})
	}
	require.NoError(t, b.DrivePins(script, b.cycle))
	b.putList(spiList, random.Uint32N(4), 0x10000000, 0x20070006, 0x90000000, 0xD8000000, 0xE8000004, 0x10000000, 0x200F0200, 0x200F0000, 0x60070003, 0x90000001,
		0x50000000, 0xD0000040, 0xE0000008, 0x10000000, 0x200F0300, 0x200F0000, 0x70070007, 0x90000001)
	b.putList(i2cList, 0xE000000C, 0, 0x70000020, 0x70000001, 0x70000000|random.Uint32N(32), 0x20000000, 0x30000060, 0x50000003,
		0, 0x70000021, 0xC0000002, 0x40000000, 0x60000000, 0x20000000, 0x90000000)
	b.set(udmaBase+udma.EventSelect, 160)
	b.set(eventsBase+0x58, ^uint32(1))
	b.set(pwmBase+pwm.Clocks, 15)
	b.set(controlBase+control.PadFunction, 0x55555555)
	return b
}

func (b *busyBoard) putList(at bus.Addr, commands ...uint32) {
	_, _ = binary.Encode(b.l2[at:], binary.LittleEndian, commands)
	b.lists[at] = 4 * uint32(len(commands))
}

func (b *busyBoard) watch() {
	b.WatchWires(func(w wire.Waveform) { b.waves = append(b.waves, w.Changes...) }, b.cycle)
}

func boardAccess(random *rand.Rand) platform.Access {
	block := pwmBase + pwm.Block*bus.Addr(random.IntN(2))
	a := oneOf(random,
		platform.Access{Addr: udmaBase, Value: oneOf[uint32](random, 7, 7, 7, 1)},
		platform.Access{Addr: oneOf(random, spiBase, i2cBase) + master.Status},
		platform.Access{Addr: oneOf(random, spiBase, i2cBase) + master.Commands + udma.Size},
		platform.Access{Addr: block + pwm.Command, Value: oneOf(random, 1, 1, random.Uint32N(32))},
		platform.Access{Addr: block + pwm.Config, Value: random.Uint32() & 0x31F01 & oneOf[uint32](random, 0x31000, 0x31F01)},
		platform.Access{Addr: block + pwm.Range, Value: (20 + random.Uint32N(300)) << 16},
		platform.Access{Addr: block + pwm.Channels, Value: oneOf[uint32](random, 2, 3)<<16 | random.Uint32N(20)},
		platform.Access{Addr: block + pwm.Counter},
		platform.Access{Addr: pwmBase + pwm.Events, Value: random.Uint32() & 0x30044},
		platform.Access{Addr: gpioBase + 4*gpio.Input},
		platform.Access{Addr: controllerBase + oneOf[bus.Addr](random, irq.Mask, irq.Pending), Value: random.Uint32() & 0xC4068000},
	)
	a.Size, a.Write = 4, a.Value != 0
	return a
}

// act is that of the rig, with the board's devices too.
func (b *busyBoard) act(random *rand.Rand, meddle func(until bus.Cycle)) string {
	seen := b.rig.act(random, meddle)
	meddle(b.cycle)
	if random.IntN(8) == 0 {
		list := oneOf[bus.Addr](random, spiList, i2cList)
		channel := map[bus.Addr]bus.Addr{spiList: spiBase, i2cList: i2cBase}[list] + master.Commands
		for _, store := range [][2]uint32{{udma.Address, uint32(list)}, {udma.Size, b.lists[list]}, {udma.Config, udma.Enable}} {
			b.set(channel+bus.Addr(store[0]), store[1])
			meddle(b.cycle)
		}
	}
	a := boardAccess(random)
	return fmt.Sprintf("%s; %+v: %+v", seen, a, b.try(a))
}

func (b *busyBoard) run(seed uint64, meddle func(until bus.Cycle)) (seen []string) {
	random := rand.New(rand.NewPCG(seed, 1))
	for range 300 {
		seen = append(seen, b.act(random, meddle))
	}
	b.pass(1)
	return append(seen, string(b.flash.Contents()[:256]), string(b.sensor.Contents()))
}

func leaveAlone(bus.Cycle) {}

func requireSame[T comparable](t *testing.T, want, got []T, seed uint64) {
	t.Helper()
	for i := range min(len(want), len(got)) {
		if want[i] != got[i] {
			require.Equal(t, want[i], got[i], "seed %d, item %d", seed, i)
		}
	}
	require.Equal(t, len(want), len(got), "seed %d", seed)
}

func TestWatchingChangesNothingAndSeesTheSameHoweverOften(t *testing.T) {
	moved := map[wire.Wire]int{}
	for seed := range uint64(14) {
		plain, once, often := newBusyBoard(t, seed), newBusyBoard(t, seed), newBusyBoard(t, seed)
		once.watch()
		often.watch()
		want, extra := plain.run(seed, leaveAlone), rand.New(rand.NewPCG(seed, 2))
		requireSame(t, want, once.run(seed, leaveAlone), seed)
		requireSame(t, want, often.run(seed, func(until bus.Cycle) {
			if until > often.cycle {
				at := often.cycle + bus.Cycle(extra.IntN(int(until-often.cycle)))
				often.Peek(boardAccess(extra).Addr, at)
				often.Poll(at)
				often.ShowWires(at)
				often.Restore(often.Snapshot())
			}
		}), seed)
		once.WatchWires(nil, once.cycle)
		often.WatchWires(nil, often.cycle)
		requireSame(t, once.waves, often.waves, seed)
		for _, change := range once.waves {
			moved[change.Wire]++
		}
	}
	for _, w := range []wire.Wire{wire.GPIO0, wire.PWM0, wire.IRQ0 + 14, wire.UARTTx, wire.UARTRx, wire.SPIData0 + 1, wire.I2C0Data} {
		assert.Greater(t, moved[w], 10, "the sequences should move %v", w)
	}
}

func TestReplayRepeatsPinsAndPartsAndShowsNoWireTwice(t *testing.T) {
	for seed := range uint64(5) {
		b := newBusyBoard(t, seed)
		b.watch()
		b.run(seed+100, leaveAlone)
		state, cycle, l2 := b.Snapshot(), b.cycle, bytes.Clone(b.l2)
		first := b.run(seed, leaveAlone)
		b.ShowWires(b.cycle)
		shown := len(b.waves)

		b.Restore(state)
		b.cycle = cycle
		copy(b.l2, l2)
		requireSame(t, first, b.run(seed, leaveAlone), seed)
		b.ShowWires(b.cycle)
		assert.Equal(t, shown, len(b.waves))
	}
}

func TestMastersAskNoSoonerThanPromised(t *testing.T) {
	loses := func(p platform.Port, at bus.Cycle) bool { return (at+bus.Cycle(p))%5 < 2 }
	for seed := range uint64(4) {
		one, other := newBusyBoard(t, seed), newBusyBoard(t, seed)
		stepping, leaping := newArbiter(one.rig, loses), newArbiter(other.rig, loses)
		requireSame(t, one.run(seed, stepping.stepTo), other.run(seed, leaping.leapTo), seed)
		requireSame(t, stepping.grants, leaping.grants, seed)
	}
}

func TestSteadyLoadsOfTheBoardRepeat(t *testing.T) {
	checked := 0
	for seed := range uint64(10) {
		b, random := newBusyBoard(t, seed), rand.New(rand.NewPCG(seed, 8))
		for range 400 {
			b.act(random, leaveAlone)
			load := platform.Access{Addr: boardAccess(random).Addr, Size: 4}
			first := b.try(load)
			if last := port.Earlier(min(b.Steady(load.Addr), b.cycle+5000), 3); last >= b.cycle {
				b.cycle = last
				require.Equal(t, first, b.try(load), "seed %d, %v", seed, load.Addr)
				checked++
			}
		}
	}
	assert.Greater(t, checked, 1000)
}

func TestWildCommandsNeitherPanicNorHang(t *testing.T) {
	for seed := range uint64(40) {
		b, random := newBusyBoard(t, seed), rand.New(rand.NewPCG(seed, 5))
		b.watch()
		b.set(udmaBase, 7)
		for _, list := range []bus.Addr{spiList, i2cList} {
			commands := make([]uint32, 40)
			for i := range commands {
				commands[i] = random.Uint32() & oneOf[uint32](random, 0xFFFF0303, 0xF0070003, 0xF0000007)
			}
			b.putList(list, commands...)
		}
		for range 60 {
			b.act(random, leaveAlone)
			b.try(platform.Access{Addr: oneOf(random, spiBase, i2cBase) + 4*bus.Addr(random.IntN(14)), Size: 4, Write: true, Value: random.Uint32N(64)})
		}
		b.ShowWires(b.cycle)
		require.True(t, slices.IsSortedFunc(b.waves, func(a, b wire.Change) int { return int(a.At - b.At) }))
	}
}

func newButtonRig(t *testing.T, m maker) *rig {
	r := newRig(t, m)
	require.NoError(t, r.DrivePins([]wire.Change{{At: 7 * time.Millisecond, Wire: wire.GPIO0 + 3, High: true}}, 0))
	r.set(gpioBase+4*gpio.Enable, 1<<3)
	r.set(gpioBase+4*gpio.TypeLow, 1<<6)
	r.set(gpioBase+4*gpio.InterruptEnable, 1<<3)
	r.set(controllerBase+irq.Mask, 1<<lineGPIO)
	return r
}

func TestAPinWakesTheCoreAtItsTimeWhateverTheClockDoes(t *testing.T) {
	eachModel(t, func(t *testing.T, m maker) {
		r := newButtonRig(t, m)
		r.set(controlBase+control.PadFunction, 1<<6)
		r.set(fllBase+4, 0xC8000BB8)
		request := r.sleep()
		require.NoError(t, request.Err)
		assert.InDelta(t, 7*time.Millisecond+40, r.TimeAt(request.Since), 45)
		assert.Equal(t, uint32(1<<3), r.get(gpioBase+4*gpio.Input))
		r.set(controllerBase+irq.Pending, 0)
		assert.ErrorContains(t, r.sleep().Err, "the pins' input has ended")
	})
	assert.ErrorContains(t, newButtonRig(t, NewRTL).sleep().Err, "the pad of gpio3 is not set to function 1")
}

func TestAPinStartsTheTimerAndClocksTheAdvancedTimer(t *testing.T) {
	r := newButtonRig(t, NewRTL)
	r.set(controlBase+control.PadFunction, 1<<6)
	r.set(eventsBase+events.SelectLow, 139)
	r.set(timerBase+timer.Config, 8)
	r.set(pwmBase+pwm.Clocks, 1)
	r.set(pwmBase+pwm.Config, 1<<12|2<<8|3) // counts while the pin is high
	r.set(pwmBase+pwm.Range, 0xFFFF<<16)
	r.set(pwmBase+pwm.Command, 1)
	const pressed = 350_000
	r.cycle = pressed + 1000
	assert.InDelta(t, 1000, r.get(timerBase+timer.Count), 3)
	r.cycle = pressed + 2000
	assert.Equal(t, uint32(1999), r.get(pwmBase+pwm.Counter))
}

func TestAMaskedLineIsDrawnWhenItRose(t *testing.T) {
	eachModel(t, func(t *testing.T, m maker) {
		var rises []time.Duration
		for _, mask := range []uint32{0, 1 << lineTimerLow} {
			r := newRig(t, m)
			r.WatchWires(func(w wire.Waveform) {
				for _, change := range w.Changes {
					if change.Wire == wire.IRQ0+lineTimerLow && change.High {
						rises = append(rises, change.At)
					}
				}
			}, 0)
			r.set(controllerBase+irq.Mask, mask)
			r.set(timerBase+timer.Compare, 1000)
			r.set(timerBase+timer.Config, 5)
			r.pass(5000)
			r.ShowWires(r.cycle)
		}
		require.Len(t, rises, 2)
		assert.Equal(t, rises[1], rises[0])
	})
}
