package report

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

// group is runs that are compared with the first of them.
type group struct {
	name string
	runs []*turnaround.Run
	// labels are short names, by which the group's runs differ.
	labels map[*turnaround.Run]string
}

func (r *Report) groups() []group {
	var groups []group
	for _, runs := range turnaround.Groups(r.Runs) {
		groups = append(groups, group{runs[0].Group, runs, labelsOf(runs)})
	}
	return groups
}

func (g group) base() *turnaround.Run { return g.runs[0] }

// title puts the group's name, if it has one, before a text.
func (g group) title(text string) string {
	if g.name == "" {
		return text
	}
	return g.name + ": " + text
}

// taskRow is one task in each of a group's runs, or nil where it is missing.
type taskRow struct {
	name  string
	inRun []*turnaround.Task
}

// tasks gives the base's tasks in its order, and then those that it lacks.
func (g group) tasks() []taskRow {
	var rows []taskRow
	index := map[string]int{}
	for column, run := range g.runs {
		for i := range run.Tasks {
			key := turnaround.Key(run.Tasks[i].Name)
			at, ok := index[key]
			if !ok {
				at, index[key] = len(rows), len(rows)
				rows = append(rows, taskRow{run.Tasks[i].Name, make([]*turnaround.Task, len(g.runs))})
			}
			rows[at].inRun[column] = &run.Tasks[i]
		}
	}
	return rows
}

// counterNames gives the counters that some task reports with at least the
// given count, in the order of the events.
func counterNames(runs []*turnaround.Run, least uint64) []string {
	found := map[string]bool{}
	for _, run := range runs {
		for _, task := range run.Tasks {
			for name, count := range task.Counters {
				if count >= least {
					found[name] = true
				}
			}
		}
	}
	var names []string
	for event := range csr.NumEvents {
		if found[event.String()] {
			names = append(names, event.String())
			delete(found, event.String())
		}
	}
	return append(names, slices.Sorted(maps.Keys(found))...)
}

// settingNames gives the symbols whose settings differ among the runs.
func settingNames(runs []*turnaround.Run) []string {
	varies := map[string]bool{}
	for _, run := range runs {
		for _, settings := range []turnaround.Settings{run.Settings, runs[0].Settings} {
			for symbol := range settings {
				if run.Settings[symbol] != runs[0].Settings[symbol] {
					varies[symbol] = true
				}
			}
		}
	}
	return slices.Sorted(maps.Keys(varies))
}

// labelsOf drops what all the names share, as far as what is left still reads
// as a name, and numbers those that are the same.
func labelsOf(runs []*turnaround.Run) map[*turnaround.Run]string {
	names := make([]string, len(runs))
	for i, run := range runs {
		names[i] = run.Name
	}
	unreadable := func(label string) bool { return len(label) < 3 || unicode.IsDigit(rune(label[0])) }
	switch short := trimShared(names, `/\-_ `, `/\-_.`); {
	case len(settingNames(runs)) > 0:
		names = trimShared(names, `/\ `, "")
	case !strings.ContainsAny(names[0], `/\.`): // not files, so chosen with care
	case !slices.ContainsFunc(short, unreadable):
		names = short
	default:
		names = trimShared(names, `/\`, "")
	}
	labels := make(map[*turnaround.Run]string, len(runs))
	uses := map[string]int{}
	for i, name := range names {
		if uses[name]++; uses[name] > 1 {
			name = fmt.Sprintf("%s (%d)", name, uses[name])
		}
		labels[runs[i]] = name
	}
	return labels
}

// trimShared cuts the start that the names share up to one of the first
// separators, and the end that they share from one of the second.
func trimShared(names []string, afterStart, beforeEnd string) []string {
	start, end := names[0], names[0]
	for _, name := range names {
		for !strings.HasPrefix(name, start) {
			start = start[:len(start)-1]
		}
		for !strings.HasSuffix(name, end) {
			end = end[1:]
		}
	}
	if start == end && !slices.ContainsFunc(names, func(name string) bool { return name != start }) {
		afterStart, beforeEnd = `/\`, "" // all the same: keep the file's name
	}
	start = start[:strings.LastIndexAny(start, afterStart)+1]
	if at := strings.IndexAny(end, beforeEnd); at >= 0 {
		end = end[at:]
	} else {
		end = ""
	}
	trimmed := make([]string, len(names))
	for i, name := range names {
		if trimmed[i] = strings.TrimSuffix(name[len(start):], end); trimmed[i] == "" {
			return names
		}
	}
	return trimmed
}
