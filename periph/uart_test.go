package periph

import (
	"bytes"
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/fll"
	"github.com/pulpemu/pulpemu/periph/internal/irq"
	"github.com/pulpemu/pulpemu/periph/internal/uart"
	"github.com/pulpemu/pulpemu/periph/internal/udma"
)

func (r *rig) sendAndTime(text string) (times []bus.Cycle) {
	copy(r.l2, text)
	r.ObserveOutput(func(at bus.Cycle, _ byte) { times = append(times, at) })
	r.startTransfer(uart.Transmit, 0, uint32(len(text)))
	r.pass(1_000_000)
	require.NoError(r.t, r.Flush())
	return times
}

func TestChipFrameTiming(t *testing.T) {
	r := newRig(t, NewRTL)
	r.openUART(433, eightBitsBothWays)
	answer := r.cycle + 2*3 + 2
	first := answer + 11 + 4341
	assert.Equal(t, []bus.Cycle{first, first + 4342, first + 2*4342}, r.sendAndTime("abc"))
	assert.Equal(t, "abc", r.link.String())
}

func TestBaudRateFollowsThePeripheralClock(t *testing.T) {
	eachModel(t, func(t *testing.T, m maker) {
		r := newRig(t, m)
		r.closeLoop(peripheralFLL)
		r.set(fllBase+4, fll.ClosedLoop|2<<26|6000)
		r.pass(1_000_000)
		r.openUART(433, eightBitsBothWays)
		times := r.sendAndTime("twenty-one characters")
		assert.InEpsilon(t, float64(200*time.Second/115200), float64(r.TimeAt(times[20])-r.TimeAt(times[0])), 0.005)
	})
}

func TestDrainFinishesEvenAContinuousTransfer(t *testing.T) {
	eachModel(t, func(t *testing.T, m maker) {
		r := newRig(t, m)
		text := "more than either model reads ahead of the wire"
		copy(r.l2, text)
		r.openUART(433, eightBitsBothWays)
		r.set(uartBase+uart.Transmit+udma.Address, uint32(bus.L2Base))
		r.set(uartBase+uart.Transmit+udma.Size, uint32(len(text)))
		r.set(uartBase+uart.Transmit+udma.Config, udma.Enable|udma.Continuous)
		r.Drain()
		require.NoError(t, r.Flush())
		assert.Equal(t, text, r.link.String())
	})
}

func TestReceiveWritesOnlyItsBytesAtTheBaudRate(t *testing.T) {
	eachModel(t, func(t *testing.T, m maker) {
		r := newRig(t, m)
		r.link.input = []byte("abcdefgh")
		copy(r.l2, "........")
		r.openUART(98, eightBitsBothWays)
		r.pass(1_000_000)
		assert.Zero(t, r.link.asks, "an enabled receiver with no transfer leaves the host alone")

		r.startTransfer(uart.Receive, 0, 6)
		start := r.cycle
		assert.Equal(t, eventReceived, r.awaitEvent())
		assert.InDelta(t, float64(6*10*99), float64(r.cycle-start), 70)
		assert.Equal(t, "abcdef..", string(r.l2[:8]))

		r.startTransfer(uart.Receive, 0, 6)
		assert.ErrorContains(t, r.sleep().Err, "the UART's input has ended")
		assert.Equal(t, "ghcdef..", string(r.l2[:8]))
	})
}

func TestPolledReceive(t *testing.T) {
	r := newRig(t, NewRTL)
	r.link.input = []byte("xyz")
	r.openUART(9, eightBitsBothWays|uart.Polled)
	r.pass(10_000)
	assert.Zero(t, r.link.asks, "the firmware has not looked yet")
	poll := func() {
		for start := r.cycle; r.get(uartBase+uart.Valid) == 0; {
			require.Less(t, r.cycle, start+110)
		}
	}
	poll()
	r.pass(10_000)
	assert.EqualValues(t, 'x', r.get(uartBase+uart.Data))

	poll()
	r.set(uartBase+uart.Setup, eightBitsBothWays)
	r.startTransfer(uart.Receive, 0, 2)
	r.awaitEvent()
	assert.Equal(t, "yz", string(r.l2[:2]), "a byte that was not read goes to the next transfer")
}

func TestReplyIsOutBeforeTheHostIsAwaited(t *testing.T) {
	eachModel(t, func(t *testing.T, m maker) {
		r := newRig(t, m)
		r.link.open = true
		copy(r.l2, "prompt> ")
		r.openUART(9, eightBitsBothWays)
		r.startTransfer(uart.Receive, 64, 1)
		r.startTransfer(uart.Transmit, 0, 8)
		for r.link.asks == 0 {
			r.pass(1)
		}
		assert.Equal(t, "prompt> ", r.link.String())
	})
}

func TestFirmwareThatNeverStopsSendingStillReceives(t *testing.T) {
	r := newRig(t, NewRTL)
	r.link.input = []byte("q")
	r.openUART(9, eightBitsBothWays)
	r.set(uartBase+uart.Transmit+udma.Config, udma.Enable|udma.Continuous)
	r.startTransfer(uart.Receive, 64, 1)
	r.pass(1_000_000)
	assert.EqualValues(t, 'q', r.l2[64])
}

