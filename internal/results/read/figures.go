package read

import "github.com/pulpemu/pulpemu/csr"

// A figure is something on a counter line: a csr.Event, or the cost.
type figure uint8

const (
	costFigure = figure(csr.NumEvents)
	numFigures = costFigure + 1
)

// figureNames maps upper-case names to figures. It has the spellings of the
// PULP runtime and of the RI5CY manual as well as ours.
type figureNames map[string]figure

func newFigureNames() figureNames {
	names := figureNames{
		"COST":         costFigure,
		"JR_STALL":     figure(csr.JumpStall),
		"I_MISS":       figure(csr.IMiss),
		"TAKEN_BRANCH": figure(csr.BranchTaken),
		"BTAKEN":       figure(csr.BranchTaken),
		"COMP_INSTR":   figure(csr.Compressed),
	}
	for event := range csr.NumEvents {
		names[event.String()] = figure(event)
	}
	return names
}

// find ignores case. It runs for many words of every line, so it does not allocate.
func (names figureNames) find(word string) (figure, bool) {
	var upper [len("BRANCH_TAKEN")]byte
	if len(word) > len(upper) {
		return 0, false
	}
	for i := range len(word) {
		if upper[i] = word[i]; 'a' <= word[i] && word[i] <= 'z' {
			upper[i] -= 'a' - 'A'
		}
	}
	f, ok := names[string(upper[:len(word)])]
	return f, ok
}
