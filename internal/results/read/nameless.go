package read

import (
	"slices"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

// namelessCounters finds the tasks of counter lines that name none.
type namelessCounters struct {
	// below says that in this log they stand before their task's time.
	below bool
	// ofTasks holds the figures that have come with a task other than a run's
	// last. Any other may be the whole run's, such as a simulator's cycles.
	ofTasks figureSet
	// above is the task of the last line that named one, and given what it has had since.
	above string
	given figureSet
}

func isNameless(r record) bool { return r.kind == counterRecord && r.name == "" }

// assign names the records, or makes them nothing.
func (n *namelessCounters) assign(records []record, first bool, isTask func(*record) bool, notes *notebook) {
	if first {
		n.below = standBelow(records)
	}
	n.findOfTasks(records, isTask)
	for i := range records {
		r := &records[i]
		switch {
		case r.kind == timeRecord:
			if n.above, n.given = "", 0; isTask(r) && !n.below {
				n.above = r.name
			}
			continue
		case !isNameless(*r):
			continue
		case r.aside != "":
			n.above, n.given, n.ofTasks = r.aside, 0, ^figureSet(0)
		case n.below && n.above == "":
			if next := slices.IndexFunc(records[i:min(i+int(numFigures)+1, len(records))], func(r record) bool { return r.kind == timeRecord }); next > 0 && isTask(&records[i+next]) {
				n.above = records[i+next].name
			}
		}
		present := r.figures.present
		switch {
		case n.above != "" && present&n.given == 0 && present&n.ofTasks != 0:
			r.name, n.given = n.above, n.given|present
			continue
		case present.telling() || n.above != "" && present != 1<<startFigure:
			notes.add(r.line, "passed over counters that name no task, and may not be those of the one above")
		}
		r.kind = nothing
	}
}

// standBelow says whether nameless counters come before the first time, and none after the last.
func standBelow(records []record) bool {
	var before, after figureSet
	timed := false
	for _, r := range records {
		switch {
		case r.kind == timeRecord:
			timed, after = true, 0
		case isNameless(r) && timed:
			after |= r.figures.present
		case isNameless(r):
			before |= r.figures.present
		}
	}
	return before.telling() && before&after == 0
}

func (n *namelessCounters) findOfTasks(records []record, isTask func(*record) bool) {
	var pending figureSet
	run, longest := map[string]bool{}, 0
	for i := range records {
		switch r := &records[i]; {
		case isNameless(*r) && (len(run) > 0 || n.below):
			pending |= r.figures.present
		case isTask(r):
			key := turnaround.Key(r.name)
			if run[key] && !n.below {
				clear(run)
			} else {
				n.ofTasks |= pending
			}
			run[key], pending = true, 0
			longest = max(longest, len(run))
		}
	}
	if longest == 1 {
		n.ofTasks = ^figureSet(0)
	}
}
