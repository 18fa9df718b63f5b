// Package judge names and orders runs, chooses the figure that decides between
// them, and gates on it.
package judge

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
	"github.com/pulpemu/pulpemu/internal/text/suggest"
)

// Judge is how the user tells a good run from a bad one. All is optional.
type Judge struct {
	By Figure
	// AllowLimit counts a run that a limit ended.
	AllowLimit bool
	// Critical names the tasks that the scheduler is meant to favour.
	Critical []string
	// Base names the run of each group from which changes count.
	Base string
	// Over and Above are the gates.
	Over  Threshold
	Above Ceiling
}

// Excuse clears the error of a run that a limit ended, if that is allowed.
func (j *Judge) Excuse(run *turnaround.Run) {
	if j.AllowLimit && reachedLimit(run) {
		run.Error = ""
	}
}

// LimitNotes tells how to judge firmware that never exits, if it seems to be that.
func (j *Judge) LimitNotes(runs []turnaround.Run) []string {
	if j.AllowLimit || len(runs) == 0 || slices.ContainsFunc(runs, func(run turnaround.Run) bool { return !reachedLimit(&run) || run.Error == "" }) {
		return nil
	}
	return []string{"every run reached its limit; if the firmware never exits, give --allow-limit"}
}

func reachedLimit(run *turnaround.Run) bool {
	return run.Machine != nil && run.Machine.Stop == turnaround.Limit
}

// Mark marks the critical tasks. A name that no run has gets a note, since a list
// may serve several use cases; it is an error if no name is found.
func (j *Judge) Mark(runs []turnaround.Run) (notes []string, err error) {
	if len(j.Critical) == 0 {
		return nil, nil
	}
	const enoughToSuggest = 1000
	found := map[string]bool{}
	var known []string
	for i := range runs {
		for _, name := range runs[i].MarkCritical(j.Critical) {
			found[name] = true
		}
		for t := 0; t < len(runs[i].Tasks) && len(known) < enoughToSuggest; t++ {
			known = append(known, runs[i].Tasks[t].Name)
		}
	}
	for _, name := range j.Critical {
		if !found[name] {
			notes = append(notes, fmt.Sprintf("--critical: no run has a task named %q%s", name, suggest.Hint(name, known)))
		}
	}
	if len(found) == 0 && len(known) > 0 {
		return nil, errors.New(strings.Join(notes, "\n"))
	}
	return notes, nil
}

// Weigh gives the metric that decides, and fails the runs that lack it. Points
// says that the runs are those of a sweep, which their length alone can rank.
func (j *Judge) Weigh(runs []turnaround.Run, points bool) turnaround.Metric {
	for i := range runs {
		j.Excuse(&runs[i])
	}
	by := j.By.metric(turnaround.All(runs), points)
	for i := range runs {
		if _, ok := by.Of(&runs[i]); !ok && runs[i].Error == "" {
			runs[i].Error = "no result: " + whyNot(by, &runs[i])
		}
	}
	return by
}

func whyNot(by turnaround.Metric, run *turnaround.Run) string {
	_, finished := turnaround.ByTotal.Of(run)
	switch {
	case by == turnaround.ByCycles:
		return "--by cycles needs a run that pulpemu made"
	case by == turnaround.ByMisses:
		return "counting misses needs a run that pulpemu made with --deadline, of FreeRTOS firmware with such a task"
	case by == turnaround.ByWorstResponse:
		return "--by worst-response needs a run that this version of pulpemu made, of FreeRTOS firmware"
	case !finished:
		return `no line reads "NAME time : TICKS" and no FreeRTOS task finished; see --pattern and --by cycles`
	case by != by.Whole():
		return "--by critical needs a finished task that --critical names"
	}
	return `its tasks' starts are not known: have each print "NAME start : TICK", or give --by total`
}

// Failed is the error of a study in which runs failed.
type Failed struct {
	first     string
	count, of int
}

func (f *Failed) Error() string {
	if f.count == 1 {
		return f.first + " failed"
	}
	return fmt.Sprintf("%d of %d runs failed", f.count, f.of)
}

// Failures gives a *Failed if any run has an error.
func Failures(runs []turnaround.Run) error {
	failed := slices.DeleteFunc(turnaround.All(runs), func(run *turnaround.Run) bool { return run.Error == "" })
	if len(failed) == 0 {
		return nil
	}
	return &Failed{fullName(failed[0]), len(failed), len(runs)}
}

func fullName(run *turnaround.Run) string {
	if run.Group == "" || strings.Contains(run.Name, run.Group) {
		return run.Name
	}
	return run.Group + "/" + run.Name
}
