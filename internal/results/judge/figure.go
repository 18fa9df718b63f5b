package judge

import (
	"errors"
	"slices"
	"strings"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

// Figure is the user's choice of what decides, or empty for none. It is a pflag.Value.
type Figure string

// Figures lists the choices.
const Figures = "from-creation|total|critical|last-finish|cycles|misses|worst-response"

// Type names the flag's value.
func (Figure) Type() string     { return "metric" }
func (f Figure) String() string { return string(f) }

// Set chooses the figure by its name.
func (f *Figure) Set(name string) error {
	if names := strings.Split(Figures, "|"); !slices.Contains(names, name) {
		return errors.New("choose " + strings.Join(names[:len(names)-1], ", ") + " or " + names[len(names)-1])
	}
	*f = Figure(name)
	return nil
}

func (f Figure) metric(runs []*turnaround.Run, points bool) turnaround.Metric {
	switch f {
	case "from-creation":
		return turnaround.ByFromCreation
	case "total":
		return turnaround.ByTotal
	case "critical":
		return turnaround.Lead(runs) | turnaround.OfCritical
	case "last-finish":
		if slices.ContainsFunc(runs, (*turnaround.Run).LacksFinishes) {
			return turnaround.ByLongest
		}
		return turnaround.ByLastFinish
	case "cycles":
		return turnaround.ByCycles
	case "misses":
		return turnaround.ByMisses
	case "worst-response":
		return turnaround.ByWorstResponse
	}
	return usual(runs, points)
}

// usual gives the most telling figure that the runs have.
func usual(runs []*turnaround.Run, points bool) turnaround.Metric {
	sound := slices.DeleteFunc(slices.Clone(runs), func(run *turnaround.Run) bool { return run.Error != "" })
	allHave := func(m turnaround.Metric) bool {
		return len(sound) > 0 && !slices.ContainsFunc(sound, func(run *turnaround.Run) bool { _, ok := m.Of(run); return !ok })
	}
	// Under a limit, the length of a run says nothing.
	limited := slices.ContainsFunc(sound, func(run *turnaround.Run) bool { return run.Machine != nil && run.Machine.Stop == turnaround.Limit })
	switch {
	case allHave(turnaround.ByMisses):
		return turnaround.ByMisses
	case slices.ContainsFunc(runs, func(run *turnaround.Run) bool { return len(run.Finished()) > 0 }):
	case allHave(turnaround.ByWorstResponse) && (limited || !points):
		return turnaround.ByWorstResponse
	case points:
		return turnaround.ByCycles
	}
	return turnaround.Lead(runs)
}
