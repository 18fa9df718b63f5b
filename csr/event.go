// Package csr names the control and status registers, the causes of traps and
// the events that the performance counters count.
package csr

// Event is something that the core can count. Events 0 to 10 have the numbers
// of their counters; which counter shows a later one depends on the model.
type Event uint8

// The events.
const (
	Cycles Event = iota
	Instr
	LoadStall
	JumpStall
	IMiss
	Load
	Store
	Jump
	Branch
	BranchTaken
	Compressed
	ElwWait
	FPUBusy
	FPUDependency
	FPUWriteBack
	CSRHazard
	LoadExt
	StoreExt
	LoadExtCycles
	StoreExtCycles
	Contention

	// NumEvents is the number of events.
	NumEvents
)

// String gives the name that tables and JSON use, such as "LD_STALL".
func (e Event) String() string {
	if e >= NumEvents {
		return "NONE"
	}
	return [NumEvents]string{
		"CYCLES", "INSTR", "LD_STALL", "JMP_STALL", "IMISS", "LD", "ST", "JUMP", "BRANCH",
		"BRANCH_TAKEN", "RVC", "ELW", "FPU_BUSY", "FPU_DEP", "FPU_WB", "CSR_HAZARD",
		"LD_EXT", "ST_EXT", "LD_EXT_CYC", "ST_EXT_CYC", "TCDM_CONT",
	}[e]
}

// Totals holds how often each event has occurred, whatever PCER and PCMR say.
type Totals [NumEvents]uint64

// Add adds other to t.
func (t *Totals) Add(other Totals) {
	for e := range t {
		t[e] += other[e]
	}
}

// Since gives what has been counted since the earlier totals.
func (t Totals) Since(earlier Totals) Totals {
	for e := range t {
		t[e] -= earlier[e]
	}
	return t
}
