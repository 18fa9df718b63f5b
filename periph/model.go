package periph

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
	"github.com/pulpemu/pulpemu/periph/internal/events"
	"github.com/pulpemu/pulpemu/periph/internal/gpio"
	"github.com/pulpemu/pulpemu/periph/internal/irq"
	"github.com/pulpemu/pulpemu/periph/internal/port"
	"github.com/pulpemu/pulpemu/periph/internal/uart"
	"github.com/pulpemu/pulpemu/periph/internal/udma"
)

// model is a chip: its table of devices, and the ways of its bus.
type model struct {
	// rows are built in this order, and devices that are due in one cycle run in it.
	// The first row that holds an address answers there, and the last holds them all.
	rows []row
	// aliasSize is how much of the address space from 0 repeats L2.
	aliasSize uint32
	// deviceWait is that of an attached device.
	deviceWait bus.Cycle
	// lead is how long after Access.At a device with some wait sees the access,
	// and writeDelay how much later a write or an acknowledge holds.
	lead       func(wait bus.Cycle) bus.Cycle
	writeDelay bus.Cycle
	// pollLead is 1 where the request of a cycle is what the next instruction
	// sees. Within a cycle of GVSoC the reference edge comes first, then the
	// instruction, then the devices: so a device's state is that which an
	// instruction finds, and its deadline is the cycle after it acts.
	pollLead  bus.Cycle
	edgeDelay bus.Cycle
	// widen gives the word that the present narrow store writes.
	widen func(*Board, *slot) uint32
	// noRegister answers an access to a register that a device lacks.
	noRegister serve
}

// row places one device.
type row struct {
	name string
	at   region
	// wait is how many cycles later than L2 it answers.
	wait bus.Cycle
	// An immediate device sees an access in the cycle of its grant.
	immediate bool
	// build is nil where there is no device. An absent one is not modelled.
	build  func(socket) port.Device
	absent bool
	// serve takes the place of Board.serve for all accesses, and narrow for those of less than a word.
	serve, narrow serve
	// code is the word that a fetch gets. If it is 0, a fetch ends the run.
	code uint32
}

// serve answers Board.access.
type serve func(*Board, *slot) platform.Reply

// region is size bytes at base. They repeat, as far as last, wherever the offset is the same under mask.
type region struct {
	base             bus.Addr
	size, mask, last uint32
}

func at(base bus.Addr, size uint32) region { return region{base, size, ^uint32(0), size - 1} }

func repeated(base bus.Addr, size, every, span uint32) region {
	return region{base, size, every - 1, span - 1}
}

func everywhere() region { return region{size: 1, last: ^uint32(0)} }

func (r *region) offset(addr bus.Addr) uint32 { return uint32(addr-r.base) & r.mask }

func (r *region) holds(addr bus.Addr) bool {
	return uint32(addr-r.base) <= r.last && r.offset(addr) < r.size
}

// slot is a row of one Board.
type slot struct {
	row
	device port.Device
	// The device sees an access so long after Access.At.
	readLead, writeLead bus.Cycle
	// plain says that words go straight to the device.
	plain bool
}

func (s *slot) modelled() bool { return s.device != nil && !s.absent }

// The window has nearly all devices, in blocks of 16 bytes or more.
const (
	windowSize           = 0x10000
	windowBlock          = 16
	windowBase  bus.Addr = 0x1A100000
)

func (b *Board) find(addr bus.Addr) *slot {
	if offset := addr - windowBase; offset < windowSize {
		return &b.slots[b.window[offset/windowBlock]]
	}
	for i := 0; ; i++ {
		if b.slots[i].at.holds(addr) {
			return &b.slots[i]
		}
	}
}

// socket is what a row connects its device to.
type socket struct {
	*port.Socket
	*Board
	name string
}

// wiring has the devices to which later rows connect.
type wiring struct {
	irq *irq.Controller
	// events is one of the two kinds of generator.
	events interface {
		port.Device
		irq.Queue
		Raise(port.EventNumber)
	}
	arbiter *events.Arbiter
	udma    *udma.Core
	pads    *gpio.Padded
	// pins are those, or the other kind.
	pins interface {
		port.Device
		Retime()
		Played() int
	}
	around around
}

func (b *Board) build() {
	b.slots = make([]slot, len(b.rows))
	for i, r := range b.rows {
		s := &b.slots[i]
		*s = slot{row: r, plain: r.build != nil && r.serve == nil}
		if !r.immediate {
			s.readLead, s.writeLead = b.lead(r.wait), b.lead(r.wait)+b.writeDelay
		}
		if r.build != nil {
			plug := &port.Socket{Hub: &b.hub}
			s.device = r.build(socket{plug, b, r.name})
			plug.Runner, _ = s.device.(port.Runner)
		}
	}
	for i := len(b.rows) - 1; i >= 0; i-- {
		r := &b.rows[i].at
		end := min(uint64(r.base)+uint64(r.last)+1, uint64(windowBase+windowSize))
		for addr := max(r.base, windowBase); uint64(addr) < end; addr += windowBlock {
			if r.holds(addr) {
				b.window[(addr-windowBase)/windowBlock] = uint8(i)
			}
		}
	}
}

// each calls f with the devices that are a T.
func each[T any](b *Board, f func(T)) {
	for i := range b.slots {
		if device, ok := b.slots[i].device.(T); ok {
			f(device)
		}
	}
}

// line gives an interrupt line, and names its source for messages.
func (s socket) line(n platform.Line, source string) port.Line {
	s.lineSources[n] = " (" + source + ")"
	return s.Line(n)
}

func (s socket) event(n port.EventNumber) port.Event { return port.Event{To: s.events, Number: n} }

// The devices that both models connect alike.

func (s socket) eventPorts(software, reference port.EventNumber) events.Ports {
	return events.Ports{
		Clock: &s.Clock, Alarm: s.Alarm(), Queued: s.line(26, "SoC events"), Lost: s.line(29, "event overflow"),
		Software: software, Reference: reference,
	}
}

const lineReference = 14

func newController(s socket) port.Device {
	s.irq = &irq.Controller{Hub: s.Hub, Reference: s.line(lineReference, "reference clock"), Queue: s.events}
	return s.irq
}

func (s socket) timerLines() [2]port.Line {
	return [2]port.Line{s.line(10, "timer"), s.line(11, "high timer")}
}

func (s socket) gpioPorts(event port.EventNumber) gpio.Ports {
	return gpio.Ports{
		Clock: &s.Clock, Alarm: s.Alarm(), Line: s.line(15, "GPIO"), Event: s.event(event),
		Probe: &s.Probe, Script: &s.around.script,
	}
}

func (s socket) newUDMA(clockBits uint32) port.Device {
	s.udma = udma.New(udma.Ports{Hub: s.Hub, Alarm: s.Alarm(), RAM: s.ram, Warn: s.warnOnce, Contested: &s.contested}, clockBits)
	return s.udma
}

func (s socket) uartPorts() uart.Ports {
	return uart.Ports{
		Clock: &s.Clock, Alarm: s.Alarm(), DMA: s.udma.Slot(0, s.name),
		Received: s.event(0), Sent: s.event(1), FarEnd: farEnd{s.Board}, Probe: &s.Probe,
	}
}
