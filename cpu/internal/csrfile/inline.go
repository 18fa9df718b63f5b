package csrfile

import (
	"unsafe"

	"github.com/pulpemu/pulpemu/csr"
)

// What generated code needs to carry out the common accesses to the counters itself, as Access and EndCycle do.

// Offsets in a File. A setting is PCER and then PCMR, a word each.
const (
	countersAt = unsafe.Offsetof(File{}.counters)
	SeenAt     = countersAt + unsafe.Offsetof(counters{}.seen)
	WrittenAt  = countersAt + unsafe.Offsetof(counters{}.written)
	StagedAt   = countersAt + unsafe.Offsetof(counters{}.staged)
	ActiveAt   = countersAt + unsafe.Offsetof(counters{}.active)
	UsedAt     = countersAt + unsafe.Offsetof(counters{}.used)
	PCMRAt     = unsafe.Offsetof(setting{}.pcmr)
)

// The bits of PCER and PCMR.
const (
	EveryCounter = everyCounter
	PCMREnable   = pcmrEnable
	PCMRSaturate = pcmrSaturate
)

// CounterSlot gives the slot that has a counter's value as of the last time that it caught up.
func CounterSlot(n int) Slot { return slotCounter + Slot(n) }

// Source gives the event that feeds a counter, or csr.NumEvents for none.
func (f *File) Source(n int) csr.Event { return f.counters.source[n] }

// Target is what an access to the counters addresses.
type Target uint8

// The targets. Those below AllCounters are the counters themselves.
const (
	AllCounters Target = csr.NumCounters + iota
	Enables
	Mode
)

// Held gives the counters that lose their events while the target is accessed.
func (t Target) Held() uint32 {
	if t == AllCounters {
		return everyCounter
	}
	return 1 << t & everyCounter
}

// Common gives the target of an access, if it is to the counters and of a kind that blocks carry out.
func (f *File) Common(n csr.Number, op Operation, writes bool) (Target, bool) {
	c := &f.counters
	switch register, _ := c.control(n); {
	case !f.isCounting(n) || op == Clear || writes && !c.pipeline:
		return 0, false
	case register == &c.written.pcer:
		return Enables, true
	case register != nil:
		return Mode, true
	case n == csr.PCCRAll:
		return AllCounters, op == Write
	}
	return Target(n - csr.PCCR0), n-csr.PCCR0 < csr.NumCounters
}
