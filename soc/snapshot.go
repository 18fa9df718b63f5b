package soc

import (
	"github.com/pulpemu/pulpemu/cpu"
	"github.com/pulpemu/pulpemu/periph"
)

// Snapshot is a copy of a machine's state, for that machine alone. Attached devices are not in it.
type Snapshot struct {
	hart  *cpu.Snapshot
	board periph.State
	steps uint64
}

// Size is about how many bytes the snapshot takes.
func (s *Snapshot) Size() int { return s.hart.Size() }

// Steps is Stats().Steps at the time of the snapshot.
func (s *Snapshot) Steps() uint64 { return s.steps }

// Snapshot copies the machine's state. It must not be called from an observer.
func (m *Machine) Snapshot() *Snapshot {
	return &Snapshot{m.hart.Snapshot(), m.board.Snapshot(), m.hart.Steps()}
}

// Restore goes back, or forward, to a snapshot. Running on from there repeats
// the same run: input comes when it came before, and output is not written twice.
func (m *Machine) Restore(s *Snapshot) {
	m.hart.Restore(s.hart)
	m.board.Restore(s.board)
}

// ForgetFuture makes what follows a new run, with new input and output. The methods that change state call it.
func (m *Machine) ForgetFuture() { m.board.ForgetFuture() }
