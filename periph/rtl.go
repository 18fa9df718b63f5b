package periph

import (
	"math/bits"
	"slices"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
	"github.com/pulpemu/pulpemu/periph/internal/control"
	"github.com/pulpemu/pulpemu/periph/internal/events"
	"github.com/pulpemu/pulpemu/periph/internal/fll"
	"github.com/pulpemu/pulpemu/periph/internal/gpio"
	"github.com/pulpemu/pulpemu/periph/internal/i2c"
	"github.com/pulpemu/pulpemu/periph/internal/master"
	"github.com/pulpemu/pulpemu/periph/internal/port"
	"github.com/pulpemu/pulpemu/periph/internal/pwm"
	"github.com/pulpemu/pulpemu/periph/internal/spi"
	"github.com/pulpemu/pulpemu/periph/internal/timer"
	"github.com/pulpemu/pulpemu/periph/internal/uart"
	"github.com/pulpemu/pulpemu/periph/internal/udma"
	"github.com/pulpemu/pulpemu/wire"
)

// busErrorWord is what the interconnect answers where nothing is mapped.
const busErrorWord = 0xBADCAB1E

// NewRTL builds PULPissimo as its RTL has it. Access.At is the cycle of the
// grant, and the answer comes Reply.Wait + 1 cycles later.
func NewRTL(cfg Config) *Board {
	return newBoard(cfg, model{
		rows:       rtlRows(),
		aliasSize:  cfg.RAM.Size(),
		deviceWait: 1,
		lead:       func(wait bus.Cycle) bus.Cycle { return 1 + wait },
		writeDelay: 1,
		edgeDelay:  3,
		// Devices ignore byte enables and take the data bus as the core drives it.
		widen:      func(b *Board, _ *slot) uint32 { return bits.RotateLeft32(b.access.Value, 8*int(b.access.Addr%4)) },
		noRegister: ignore,
	})
}

func rtlRows() []row {
	udmaBlock := func(n bus.Addr) region { return repeated(0x1A102000+n*udma.Block, udma.Block, 0x1000, 0x2000) }
	return slices.Concat([]row{
		// The FLLs' four-phase handshake is acknowledged at once.
		{name: "the FLL", at: repeated(0x1A100000, 0x40, 0x80, 0x1000), wait: 4, build: func(s socket) port.Device {
			return fll.NewIdeal(&s.Clock, s.retime)
		}},
		{name: "the event generator", at: repeated(0x1A106000, 0x100, 0x100, 0x1000), wait: 1, build: func(s socket) port.Device {
			s.arbiter = events.NewArbiter(s.eventPorts(160, 168), [2]port.Line{s.line(30, "end of SPI"), s.line(31, "I2C receive")})
			s.events = s.arbiter
			return s.events
		}},
		{name: "the interrupt controller", at: repeated(0x1A109000, 0x40, 0x40, 0x2000), wait: 1, build: newController},
		{name: "the timer", at: repeated(0x1A10B000, 0x40, 0x40, 0x1000), wait: 1, narrow: decodeLowBits, build: func(s socket) port.Device {
			return timer.NewLevel(timer.Ports{Clock: &s.Clock, Lines: s.timerLines(), Starter: s.arbiter})
		}},
		{name: "the uDMA", at: udmaBlock(0), wait: 1, build: func(s socket) port.Device {
			s.newUDMA(1<<udma.Devices - 1)
			s.arbiter.Forward(s.udma.Hear)
			return s.udma
		}},
		{name: "the UART", at: udmaBlock(1), wait: 1, build: func(s socket) port.Device { return uart.NewBytes(s.uartPorts()) }},
		{name: "SPI", at: udmaBlock(2), wait: 1, build: func(s socket) port.Device { return spi.New(s.masterPorts(1), &s.around.spi) }},
		{name: "I2C", at: udmaBlock(3), wait: 1, build: func(s socket) port.Device {
			return i2c.New(s.masterPorts(2), wire.I2C0Clock, &s.around.i2c[0])
		}},
		{name: "the second I2C", at: udmaBlock(4), wait: 1, build: func(s socket) port.Device {
			return i2c.New(s.masterPorts(3), wire.I2C1Clock, &s.around.i2c[1])
		}},
		{name: "GPIO", at: repeated(0x1A101000, 0x80, 0x80, 0x1000), wait: 1, build: func(s socket) port.Device {
			s.pads = gpio.NewPadded(s.gpioPorts(139))
			s.pins = s.pads
			return s.pads
		}},
		{name: "the advanced timer", at: repeated(0x1A105000, 0x400, 0x400, 0x1000), wait: 1, build: newAdvancedTimer},
		{name: "SoC control", at: repeated(0x1A104000, 0x200, 0x200, 0x1000), wait: 1, build: func(s socket) port.Device {
			return control.NewWithPads(0x1A000080, s.pads.SetPads)
		}},
		stdoutRow(2),
		{name: bootROM, at: at(0x1A000000, 0x40000), build: storage(0, 0)},
		absent("the debug unit", at(0x1A110000, 0x10000), 1, 0),
	}, absentUDMA(udmaBlock, 1), []row{
		{name: "the cluster port", at: at(0x10000000, 0x400000), serve: hang("would hang the chip: the cluster port has no cluster behind it")},
		{name: unmapped, at: at(0x1A100000, 0x300000), serve: hang("would hang the chip: no device answers there")},
		{name: unmapped, at: everywhere(), serve: busError, code: busErrorWord},
	})
}

func (s socket) masterPorts(device uint8) master.Ports {
	s.around.hasBuses = true
	ports := master.Ports{Clock: &s.Clock, Alarm: s.Alarm(), DMA: s.udma.Slot(device, s.name), Probe: &s.Probe, Warn: s.warnOfBus, Name: s.name}
	for i := range uint8(len(ports.Events)) {
		ports.Events[i] = s.event(port.EventNumber(4*device + i))
	}
	return ports
}

func newAdvancedTimer(s socket) port.Device {
	ports := pwm.Ports{Clock: &s.Clock, Alarm: s.Alarm(), Audience: s.arbiter, Pins: s.pads, Probe: &s.Probe}
	for i := range ports.Lines {
		ports.Lines[i], ports.Events[i] = s.line(platform.Line(17+i), "advanced timer"), s.event(port.EventNumber(135+i))
	}
	return pwm.New(ports)
}

func ignore(_ *Board, s *slot) platform.Reply { return platform.Reply{Wait: s.wait} }

// decodeLowBits is for a device that has no register at an address inside a word.
func decodeLowBits(b *Board, s *slot) platform.Reply {
	if b.access.Addr%4 != 0 {
		return ignore(b, s)
	}
	return b.serve(s)
}

func busError(b *Board, _ *slot) platform.Reply {
	if b.warnUnmapped(); b.access.Write {
		return platform.Reply{}
	}
	return platform.Reply{Value: b.lane(busErrorWord), Wait: 1}
}
