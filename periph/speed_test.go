package periph

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
	"github.com/pulpemu/pulpemu/periph/internal/control"
	"github.com/pulpemu/pulpemu/periph/internal/gpio"
	"github.com/pulpemu/pulpemu/periph/internal/irq"
	"github.com/pulpemu/pulpemu/periph/internal/timer"
	"github.com/pulpemu/pulpemu/periph/internal/uart"
	"github.com/pulpemu/pulpemu/periph/internal/udma"
)

// hotPath is something that firmware does all the time. It sets a board up, and gives the board's part in doing it n times.
type hotPath struct {
	name  string
	setUp func(*rig) func(n int)
}

func hotPaths() []hotPath {
	timeCycles := func(r *rig) { r.set(timerBase+timer.Config+4, timer.On) }
	drivePin := func(r *rig) { r.set(gpioBase+4*gpio.Direction, 1) }
	readPinBack := func(r *rig) {
		drivePin(r)
		r.set(gpioBase+4*gpio.Enable, 1)
		r.set(controlBase+control.PadFunction, 1)
	}
	openUART := func(r *rig) { r.openUART(433, eightBitsBothWays) }
	tick := func(r *rig) { r.startTick() }
	cycleTick := func(r *rig) {
		r.startTick()
		r.set(timerBase+timer.Compare, 4999)
		r.set(timerBase+timer.Config, timer.On|timer.Clear|timer.Interrupt|timer.Wrap)
	}
	return []hotPath{
		{"poll", polls},
		{"pin write", accesses(drivePin, gpioBase+4*gpio.Output, true)},
		{"pin write with input", accesses(readPinBack, gpioBase+4*gpio.Output, true)},
		{"timer read", accesses(timeCycles, timerBase+timer.Count+4, false)},
		{"tick timer read", accesses(tick, timerBase+timer.Count, false)},
		{"timer restart", accesses(timeCycles, timerBase+timer.Reset+4, true)},
		{"pending read", accesses(tick, controllerBase+irq.Pending, false)},
		{"mask write", accesses(tick, controllerBase+irq.Mask+irq.Set, true)},
		{"UART status", accesses(openUART, uartBase+uart.Status, false)},
		{"UART channel", accesses(openUART, uartBase+uart.Transmit+udma.Config, false)},
		{"stdout", accesses(tick, stdoutPort, true)},
		{"timer read beside a transfer", accesses(func(r *rig) {
			r.Contend()
			r.link.open = true
			r.goLive()
			openUART(r)
			r.startTransfer(uart.Receive, 0, 1)
		}, timerBase+timer.Count, false)},
		{"UART byte", sendsBytes},
		{"tick", ticks(tick)},
		{"tick of core cycles", ticks(cycleTick)},
	}
}

func polls(r *rig) func(int) {
	devices, request := r.Board, platform.Request{}
	return func(n int) {
		for range n {
			r.cycle += 200
			_ = devices.Update(&request, r.cycle, false)
		}
	}
}

func accesses(setUp func(*rig), addr bus.Addr, write bool) func(*rig) func(int) {
	return func(r *rig) func(int) {
		setUp(r)
		r.output.stdout = nil
		devices, request := r.Board, platform.Request{}
		return func(n int) {
			for i := range uint32(n) {
				r.cycle += 200
				if _, _, outcome := devices.Word(addr, write, i&1, r.cycle, r.pc); outcome != platform.Quiet {
					_ = devices.Update(&request, r.cycle, false)
				}
			}
		}
	}
}

// ticks are those of a core that sleeps between them.
func ticks(setUp func(*rig)) func(*rig) func(int) {
	return func(r *rig) func(int) {
		setUp(r)
		devices, request := r.Board, platform.Request{}
		return func(n int) {
			for range n {
				_ = devices.Update(&request, r.cycle, true)
				r.cycle = request.Until
				_ = devices.Update(&request, r.cycle, true)
				devices.Acknowledge(request.Line, r.cycle+2)
				r.cycle += 30
			}
		}
	}
}

// sendsBytes makes a transfer of each, and polls at each deadline.
func sendsBytes(r *rig) func(int) {
	r.set(udmaBase, 1)
	r.set(uartBase+uart.Setup, 433<<16|eightBitsBothWays)
	r.output.link = nil
	devices, request := r.Board, platform.Request{}
	return func(n int) {
		for range n {
			for i, word := range [...]uint32{0, 1, udma.Enable} {
				r.cycle += 3
				devices.Word(uartBase+uart.Transmit+bus.Addr(4*i), true, word, r.cycle, r.pc)
			}
			for at := r.cycle; at != bus.Never; at = request.Until {
				_ = devices.Update(&request, at, false)
				r.cycle = at
			}
		}
	}
}

func TestHotPathsAllocateNothing(t *testing.T) {
	for _, path := range hotPaths() {
		repeat := path.setUp(newRig(t, NewRTL))
		assert.Zero(t, testing.AllocsPerRun(1, func() { repeat(100) }), path.name)
	}
}

func BenchmarkHotPath(b *testing.B) {
	for _, path := range hotPaths() {
		b.Run(path.name, func(b *testing.B) {
			repeat := path.setUp(newRig(b, NewRTL))
			b.ResetTimer()
			repeat(b.N)
		})
	}
}
