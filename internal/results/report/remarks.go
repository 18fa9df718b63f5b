package report

import (
	"fmt"
	"strings"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

// maxRemarks bounds each kind of remark, which a sweep can have thousands of.
const maxRemarks = 12

// Remarks are what a reader must know beside the figures: failures, repeats,
// and totals that cannot be compared.
func (r *Report) Remarks() []string {
	var all []string
	groups := r.groups()
	for _, remark := range []func(group, *turnaround.Run) string{group.failure, group.repeats, group.otherTasks, group.otherSource} {
		var found []string
		for _, g := range groups {
			for _, run := range g.runs {
				if text := remark(g, run); text != "" {
					found = append(found, g.title(g.labels[run]+" "+text))
				}
			}
		}
		if len(found) > maxRemarks {
			found = append(found[:maxRemarks-1], fmt.Sprintf("The like holds for %d more runs; --format json has them all.", len(found)-maxRemarks+1))
		}
		all = append(all, found...)
	}
	return all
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
	c := turnaround.Compare(g.base(), run)
	if c.SameTasks() || run.Error != "" || g.base().Error != "" {
		return ""
	}
	var differences []string
	if len(c.Missing) > 0 {
		differences = append(differences, "is missing "+list(c.Missing))
	}
	if len(c.Extra) > 0 {
		differences = append(differences, fmt.Sprintf("has %s, missing from %s", list(c.Extra), g.labels[g.base()]))
	}
	text := strings.Join(differences, " and ") + ": the totals cover different tasks and are not compared."
	if c.Common == 0 {
		return text + " No task is in both."
	}
	return text + fmt.Sprintf(" Over the %d in common: %v against %v (%s).",
		c.Common, c.Base.Turnaround, c.Other.Turnaround, Percent(turnaround.Percent(c.Base.Turnaround, c.Other.Turnaround)))
}

func (g group) otherSource(run *turnaround.Run) string {
	base := g.base()
	if run.Source == base.Source || run.Source == "" || base.Source == "" {
		return ""
	}
	return fmt.Sprintf("has %s turnarounds and %s has %s ones: the firmware and the emulator may count from different moments.",
		run.Source, g.labels[base], base.Source)
}

func list(names []string) string {
	const most = 20
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
