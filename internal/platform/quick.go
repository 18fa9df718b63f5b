package platform

import "github.com/pulpemu/pulpemu/bus"

// Outcome is what came of Quick.Word.
type Outcome uint8

// The outcomes.
const (
	// Declined leaves the access to Platform.Access.
	Declined Outcome = iota
	// Voided is done, and voids the last Request.
	Voided
	// Quiet is done, and the last Request holds as it is.
	Quiet
)

// Quick is a Platform with short ways for the hot paths. Go passes Access, Reply and
// Request through memory, and copying them takes longer than most devices do.
type Quick interface {
	// Word is Access for an aligned word. It declines whatever needs more of a Reply than it has.
	Word(addr bus.Addr, write bool, value uint32, at bus.Cycle, pc bus.Addr) (read uint32, wait bus.Cycle, outcome Outcome)
	// Wait gives what Word would, without an access. It reports false if Word would always decline.
	Wait(addr bus.Addr) (bus.Cycle, bool)
	// Update is Poll, or Sleep for a core that is asleep, into a Request of the caller's.
	Update(request *Request, at bus.Cycle, asleep bool) error
}
