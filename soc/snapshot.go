package soc

import (
	"github.com/pulpemu/pulpemu/cpu"
	"github.com/pulpemu/pulpemu/periph"
	"github.com/pulpemu/pulpemu/soc/internal/semihost"
)

// Snapshot is a copy of a machine's state, for that machine alone. An attached device is in it if it is a bus.Saver.
type Snapshot struct {
	hart  *cpu.Snapshot
	board periph.State
	steps uint64

	semihost semihost.State
	ending   ending
}

// Size is about how many bytes the snapshot takes.
func (s *Snapshot) Size() int { return s.hart.Size() }

// Steps is Stats().Steps at the time of the snapshot.
func (s *Snapshot) Steps() uint64 { return s.steps }

// Snapshot copies the machine's state. It must not be called from an observer.
func (m *Machine) Snapshot() *Snapshot {
	return &Snapshot{m.hart.Snapshot(), m.board.Snapshot(), m.hart.Steps(), m.semihost.Snapshot(), m.ending}
}

// Restore goes back, or forward, to a snapshot. Running on from there repeats
// the same run: input comes when it came before, and output is not written twice.
func (m *Machine) Restore(s *Snapshot) {
	m.hart.Restore(s.hart)
	m.board.Restore(s.board)
	m.semihost.Restore(s.semihost)
	m.ending = s.ending
}

// ForgetFuture makes what follows a new run, with new input and output. The methods that change state call it.
func (m *Machine) ForgetFuture() {
	m.board.ForgetFuture()
	m.semihost.ForgetFuture()
	m.failure = nil
}
