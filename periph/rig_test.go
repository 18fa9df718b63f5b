package periph

import (
	"bytes"
	"io"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
	"github.com/pulpemu/pulpemu/periph/internal/events"
	"github.com/pulpemu/pulpemu/periph/internal/fll"
	"github.com/pulpemu/pulpemu/periph/internal/irq"
	"github.com/pulpemu/pulpemu/periph/internal/timer"
	"github.com/pulpemu/pulpemu/periph/internal/uart"
	"github.com/pulpemu/pulpemu/periph/internal/udma"
)

const (
	fllBase        bus.Addr = 0x1A100000
	gpioBase       bus.Addr = 0x1A101000
	udmaBase       bus.Addr = 0x1A102000
	uartBase       bus.Addr = 0x1A102080
	cameraBase     bus.Addr = 0x1A102380
	controlBase    bus.Addr = 0x1A104000
	eventsBase     bus.Addr = 0x1A106000
	controllerBase bus.Addr = 0x1A109800
	timerBase      bus.Addr = 0x1A10B000
	stdoutPort     bus.Addr = 0x1A10FF80

	eightBitsBothWays = uart.TransmitOn | uart.ReceiveOn | 6

	coreFLL, peripheralFLL                           = 0, 1
	lineTimerLow, lineGPIO, lineEvents, lineOverflow = 10, 15, 26, 29
	eventReceived                                    = uint32(0)
)

type maker func(Config) *Board

func eachModel(t *testing.T, test func(*testing.T, maker)) {
	t.Run("rtl", func(t *testing.T) { test(t, NewRTL) })
	t.Run("gvsoc", func(t *testing.T) { test(t, NewGVSoC) })
}

// fakeLink gives its input at once, except that every slowEvery-th call finds none.
type fakeLink struct {
	bytes.Buffer
	input           []byte
	open, live      bool
	slowEvery, asks int
	waited          time.Duration
}

func (l *fakeLink) Scripted() bool { return !l.live }

func (l *fakeLink) Receive(patience time.Duration, _ <-chan struct{}) (byte, error) {
	l.asks++
	switch {
	case len(l.input) == 0 && !l.open:
		return 0, io.EOF
	case len(l.input) == 0:
		l.waited += patience
		return 0, ErrNoInput
	case l.slowEvery != 0 && l.asks%l.slowEvery == 0 && (l.live || patience == 0):
		return 0, ErrNoInput
	}
	b := l.input[0]
	l.input = l.input[1:]
	return b, nil
}

// goLive makes the far end a person or a client, not a pipe.
func (r *rig) goLive() { r.link.live, r.input.scripted = true, false }

// rig stands in for the core.
type rig struct {
	*Board
	t      testing.TB
	l2     []byte
	cycle  bus.Cycle
	pc     bus.Addr
	link   fakeLink
	stdout bytes.Buffer
	said   []string
}

func newRig(t testing.TB, m maker) *rig {
	r := &rig{t: t, l2: make([]byte, 576<<10), pc: 0x1C008080}
	r.Board = m(Config{
		RAM: bus.NewRAM(r.l2, nil), Stdout: &r.stdout, UART: &r.link,
		Warn: func(_ bus.Addr, text string) { r.said = append(r.said, text) },
	})
	return r
}

func (r *rig) try(a platform.Access) platform.Reply {
	a.At, a.PC = r.cycle, r.pc
	reply := r.Access(a)
	r.cycle += 2 + reply.Wait + reply.Frozen
	return reply
}

func (r *rig) get(addr bus.Addr) uint32 {
	reply := r.try(platform.Access{Addr: addr, Size: 4})
	require.NoError(r.t, reply.Err)
	return reply.Value
}

func (r *rig) set(addr bus.Addr, value uint32) {
	require.NoError(r.t, r.try(platform.Access{Addr: addr, Size: 4, Write: true, Value: value}).Err)
}

// sleep is wfi.
func (r *rig) sleep() polled {
	for {
		request := r.Sleep(r.cycle)
		if request.Raised || request.Err != nil {
			r.cycle++
			return request
		}
		r.cycle = request.Until
	}
}

// poll gives the request that an instruction in the present cycle would meet.
// polled is what Poll or Sleep returns, as one value.
type polled struct {
	platform.Request
	Err error
}

func joined(request platform.Request, err error) polled { return polled{request, err} }

func (r *rig) Poll(at bus.Cycle) polled  { return joined(r.Board.Poll(at)) }
func (r *rig) Sleep(at bus.Cycle) polled { return joined(r.Board.Sleep(at)) }

func (r *rig) poll() polled { return r.Poll(r.cycle - r.pollLead) }

func (r *rig) pass(cycles bus.Cycle) {
	r.cycle += cycles
	require.NoError(r.t, r.poll().Err)
}

// closeLoop sets an FLL up as pulp-freertos does.
func (r *rig) closeLoop(n bus.Addr) {
	base := fllBase + 16*n
	r.set(base+8, 0x00501909)
	r.set(base+12, 332<<16)
	r.set(base+4, r.get(base+4)|fll.ClosedLoop|fll.Gated)
}

func (r *rig) startTick() {
	r.set(timerBase+timer.Compare, 32)
	r.set(timerBase+timer.Config, timer.On|timer.Clear|timer.Interrupt|timer.Wrap|timer.Reference)
	r.set(controllerBase+irq.Mask, 1<<lineTimerLow)
}

func (r *rig) openUART(divider, setup uint32) {
	r.set(udmaBase, 1)
	r.set(uartBase+uart.Setup, divider<<16|setup)
	r.set(eventsBase+events.Masks, ^uint32(3))
	r.set(controllerBase+irq.Mask, 1<<lineEvents)
}

func (r *rig) startTransfer(channel bus.Addr, offset, size uint32) {
	r.set(uartBase+channel+udma.Address, uint32(bus.L2Base)+offset)
	r.set(uartBase+channel+udma.Size, size)
	r.set(uartBase+channel+udma.Config, udma.Enable)
}

// awaitEvent sleeps until an event and takes it, as an interrupt handler would.
func (r *rig) awaitEvent() uint32 {
	require.NoError(r.t, r.sleep().Err)
	r.Acknowledge(lineEvents, r.cycle)
	r.cycle++
	return r.get(controllerBase + irq.FIFO)
}
