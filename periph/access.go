package periph

import (
	"fmt"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
)

// target is what answers at an address.
type target uint8

const (
	unmapped target = iota
	hole            // in the device window, with nothing behind it
	clusterPort
	advancedTimer
	debugUnit
	udmaDevice // any but the UART
	// The targets from here on are modelled.
	clusterL1
	bootROM
	flls
	gpioPins
	udmaControl
	uartChannel
	socControl
	socEvents
	interrupts
	timers
	stdout
)

func (t target) String() string {
	return [...]string{
		unmapped: "unmapped memory", hole: "unmapped memory", clusterPort: "the cluster port",
		advancedTimer: "the advanced timer", debugUnit: "the debug unit", udmaDevice: "a uDMA device",
		clusterL1: "the cluster's L1", bootROM: "the boot ROM", flls: "the FLL", gpioPins: "GPIO",
		udmaControl: "the uDMA", uartChannel: "the UART", socControl: "SoC control",
		socEvents: "the event generator", interrupts: "the interrupt controller",
		timers: "the timer", stdout: "the stdout device",
	}[t]
}

// place is a decoded address.
type place struct {
	target target
	offset uint32
}

// Access implements platform.Platform.
func (b *Board) Access(a platform.Access) (reply platform.Reply) {
	// Polling loops come here all the time, and copying a or reply would cost
	// more than the access. Hence the pointers, and direct calls to keep them off the heap.
	reply.Wait = b.rules.deviceWait
	if device, offset := b.attached.Find(a.Addr); device != nil {
		accessAttached(&a, device, offset, &reply)
	} else if b.rules.refuses {
		b.accessGVSoC(&a, &reply)
	} else {
		b.accessRTL(&a, &reply)
	}
	return reply
}

// Fetch implements platform.Platform.
func (b *Board) Fetch(addr bus.Addr) (uint16, error) { return b.rules.fetch(addr) }

func cannotFetch(addr bus.Addr, t target) error {
	if t == bootROM {
		return fmt.Errorf("fetch from %v: the boot ROM's code is not included, firmware starts at its ELF entry", addr)
	}
	return fmt.Errorf("fetch from %v: code cannot run from %v", addr, t)
}

// Peek reads a device's word for a debugger, and changes nothing.
func (b *Board) Peek(addr bus.Addr, now bus.Cycle) (uint32, bool) {
	p := b.rules.decode(addr &^ 3)
	if device, _ := b.attached.Find(addr); device != nil || p.target < clusterL1 {
		return 0, false
	}
	saved := b.State
	defer func() { b.State = saved }()
	// What is due may reach RAM or the host, so it is left for the next Poll.
	b.now = max(b.now, min(now, b.due-1))
	b.looped.answersAt = b.clocks.risingEdges(b.now)
	word, _ := b.read(p)
	return word, true
}

// read gives a register without the effects of a load. It reports false if
// the device has no readable register there.
func (b *Board) read(p place) (uint32, bool) {
	switch p.target {
	case clusterL1:
		return b.l1.read(p.offset), true
	case bootROM:
		return b.rom.read(p.offset), true
	case flls:
		return b.clocks.readFLL(p.offset), true
	case gpioPins:
		return b.gpio.read(p.offset)
	case udmaControl:
		return b.udma.read(p.offset)
	case uartChannel:
		return b.readUART(p.offset)
	case socControl:
		return b.readControl(p.offset), true
	case socEvents:
		return b.readEvents(p.offset)
	case interrupts:
		return b.readController(p.offset)
	case timers:
		return b.readTimer(p.offset), true
	case advancedTimer, debugUnit, udmaDevice:
		return b.absent.read(p), true
	}
	return 0, true
}

func (b *Board) load(a *platform.Access, p place, reply *platform.Reply) {
	p.offset &^= 3
	word, ok := b.read(p)
	if !ok && b.rules.refuses {
		reply.Err = refusal(a, p)
		return
	}
	reply.Value = lowBytes(word>>(8*(a.Addr%4)), a.Size)
	switch p.target {
	case gpioPins:
		b.loadedGPIO(p.offset)
	case uartChannel:
		b.loadedUART(p.offset)
	case socEvents:
		b.loadedEvents(p.offset)
	case interrupts:
		b.loadedController(p.offset)
		reply.Err = b.pollsForAbsent()
	case advancedTimer, debugUnit, udmaDevice:
		reply.Err = b.loadedAbsent(a, p)
	}
}

func (b *Board) store(a *platform.Access, p place, word uint32, reply *platform.Reply) {
	p.offset &^= 3
	ok := true
	switch p.target {
	case clusterL1:
		b.l1.write(p.offset, word)
	case bootROM:
		b.rom.write(p.offset, word)
	case flls:
		ok, reply.Err = b.writeFLL(p.offset, word)
	case gpioPins:
		ok = b.writeGPIO(p.offset, word)
	case udmaControl:
		ok = b.writeUDMA(p.offset, word)
	case uartChannel:
		b.warnIfTransferIsLost(a, p.offset, word)
		ok = b.writeUART(p.offset, word)
	case socControl:
		reply.Value, reply.Exit = b.writeControl(p.offset, word)
	case socEvents:
		ok = b.writeEvents(p.offset, word)
	case interrupts:
		b.writeController(p.offset, word)
	case timers:
		b.writeTimer(p.offset, word)
	case advancedTimer, debugUnit, udmaDevice:
		b.writeAbsent(a, p, word)
	}
	if !ok && b.rules.refuses {
		reply.Err = refusal(a, p)
	}
	b.settle()
}

func refusal(a *platform.Access, p place) error {
	return fmt.Errorf("%s is refused by %v: GVSoC would stall for good", describe(a), p.target)
}

func describe(a *platform.Access) string {
	if a.Write {
		return fmt.Sprintf("a %d-byte store to %v", a.Size, a.Addr)
	}
	return fmt.Sprintf("a %d-byte load from %v", a.Size, a.Addr)
}

func lowBytes(word uint32, size uint8) uint32 {
	return word & uint32(uint64(1)<<(8*size)-1)
}
