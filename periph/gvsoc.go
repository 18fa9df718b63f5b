package periph

import (
	"fmt"
	"slices"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
	"github.com/pulpemu/pulpemu/periph/internal/control"
	"github.com/pulpemu/pulpemu/periph/internal/events"
	"github.com/pulpemu/pulpemu/periph/internal/fll"
	"github.com/pulpemu/pulpemu/periph/internal/gpio"
	"github.com/pulpemu/pulpemu/periph/internal/port"
	"github.com/pulpemu/pulpemu/periph/internal/timer"
	"github.com/pulpemu/pulpemu/periph/internal/uart"
	"github.com/pulpemu/pulpemu/periph/internal/udma"
)

// NewGVSoC builds the platform of GVSoC's pulp chip. Access.At is the first
// cycle of the instruction, and the device sees the access in that cycle.
func NewGVSoC(cfg Config) *Board {
	return newBoard(cfg, model{
		rows:       gvsocRows(),
		aliasSize:  32 << 10,
		deviceWait: 8,
		lead:       func(bus.Cycle) bus.Cycle { return 0 },
		pollLead:   1,
		widen:      mergeLanes,
		noRegister: refuse,
	})
}

func gvsocRows() []row {
	udmaBlock := func(n bus.Addr) region { return at(0x1A102000+n*udma.Block, udma.Block) }
	return slices.Concat([]row{
		{name: "the FLL", at: at(0x1A100000, 0x30), wait: 9, serve: awaitReferenceEdge, build: func(s socket) port.Device {
			return fll.NewLooped(s.Hub, s.Alarm(), s.retime)
		}},
		{name: "the event generator", at: at(0x1A106000, 0x1000), wait: 8, build: func(s socket) port.Device {
			s.events = events.NewDirect(s.eventPorts(48, 56))
			return s.events
		}},
		{name: "the interrupt controller", at: at(0x1A109800, 0x800), wait: 8, narrow: refuse, build: newController},
		{name: "the timer", at: at(0x1A10B000, 0x1000), wait: 8, build: func(s socket) port.Device {
			return timer.NewInstant(timer.Ports{Clock: &s.Clock, Lines: s.timerLines()})
		}},
		{name: "the uDMA", at: udmaBlock(0), wait: 8, build: func(s socket) port.Device { return s.newUDMA(^uint32(0)) }},
		{name: "the UART", at: udmaBlock(1), wait: 8, narrow: refuse, build: func(s socket) port.Device { return uart.NewWords(s.uartPorts()) }},
		{name: "GPIO", at: at(0x1A101000, 0x1000), wait: 8, build: func(s socket) port.Device {
			s.pins = gpio.NewMirrored(s.gpioPorts(42))
			return s.pins
		}},
		{name: "SoC control", at: at(0x1A104000, 0x1000), wait: 8, build: func(socket) port.Device { return control.New(bus.L2Base) }},
		stdoutRow(8),
		{name: "the cluster's L1", at: at(0x10000000, 64<<10), wait: 11, build: storage(64<<10, 0x57)},
		{name: bootROM, at: at(0x1A000000, 8<<10), wait: 8, build: storage(8<<10, 0)},
		absent("the debug unit", at(0x1A110000, 32<<10), 8, 0),
		absent("the debug unit", at(0x1A190800, 2<<10), 8, 0),
	}, absentUDMA(udmaBlock, 8), []row{
		{name: "the advanced timer", at: at(0x1A105000, 0x1000), serve: hang("is unmapped: GVSoC has no advanced timer, and would stall for good")},
		{name: unmapped, at: everywhere(), serve: hang("is unmapped: GVSoC would stall for good")},
	})
}

func refuse(b *Board, s *slot) platform.Reply {
	return platform.Reply{Err: fmt.Errorf("%s is refused by %s: GVSoC would stall for good", b.describe(), s.name)}
}

func mergeLanes(b *Board, s *slot) uint32 {
	a := &b.access
	old, _ := s.device.Read(s.at.offset(a.Addr &^ 3))
	lane := 8 * (a.Addr % 4)
	written := lowBytes(^uint32(0), a.Size) << lane
	return old&^written | a.Value<<lane&written
}

// awaitReferenceEdge holds the core's clock until the FLL answers.
func awaitReferenceEdge(b *Board, s *slot) platform.Reply {
	b.hub.Advance(b.access.At)
	from, at := b.hub.Now, s.device.(*fll.Looped).Await()
	each(b, func(d port.Holder) { d.Hold(at - from) })
	b.hub.Settle()
	b.hub.Advance(at)
	reply := b.serve(s)
	reply.Frozen = at - from - 1
	return reply
}
