package soc

import "github.com/pulpemu/pulpemu/wire"

// AttachSPI puts a part on one of the SPI master's four chip selects, in the RTL model.
// If it is a bus.Saver, its state is part of snapshots.
func (m *Machine) AttachSPI(chipSelect int, part wire.SPIPart) error {
	return m.board.AttachSPI(chipSelect, part)
}

// AttachI2C puts a part at a 7-bit address of I2C bus 0 or 1, in the RTL model. It may be at several.
// If it is a bus.Saver, its state is part of snapshots.
func (m *Machine) AttachI2C(bus int, address uint8, part wire.I2CPart) error {
	return m.board.AttachI2C(bus, address, part)
}

// DrivePins has the GPIO pins driven from outside, in place of all changes that have not yet
// happened. Those for earlier times happen at once. All happen again after Restore and Reset.
// It must not be called from an observer.
func (m *Machine) DrivePins(changes []wire.Change) error {
	err := m.board.DrivePins(changes, m.Now())
	if err == nil {
		m.ForgetFuture()
	}
	return err
}

// WatchWires has a Run call show, every so often, with what the wires have done since the last
// call. The changes are valid during the call. What is replayed after Restore is not shown again.
// Another WatchWires, which may be with nil, first shows the rest up to the present.
func (m *Machine) WatchWires(show func(wire.Waveform)) { m.board.WatchWires(show, m.Now()) }
