package report

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

const (
	// maxRemarks bounds each kind of remark, which a sweep can have thousands of.
	maxRemarks = 12
	// maxListed bounds the names in one remark.
	maxListed = 20
)

// Remarks are what a reader must know beside the figures: failures, repeats,
// and runs or totals that cannot be compared.
func (r *Report) Remarks() []string {
	groups := r.groups()
	return slices.Concat(r.doubts(groups), r.starts(groups), r.leftOut(), r.Notes)
}

// RemarksBeside gives the remarks that a reader of the format would not see in it.
func (r *Report) RemarksBeside(format Format) []string {
	switch format {
	case Table, Markdown:
		return nil
	case JSON: // it leaves nothing out, and marks a last finish that may be false
		return slices.Concat(r.doubts(r.groups()), r.Notes)
	}
	return r.Remarks()
}

func (r *Report) doubts(groups []group) (all []string) {
	for _, remark := range []func(group, *turnaround.Run) string{
		group.failure, group.otherMachine, group.repeats, group.otherTasks, group.otherDeadlines, group.undercount, group.openResponse, group.otherSource,
	} {
		found := 0
		for _, g := range groups {
			for _, run := range g.runs {
				text := remark(g, run)
				if text == "" {
					continue
				}
				if found++; found <= maxRemarks {
					all = append(all, g.title(g.labels[run]+" "+text))
				}
			}
		}
		if found > maxRemarks {
			all = append(all, fmt.Sprintf("The like holds for %d more runs; --format json has them all.", found-maxRemarks))
		}
	}
	return append(all, oldMachines(groups)...)
}

func (group) failure(run *turnaround.Run) string {
	if run.Error == "" {
		return ""
	}
	return "failed: " + run.Error
}

func (group) repeats(run *turnaround.Run) string {
	switch r := run.Repeats; {
	case r == nil:
		return ""
	case r.Identical:
		return fmt.Sprintf("holds %d identical runs.", r.Count)
	case r.Approximate:
		return fmt.Sprintf("holds %d runs that differ: figures are medians, some of them approximate, with the range in brackets.", r.Count)
	default:
		return fmt.Sprintf("holds %d runs that differ: figures are medians, with the range in brackets.", r.Count)
	}
}

func (g group) otherTasks(run *turnaround.Run) string {
	c := g.base.Compare(run, maxListed)
	if c.SameTasks() || run.Error != "" || g.base.Error != "" {
		return ""
	}
	var differences []string
	if c.MissingCount > 0 {
		differences = append(differences, "is missing "+list(c.Missing, c.MissingCount))
	}
	if len(c.Extra) > 0 {
		differences = append(differences, fmt.Sprintf("has %s, missing from %s", list(c.Extra, len(c.Extra)), g.baseLabel()))
	}
	text := strings.Join(differences, " and ") + ": the totals cover different tasks and are not compared."
	m := turnaround.Lead([]*turnaround.Run{&c.Base, &c.Other})
	from, common := m.Of(&c.Base)
	if !common {
		return text + " No task is in both."
	}
	to, _ := m.Of(&c.Other)
	return text + fmt.Sprintf(" Over the %d in common: %s against %s (%s).",
		len(c.Base.Tasks), m.Text(from), m.Text(to), change(turnaround.Percent(from, to)).Text)
}

func (g group) otherDeadlines(run *turnaround.Run) string {
	_, has := turnaround.ByMisses.Of(run)
	if _, same := g.base.Change(turnaround.ByMisses, run); !has || same || g.base.Error != "" {
		return ""
	}
	return fmt.Sprintf("has other deadlines than %s: their misses are not compared.", g.baseLabel())
}

func (g group) undercount(run *turnaround.Run) string {
	u, found := g.undercounts[run]
	if !found {
		return ""
	}
	return fmt.Sprintf("has fewer misses of %s than %s, but in %d activations against %d: jobs that starve or overrun merge into one activation and one miss. By misses it ranks behind the others.",
		u.Own.Name, g.labels[u.Beside], u.Own.Activations, u.Other.Activations)
}

func (g group) openResponse(run *turnaround.Run) string {
	response, open := run.OpenResponse()
	if _, timed := turnaround.ByMisses.Of(run); !open || !timed && g.By != turnaround.ByWorstResponse {
		return ""
	}
	text := fmt.Sprintf("ended with %s still ready, so its worst response is at least as shown.", response.Name)
	if response.Deadline == 0 && !response.Critical {
		text += " If that task never blocks, name those that count with --critical."
	}
	return text
}

