package arena

import "github.com/pulpemu/pulpemu/bus"

// Window is the values from Low to Low + Span.
type Window struct{ Low, Span uint32 }

// Holds reports whether v is one of them.
func (w *Window) Holds(v uint32) bool { return v-w.Low <= w.Span }

// Masking times the stretches in which mstatus.MIE is clear.
type Masking struct {
	// Open is the stretch under way, without its length. Its PC is 0 if there is none, or if it began at reset.
	Open, Longest Masked
	// Enabled is the MIE bit as it was last noted.
	Enabled uint32
}

// Masked is one stretch.
type Masked struct {
	From, Cycles bus.Cycle
	PC, RA       bus.Addr
}

// Note takes the MIE bit as the instruction at pc has left it in a cycle.
func (m *Masking) Note(enabled uint32, pc, ra bus.Addr, now bus.Cycle) {
	switch {
	case enabled == m.Enabled:
	case enabled == 0:
		m.Open.From, m.Open.PC, m.Open.RA = now, pc, ra
	case m.Open.PC != 0 && now-m.Open.From > m.Longest.Cycles:
		m.Longest = Masked{m.Open.From, now - m.Open.From, m.Open.PC, m.Open.RA}
	}
	m.Enabled = enabled
}
