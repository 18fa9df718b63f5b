package periph

import (
	"fmt"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
	"github.com/pulpemu/pulpemu/periph/internal/udma"
)

// mostFutileReads is how often firmware may read what cannot change before
// that counts as waiting. Time-outs that drivers count down are shorter.
const mostFutileReads = 1_000_000

// absent is the row of a device that is not modelled. It keeps some bytes of what is written
// and does nothing. Firmware that only sets it up runs on, and waiting for it ends the run.
func absent(name string, at region, wait bus.Cycle, kept uint32) row {
	return row{name: name, at: at, wait: wait, build: storage(kept, 0), absent: true, serve: (*Board).serveAbsent}
}

// absentUDMA stands in for each device of the uDMA that has no row before it.
func absentUDMA(block func(bus.Addr) region, wait bus.Cycle) (rows []row) {
	names := [udma.Devices]string{1: "SPI", "I2C", "the second I2C", "SDIO", "I2S", "the camera interface"}
	for n := 1; n < udma.Devices; n++ {
		if names[n] == "" {
			names[n] = fmt.Sprintf("uDMA device %d", n)
		}
		rows = append(rows, absent(names[n], block(bus.Addr(n+1)), wait, udma.Block))
	}
	return rows
}

// absentUse has the absent device that was written last, by the instruction at pc.
type absentUse struct {
	written     bool
	name        string
	pc          bus.Addr
	futileReads int
}

func (u *absentUse) futile() bool {
	u.futileReads++
	return u.futileReads >= mostFutileReads
}

func (u *absentUse) cause() string {
	return fmt.Sprintf("it may be waiting on %s, which is not modelled (written at pc %v)", u.name, u.pc)
}

func (b *Board) serveAbsent(s *slot) platform.Reply {
	reply := b.serve(s)
	if !b.warnings.said[s.name] {
		b.warnOnce(s.name, fmt.Sprintf("%s reaches %s, which is not modelled: it will never do anything", b.describe(), s.name))
	}
	if b.access.Write {
		b.absent = absentUse{written: true, name: s.name, pc: b.access.PC}
	} else if b.absent.futile() {
		reply.Err = fmt.Errorf("the firmware waits on %s, which is not modelled, by reading %v", s.name, b.access.Addr)
	}
	return reply
}

// pollsForAbsent follows a read of the interrupt controller. It catches firmware
// that polls for an absent device's event while no other device has one to come.
func (b *Board) pollsForAbsent() error {
	if b.absent.written && b.hub.Due() == bus.Never && b.hub.ExpectedLines()&^(1<<lineReference) == 0 && b.absent.futile() {
		return fmt.Errorf("the firmware polls the interrupt controller, and %s", b.absent.cause())
	}
	return nil
}
