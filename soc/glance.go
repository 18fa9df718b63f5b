package soc

import (
	"time"

	"github.com/pulpemu/pulpemu/bus"
)

// Time is Stats().Time, cheap enough for an observer.
func (m *Machine) Time() time.Duration { return m.board.TimeAt(m.Now()) }

// Word reads 32 bits of L2, cheaply enough for an observer. It reports false for any other address.
func (m *Machine) Word(addr bus.Addr) (word uint32, ok bool) { return m.hart.RAM().Word(addr) }

// ForgetMasked leaves all stretches so far, and the one under way, out of LongestMasked.
func (m *Machine) ForgetMasked() { m.hart.ForgetMasked() }
