package read

import (
	"strings"
	"sync"

	"github.com/pulpemu/pulpemu/csr"
)

// A figure is something on a counter line: a csr.Event, or one of these.
type figure uint8

const (
	costFigure = figure(csr.NumEvents) + iota
	// startFigure is the tick of a task's first instruction, counted from its creation.
	startFigure
	numFigures
)

// figureSet has bit n for figure n.
type figureSet uint32

// everyday holds the figures whose names are common words in other lines.
const everyday figureSet = 1<<csr.Cycles | 1<<csr.Instr | 1<<csr.Load | 1<<csr.Store | 1<<csr.Jump | 1<<csr.Branch | 1<<costFigure | 1<<startFigure

// figures are the counters, the cost and the start on a line.
type figures struct {
	present figureSet
	values  [numFigures]uint64
}

func (f *figures) has(n figure) bool { return f.present&(1<<n) != 0 }

func (f *figures) set(n figure, value uint64) {
	f.present |= 1 << n
	f.values[n] = value
}

func (f *figures) merge(other *figures) {
	for n := range numFigures {
		if other.has(n) {
			f.set(n, other.values[n])
		}
	}
}

// figureNames has the spellings of the PULP runtime and of the RI5CY manual as
// well as ours, in capitals and without underscores.
var figureNames = sync.OnceValue(func() map[string]figure {
	names := map[string]figure{"COST": costFigure, "TOTALCOST": costFigure, "START": startFigure}
	for event, spellings := range map[csr.Event]string{
		csr.Instr:       "INSTRUCTIONS",
		csr.LoadStall:   "LOADSTALL LOADSTALLS LDSTALLS",
		csr.JumpStall:   "JRSTALL JUMPSTALL JUMPSTALLS JMPSTALLS JRSTALLS",
		csr.IMiss:       "FETCHMISSES",
		csr.BranchTaken: "TAKENBRANCH BTAKEN TAKENBRANCHES BRANCHESTAKEN",
		csr.Branch:      "BRANCHES",
		csr.Jump:        "JUMPS",
		csr.Compressed:  "COMPINSTR",
	} {
		for spelling := range strings.FieldsSeq(spellings) {
			names[spelling] = figure(event)
		}
	}
	for event := range csr.NumEvents {
		names[strings.ReplaceAll(event.String(), "_", "")] = figure(event)
	}
	return names
})

// findFigure ignores case, underscores, spaces and the start of a C macro's name.
func findFigure(label string) (figure, bool) {
	if f, ok := spelledFigure(label); ok {
		return f, true
	}
	return spelledFigure(label[macroLength(label):])
}

// spelledFigure runs for many words of every line, so it does not allocate.
func spelledFigure(label string) (figure, bool) {
	var upper [len("TAKENBRANCHES")]byte
	n := 0
	for i := range len(label) {
		switch b := label[i]; {
		case i > 0 && (b == '_' || b == ' ' || b == '-'):
		case n == len(upper) || b|0x20 < 'a' || b|0x20 > 'z':
			return 0, false
		default:
			upper[n] = b &^ 0x20
			n++
		}
	}
	f, ok := figureNames()[string(upper[:n])]
	return f, ok
}

// macroLength measures the part of a macro that says it is a counter's, as in
// PCRs_STATE_CSR_PCER_JUMP and PI_PERF_JUMP.
func macroLength(label string) (length int) {
	for at := 0; ; {
		part, _, more := strings.Cut(label[at:], "_")
		if !more || strings.ContainsAny(part, " -") {
			return length
		}
		at += len(part) + 1
		for _, marker := range [...]string{"PCER", "PERF", "PCCR", "PCR", "PCRS", "EVENT", "HPM"} {
			if len(part) == len(marker) && strings.EqualFold(part, marker) {
				length = at
			}
		}
	}
}
