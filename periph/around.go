package periph

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph/internal/i2c"
	"github.com/pulpemu/pulpemu/periph/internal/port"
	"github.com/pulpemu/pulpemu/periph/internal/spi"
	"github.com/pulpemu/pulpemu/wire"
)

// around is what lies outside the chip. It is no part of State.
type around struct {
	// hasBuses says that the model has SPI and I2C masters.
	hasBuses bool
	spi      spi.Parts
	i2c      [2]i2c.Parts
	savers   []savedPart
	script   []wire.Change
	watcher  watcher
}

type savedPart struct {
	bus.Saver
	// reset puts it back as it was attached.
	reset func()
}

// AttachSPI puts a part on one of the four chip selects.
func (b *Board) AttachSPI(chipSelect int, part wire.SPIPart) error {
	a := &b.around
	switch {
	case !a.hasBuses:
		return errors.New("only the rtl model has an SPI master")
	case chipSelect < 0 || chipSelect >= len(a.spi):
		return fmt.Errorf("there is no chip select %d: they are 0 to %d", chipSelect, len(a.spi)-1)
	case part == nil:
		return errors.New("the SPI part is nil")
	case a.spi[chipSelect] != nil:
		return fmt.Errorf("chip select %d already has a part", chipSelect)
	}
	a.spi[chipSelect] = part
	if saver, ok := part.(bus.Saver); ok {
		a.savers = append(a.savers, savedPart{saver, saver.Save()})
	}
	return nil
}

// AttachI2C puts a part at a 7-bit address of one of the two buses.
func (b *Board) AttachI2C(busNumber int, address uint8, part wire.I2CPart) error {
	a := &b.around
	switch {
	case !a.hasBuses:
		return errors.New("only the rtl model has I2C masters")
	case busNumber < 0 || busNumber >= len(a.i2c):
		return fmt.Errorf("there is no I2C bus %d: they are 0 and 1", busNumber)
	case int(address) >= len(i2c.Parts{}):
		return fmt.Errorf("0x%02x is not a 7-bit address: without the bit for reading it is 0x%02x", address, address>>1)
	case part == nil:
		return errors.New("the I2C part is nil")
	case a.i2c[busNumber][address] != nil:
		return fmt.Errorf("address 0x%02x of I2C bus %d already has a part", address, busNumber)
	}
	a.i2c[busNumber][address] = part
	if saver, ok := part.(bus.Saver); ok {
		a.savers = append(a.savers, savedPart{saver, saver.Save()})
	}
	return nil
}

// DrivePins has changes take the place of all that have not happened by a cycle. Those for earlier times happen then.
func (b *Board) DrivePins(changes []wire.Change, now bus.Cycle) error {
	if i := slices.IndexFunc(changes, func(c wire.Change) bool { return c.Wire >= wire.PWM0 }); i >= 0 {
		return fmt.Errorf("%v cannot be driven: only gpio0 to gpio31 can", changes[i].Wire)
	}
	b.approach(port.Earlier(now, 1))
	a := &b.around
	played := min(b.pins.Played(), len(a.script))
	a.script = append(a.script[:played], changes...)
	added, earliest := a.script[played:], b.hub.TimeAt(max(now, b.hub.Now))
	slices.SortStableFunc(added, func(a, b wire.Change) int { return cmp.Compare(a.At, b.At) })
	for i := 0; i < len(added) && added[i].At < earliest; i++ {
		added[i].At = earliest
	}
	b.pins.Retime()
	b.hub.Settle()
	return nil
}

// warnOfBus is warnOnce for what a master does by itself, away from any instruction.
func (b *Board) warnOfBus(topic, text string) {
	if !b.warnings.said[topic] {
		b.warnings.said[topic] = true
		b.warn(0, text)
	}
}

// approach brings the devices towards a cycle. What is due may reach RAM or the host, so it is left for the next Poll.
func (b *Board) approach(now bus.Cycle) { b.hub.Advance(min(now, b.hub.Due()-1)) }

func (a *around) save() (restorers []func()) {
	for _, part := range a.savers {
		restorers = append(restorers, part.Save())
	}
	return restorers
}

// restore resets the parts that were attached later.
func (a *around) restore(restorers []func()) {
	for i, part := range a.savers {
		if i < len(restorers) {
			restorers[i]()
		} else {
			part.reset()
		}
	}
}