func TestSilentPipeIsAwaitedOnce(t *testing.T) {
	r := newRig(t, NewRTL)
	r.link.open = true
	r.openUART(9, eightBitsBothWays)
	r.startTransfer(uart.Receive, 0, 1)
	r.pass(1_000_000)
	assert.Equal(t, pipePatience, r.link.waited)
	require.Len(t, r.said, 1)
	assert.Contains(t, r.said[0], "no UART input for 5s")

	r.link.input = []byte("l")
	r.awaitEvent()
	assert.EqualValues(t, 'l', r.l2[0])
}

func TestForgottenInputIsOfferedAgain(t *testing.T) {
	r := newRig(t, NewRTL)
	r.link.input = []byte("abcd")
	r.openUART(9, eightBitsBothWays)
	state, cycle := r.Snapshot(), r.cycle
	for _, size := range []uint32{3, 4} {
		r.Restore(state)
		r.cycle = cycle
		r.ForgetFuture()
		r.set(stdoutPort, '0'+size)
		r.startTransfer(uart.Receive, 4*size, size)
		r.awaitEvent()
	}
	require.NoError(t, r.Flush())
	assert.Equal(t, "abc\x00abcd", string(r.l2[12:20]))
	assert.Equal(t, "34", r.stdout.String())
}

func TestTransferOutsideL2EndsTheRun(t *testing.T) {
	r := newRig(t, NewGVSoC)
	r.openUART(9, eightBitsBothWays)
	r.startTransfer(uart.Transmit, 1<<20, 4)
	assert.ErrorContains(t, r.sleep().Err, "0x1c100000, which is not in L2")
}

func TestBothRoutesKeepTheirOrder(t *testing.T) {
	link := &fakeLink{}
	l2 := []byte("uart")
	r := &rig{t: t, Board: NewRTL(Config{RAM: bus.NewRAM(l2, nil), Stdout: link, UART: link})}
	r.openUART(9, eightBitsBothWays)
	r.Print([]byte("<"))
	r.startTransfer(uart.Transmit, 0, 4)
	r.cycle += 1000
	r.set(stdoutPort, '>')
	assert.Zero(t, bytes.Count(link.Bytes(), []byte(">")), "output is buffered")
	require.NoError(t, r.Flush())
	assert.Equal(t, "<uart>", link.String())
}

type brokenWriter struct{}

func (brokenWriter) Write([]byte) (int, error) { return 0, errors.New("disk full") }

func TestOutputErrorEndsTheRun(t *testing.T) {
	b := NewRTL(Config{RAM: bus.NewRAM(nil, nil), Stdout: brokenWriter{}})
	b.Print(make([]byte, outputBuffer+1))
	_, err := b.Poll(0)
	assert.ErrorContains(t, err, "disk full")
	assert.ErrorContains(t, b.Flush(), "disk full")
}

func TestLostTransfersAreExplainedOnce(t *testing.T) {
	r := newRig(t, NewRTL)
	for range 2 {
		r.startTransfer(uart.Transmit, 0x80010, 1)
	}
	assert.Equal(t, []string{
		"the uDMA reaches only the first 512 KiB of L2, and takes 0x1c080010 for 0x1c000010",
		"the UART ignores this transfer: its clock is off (bit 0 of 0x1a102000)",
	}, r.said)

	r.set(controllerBase+irq.Mask, 1<<lineEvents)
	assert.ErrorContains(t, r.sleep().Err, "every event is masked")
}

func TestResetDoesNotRepeatLiveInput(t *testing.T) {
	r := newRig(t, NewRTL)
	r.goLive()
	r.link.input = []byte("ab")
	r.Snapshot()
	for _, want := range []byte("ab") {
		r.Reset()
		r.cycle = 0
		r.openUART(9, eightBitsBothWays)
		r.startTransfer(uart.Receive, 0, 1)
		r.awaitEvent()
		assert.Equal(t, want, r.l2[0])
	}
}

func TestLiveInputIsFullDuplex(t *testing.T) {
	r := newRig(t, NewRTL)
	r.goLive()
	r.link.input = []byte("in")
	r.openUART(9, eightBitsBothWays)
	r.startTransfer(uart.Transmit, 0, 40)
	r.startTransfer(uart.Receive, 64, 2)
	assert.Equal(t, eventReceived, r.awaitEvent())
}

func TestTransfersEndWithTheInput(t *testing.T) {
	eachModel(t, func(t *testing.T, m maker) {
		r := newRig(t, m)
		transfers := func() [2]bool {
			reads, writes := r.Transfers()
			return [2]bool{reads, writes}
		}
		r.link.input = []byte("a")
		r.openUART(9, eightBitsBothWays)
		r.startTransfer(uart.Receive, 0, 2)
		assert.Equal(t, [2]bool{false, true}, transfers())
		r.pass(10_000)
		assert.Equal(t, [2]bool{}, transfers())
		r.startTransfer(uart.Transmit, 0, 100)
		assert.True(t, transfers()[0])
	})
}