func (g group) otherSource(run *turnaround.Run) string {
	if run.Source == g.base.Source || run.Source == "" || g.base.Source == "" {
		return ""
	}
	return fmt.Sprintf("has %s turnarounds and %s has %s ones: the firmware and the emulator may count from different moments.",
		run.Source, g.baseLabel(), g.base.Source)
}

func (g group) otherMachine(run *turnaround.Run) string {
	m, base := run.Machine, g.base.Machine
	if m == nil || base == nil {
		return ""
	}
	var steps []string
	add, drop := m.Differences(base)
	if len(add) > 0 {
		steps = append(steps, "with "+strings.Join(add, " "))
	}
	if len(drop) > 0 {
		steps = append(steps, "without "+strings.Join(drop, " "))
	}
	if changed := m.Changed(base); len(changed) > 0 {
		steps = append(steps, "with the same contents in "+strings.Join(changed, " and "))
	}
	switch {
	case len(steps) > 0:
		return fmt.Sprintf("ran on another machine than %s, so the firmware may not be what differs. To make them alike, run it %s.",
			g.baseLabel(), strings.Join(steps, " and "))
	case m.Version != base.Version && m.Image == base.Image && m.Recorded() && m.Cycles != base.Cycles && maps.Equal(run.Settings, g.base.Settings):
		return fmt.Sprintf("is the same firmware as %s, but is from pulpemu %s and not %s: run both with one version.", g.baseLabel(), m.Version, base.Version)
	}
	return ""
}

// oldMachines tells of results that do not say what they ran on. Equal cycles
// show that it was the same.
func oldMachines(groups []group) []string {
	var names []string
	seen, conflicts := map[*turnaround.Run]bool{}, false
	for _, g := range groups {
		for _, run := range g.runs[1:] {
			old, recent := g.base.Run, run
			if old.Machine == nil || recent.Machine == nil || old.Machine.Recorded() == recent.Machine.Recorded() || old.Machine.Cycles == recent.Machine.Cycles {
				continue
			}
			if old.Machine.Recorded() {
				old, recent = recent, old
			}
			if conflicts = conflicts || *recent.Machine.BankConflicts; !seen[old] {
				seen[old], names = true, append(names, g.qualified(old))
			}
		}
	}
	if len(names) == 0 {
		return nil
	}
	text := "The results of " + list(names, len(names)) + " are too old to tell what machine they ran on, beyond its model."
	if conflicts {
		return []string{text + " Bank conflicts were off by default then, and are on here: give --bank-conflicts=false, or save those results anew."}
	}
	return []string{text + " Save them anew to be sure that the machines are alike."}
}

// starts tells why there is no last finish, or what sets the two totals apart.
func (r *Report) starts(groups []group) []string {
	var names []string
	sound := 0
	for _, g := range groups {
		for _, run := range g.runs {
			if run.LacksStarts() {
				names = append(names, g.qualified(run))
			}
			if run.Error == "" {
				sound++
			}
		}
	}
	which := "The tasks' starts are not known for " + list(names, len(names))
	switch {
	case len(names) == 0 && r.Layout != Summary && tasksWaited(turnaround.All(r.Runs)):
		return []string{"A turnaround as printed leaves out the task's wait for its first instruction, which flatters a scheduler that starts tasks late."}
	case len(names) == 0:
		return nil
	case len(names) == sound:
		which = "The tasks' starts are not known"
	}
	remarks := []string{which + `, so there is no turnaround from creation and no last finish: a printed time may leave out the wait for the first instruction. Have each task print "NAME start : TICK".`}
	if r.By == turnaround.ByLongest {
		remarks = append(remarks, "--by last-finish goes by the longest turnaround instead, which is too low for a scheduler that starts tasks late.")
	}
	return remarks
}

func (r *Report) leftOut() []string {
	runs := turnaround.All(r.Runs)
	if len(counterNames(runs, 0)) <= mostNames && len(turnaround.Varied(runs)) <= mostNames {
		return nil
	}
	return []string{fmt.Sprintf("Only %d counters and %[1]d settings have a column; --format json has them all.", mostNames)}
}

// qualified names a run as --label does.
func (g group) qualified(run *turnaround.Run) string {
	if g.name == "" {
		return g.labels[run]
	}
	return g.name + "/" + g.labels[run]
}

// list names the first of count things.
func list(names []string, count int) string {
	if names = first(maxListed, names); count > len(names) {
		return fmt.Sprintf("%s and %d more", strings.Join(names, ", "), count-len(names))
	}
	return strings.Join(names, ", ")
}
