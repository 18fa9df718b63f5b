package soc

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/loader"
)

// Steps is Stats().Steps, cheap enough for an observer.
func (m *Machine) Steps() uint64 { return m.hart.Steps() }

// ObserveUnmapped has f called during each load or store that nothing answers
// and that the run goes on from. It may call Pause. Nil stops that.
func (m *Machine) ObserveUnmapped(f func(addr bus.Addr, write bool)) { m.board.ObserveUnmapped(f) }

// Replace is Reset with another image. After an error the machine is as it was.
func (m *Machine) Replace(image *loader.Image) error {
	old := m.image
	m.image = image
	if err := m.checkSegments(); err != nil {
		m.image = old
		return err
	}
	m.Reset()
	return nil
}
