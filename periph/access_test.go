package periph

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
	"github.com/pulpemu/pulpemu/periph/internal/events"
	"github.com/pulpemu/pulpemu/periph/internal/irq"
	"github.com/pulpemu/pulpemu/periph/internal/uart"
	"github.com/pulpemu/pulpemu/periph/internal/udma"
)

func TestUnmappedAccessWarnsOncePerPCUpToACap(t *testing.T) {
	r := newRig(t, NewRTL)
	assert.EqualValues(t, uint32(busErrorWord), r.get(0x1B000000))
	r.get(0x1B000004)
	assert.Equal(t, []string{"a 4-byte load from 0x1b000000 is unmapped and reads 0xbadcab1e"}, r.said)
	for range 100 {
		r.pc += 4
		r.set(0x80000000, 1)
	}
	require.Len(t, r.said, mostUnmappedWarnings+1)
	assert.Equal(t, "further unmapped accesses are not reported", r.said[mostUnmappedWarnings])
}

func TestAccessesThatWouldHang(t *testing.T) {
	for _, c := range []struct {
		model maker
		addr  bus.Addr
		size  uint8
		want  string
	}{
		{NewRTL, 0x1A107000, 4, "0x1a107000 would hang the chip"},
		{NewRTL, 0x1A3FFFFC, 4, "would hang the chip"},
		{NewRTL, udmaBase + 0x900, 4, "would hang the chip"},
		{NewRTL, fllBase + 0x40, 4, "would hang the chip"},
		{NewRTL, 0x10000000, 4, "cluster port"},
		{NewGVSoC, 0x8000, 4, "0x00008000 is unmapped"},
		{NewGVSoC, 0x1A109000, 4, "is unmapped"},
		{NewGVSoC, 0x1A105000, 4, "advanced timer"},
		{NewGVSoC, gpioBase + 0x10, 4, "refused by GPIO"},
		{NewGVSoC, controllerBase, 1, "refused by the interrupt controller"},
		{NewGVSoC, controllerBase + irq.Set, 4, "refused by the interrupt controller"},
		{NewGVSoC, eventsBase + events.Overflow, 4, "refused by the event generator"},
		{NewGVSoC, uartBase + uart.Valid, 4, "refused by the UART"},
	} {
		r := newRig(t, c.model)
		r.set(udmaBase, 1)
		assert.ErrorContains(t, r.try(platform.Access{Addr: c.addr, Size: c.size}).Err, c.want)
	}
}

func TestFetchOutsideL2(t *testing.T) {
	r := newRig(t, NewRTL)
	high, err := r.Fetch(2)
	require.NoError(t, err)
	assert.EqualValues(t, 0xBADC, high)
	_, err = r.Fetch(0x1A000080)
	assert.ErrorContains(t, err, "boot ROM")
	_, err = newRig(t, NewGVSoC).Fetch(0x8000)
	assert.ErrorContains(t, err, "unmapped")
}

func TestWaitingOnAnAbsentDeviceNamesIt(t *testing.T) {
	eachModel(t, func(t *testing.T, m maker) {
		for _, polled := range []bus.Addr{cameraBase + udma.Config, controllerBase + irq.Pending} {
			r := newRig(t, m)
			r.set(cameraBase+udma.Config, udma.Enable)
			assert.EqualValues(t, udma.Enable, r.get(cameraBase+udma.Config))
			require.Len(t, r.said, 1)
			assert.Contains(t, r.said[0], "the camera interface, which is not modelled")
			assert.ErrorContains(t, r.sleep().Err, "the camera interface, which is not modelled (written at pc 0x1c008080)")

			var err error
			for i := 0; i < mostFutileReads && err == nil; i++ {
				err = r.try(platform.Access{Addr: polled, Size: 4}).Err
			}
			assert.ErrorContains(t, err, "the camera interface, which is not modelled")
		}
	})
}

func TestDeadlockNamesTheMaskedLine(t *testing.T) {
	eachModel(t, func(t *testing.T, m maker) {
		r := newRig(t, m)
		r.startTick()
		assert.NoError(t, r.Idle(r.cycle))
		r.set(controllerBase+irq.Mask, 1<<7)
		assert.ErrorContains(t, r.sleep().Err, "about to be pending but masked: line 10 (timer); nothing will raise line 7")
		r.pass(100_000)
		assert.ErrorContains(t, r.sleep().Err, ": pending but masked: line 10 (timer)")
		assert.ErrorContains(t, r.Idle(r.cycle), ": pending but masked: line 10 (timer)")
	})
}

func TestEventsBehindAMaskedLineDoNotHideADeadlock(t *testing.T) {
	eachModel(t, func(t *testing.T, m maker) {
		r := newRig(t, m)
		for word := range bus.Addr(8) {
			r.set(eventsBase+events.Masks+4*word, 0)
		}
		assert.ErrorContains(t, r.sleep().Err, "line 26 (SoC events)")
	})
}

func TestSnapshotsKeepTheClusterL1(t *testing.T) {
	const addr = 0x10000100
	r := newRig(t, NewGVSoC)
	assert.EqualValues(t, 0x57575757, r.get(addr))
	r.set(addr, 1)
	state := r.Snapshot()
	for range 2 {
		r.set(addr, 2)
		r.Restore(state)
		assert.EqualValues(t, 1, r.get(addr))
	}
}

// latch keeps the last value written, plus its offset.
type latch struct{ value uint32 }

func (l *latch) Read(uint32, uint8, bus.Cycle) (uint32, error) { return l.value, nil }

func (l *latch) Write(offset uint32, _ uint8, value uint32, _ bus.Cycle) error {
	if value == 0 {
		return errors.New("zero is not allowed")
	}
	l.value = value + offset
	return nil
}

func TestAttach(t *testing.T) {
	eachModel(t, func(t *testing.T, m maker) {
		r := newRig(t, m)
		require.NoError(t, r.Attach(cameraBase, udma.Block, &latch{}))
		r.set(cameraBase+8, 0x100)
		assert.EqualValues(t, 0x108, r.get(cameraBase))
		assert.Empty(t, r.said)
		assert.ErrorContains(t, r.try(platform.Access{Addr: cameraBase, Size: 4, Write: true}).Err, "zero is not allowed")

		for base, want := range map[bus.Addr]string{
			cameraBase + 4: "overlaps the one at", eventsBase + 8: "overlaps the event generator", bus.L2Base - 4: "overlaps L2",
			0x100: "alias", 0x20000001: "whole words", 0xFFFFFFFC: "past the end",
		} {
			assert.ErrorContains(t, r.Attach(base, 8, &latch{}), want)
		}
	})
}

func TestStrayAccessesAreObserved(t *testing.T) {
	eachModel(t, func(t *testing.T, m maker) {
		r := newRig(t, m)
		require.NoError(t, r.Attach(0x20000000, 4, &latch{}))
		var seen []bus.Addr
		r.ObserveStray(func(_, addr bus.Addr) { seen = append(seen, addr) })
		for _, addr := range []bus.Addr{0x1A107000, 0x20000000, 0x20000004, cameraBase, gpioBase} {
			r.try(platform.Access{Addr: addr, Size: 4})
		}
		assert.Equal(t, []bus.Addr{0x1A107000, 0x20000004}, seen)
	})
}
