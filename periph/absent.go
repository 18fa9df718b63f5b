package periph

import (
	"fmt"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
)

// mostFutileReads is how often firmware may read what cannot change before
// that counts as waiting. Time-outs that drivers count down are shorter.
const mostFutileReads = 1_000_000

// absentDevice numbers the devices that are not modelled: those of the uDMA
// after the UART, then these two.
type absentDevice uint8

const (
	absentTimer absentDevice = udmaDevices - 1 + iota
	absentDebugUnit
)

// absentDevices keep what is written to them and do nothing. Firmware that only
// sets one up runs on; a transfer stays enabled, and waiting for it ends the run.
type absentDevices struct {
	udma  [(udmaDevices - 1) * udmaBlock / 4]uint32
	timer [0x200 / 4]uint32

	// last is the one most recently written, by the instruction at lastPC.
	written     bool
	last        absentDevice
	lastPC      bus.Addr
	futileReads int
}

func absentAt(p place) absentDevice {
	switch p.target {
	case advancedTimer:
		return absentTimer
	case debugUnit:
		return absentDebugUnit
	}
	return absentDevice(p.offset / udmaBlock)
}

func (d absentDevice) String() string {
	names := [...]string{"SPI", "I2C", "the second I2C", "SDIO", "I2S", "the camera interface"}
	switch {
	case d == absentTimer:
		return advancedTimer.String()
	case d == absentDebugUnit:
		return debugUnit.String()
	case int(d) < len(names):
		return names[d]
	}
	return fmt.Sprintf("uDMA device %d", int(d)+1)
}

func (d *absentDevices) register(p place) *uint32 {
	switch i := int(p.offset / 4); {
	case p.target == udmaDevice:
		return &d.udma[i]
	case p.target == advancedTimer && i < len(d.timer):
		return &d.timer[i]
	}
	return nil
}

func (d *absentDevices) read(p place) uint32 {
	if register := d.register(p); register != nil {
		return *register
	}
	return 0
}

func (b *Board) warnAbsent(a *platform.Access, d absentDevice) {
	if b.warnings.absent>>d&1 == 0 {
		b.warnings.absent |= 1 << d
		b.warn(a.PC, fmt.Sprintf("%s reaches %s, which is not modelled: it will never do anything", describe(a), d))
	}
}

func (b *Board) writeAbsent(a *platform.Access, p place, word uint32) {
	d := &b.absent
	if register := d.register(p); register != nil {
		*register = word
	}
	d.written, d.last, d.lastPC, d.futileReads = true, absentAt(p), a.PC, 0
	b.warnAbsent(a, d.last)
}

func (b *Board) loadedAbsent(a *platform.Access, p place) error {
	b.warnAbsent(a, absentAt(p))
	if b.absent.futileReads++; b.absent.futileReads < mostFutileReads {
		return nil
	}
	return fmt.Errorf("the firmware waits on %s, which is not modelled, by reading %v", absentAt(p), a.Addr)
}

// pollsForAbsent follows a read of the interrupt controller. It catches firmware
// that polls for an absent device's event while no other device has one to come.
func (b *Board) pollsForAbsent() error {
	d := &b.absent
	if !d.written {
		return nil
	}
	if b.due != bus.Never || min(b.timer.half[0].fires, b.timer.half[1].fires) != bus.Never {
		return nil
	}
	if d.futileReads++; d.futileReads < mostFutileReads {
		return nil
	}
	return fmt.Errorf("the firmware polls the interrupt controller, and %s", b.absentCause())
}

func (b *Board) absentCause() string {
	return fmt.Sprintf("it may be waiting on %s, which is not modelled (written at pc %v)", b.absent.last, b.absent.lastPC)
}
