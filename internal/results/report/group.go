package report

import (
	"maps"
	"slices"

	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

// group is runs that are compared with the first of them.
type group struct {
	*Report
	name string
	runs []*turnaround.Run
	base *turnaround.Base
	// labels are short names, by which the group's runs differ.
	labels      map[*turnaround.Run]string
	undercounts map[*turnaround.Run]turnaround.Undercount
}

func (r *Report) groups() []group {
	var groups []group
	for _, runs := range turnaround.Groups(r.Runs) {
		groups = append(groups, group{r, runs[0].Group, runs, turnaround.NewBase(runs[0]), turnaround.ShortNames(runs), turnaround.Undercounts(runs)})
	}
	return groups
}

func (g group) baseLabel() string { return g.labels[g.base.Run] }

func (g group) undercounted(run *turnaround.Run) bool {
	_, found := g.undercounts[run]
	return found
}

// title puts the group's name, if it has one, before a text.
func (g group) title(text string) string {
	if g.name == "" {
		return text
	}
	return g.name + ": " + text
}

// best narrows a large group to its base and the best of the others.
func (g group) best(most int) group {
	if len(g.runs) > most {
		others := slices.DeleteFunc(g.By.Rank(g.runs), func(run *turnaround.Run) bool { return run == g.base.Run })
		g.runs = append([]*turnaround.Run{g.base.Run}, others[:most-1]...)
	}
	return g
}

// metrics gives the figures worth showing of some runs, the leading one first.
func (r *Report) metrics(runs []*turnaround.Run) []turnaround.Metric {
	lead := turnaround.Lead(runs)
	all := []turnaround.Metric{lead, lead | turnaround.OfCritical, lead | turnaround.OfOthers}
	if lead != turnaround.ByTotal && tasksWaited(runs) {
		all = append(all, turnaround.ByTotal)
	}
	all = append(all, turnaround.ByLastFinish, turnaround.ByCycles)
	if r.showsResponses(runs) {
		all = append(all, turnaround.ByMisses, turnaround.ByWorstResponse)
	}
	if !slices.Contains(all, r.By) {
		all = append(all, r.By)
	}
	return slices.DeleteFunc(all, func(m turnaround.Metric) bool { return !anyHas(runs, m) })
}

func anyHas(runs []*turnaround.Run, m turnaround.Metric) bool {
	return slices.ContainsFunc(runs, func(run *turnaround.Run) bool { _, ok := m.Of(run); return ok })
}

// tasksWaited says whether some printed turnaround is known to leave out a wait.
func tasksWaited(runs []*turnaround.Run) bool {
	return slices.ContainsFunc(runs, func(run *turnaround.Run) bool {
		return slices.ContainsFunc(run.Tasks, func(t turnaround.Task) bool {
			return t.FromCreation != nil && t.Turnaround != nil && *t.FromCreation != *t.Turnaround
		})
	})
}

// showsResponses is false for tasks that run once and have no deadline, whose
// response is their turnaround over again.
func (r *Report) showsResponses(runs []*turnaround.Run) bool {
	return r.By == turnaround.ByWorstResponse || anyHas(runs, turnaround.ByMisses) || !anyHas(runs, turnaround.ByTotal)
}

// A matrix sets like things of several runs side by side, and holds only those
// that are there.
type matrix[T any] struct {
	rows  []matrixRow[T]
	count int
}

type matrixRow[T any] struct {
	name string
	// in holds the thing by the position of its run.
	in map[int]*T
}

// align matches things by name: the base's in its order, then those that it lacks.
func align[T any](runs []*turnaround.Run, things func(*turnaround.Run) []T, name func(*T) string) matrix[T] {
	var m matrix[T]
	index := map[string]int{}
	for column, run := range runs {
		list := things(run)
		for i := range list {
			key := turnaround.Key(name(&list[i]))
			at, ok := index[key]
			if !ok {
				at, index[key] = len(m.rows), len(m.rows)
				m.rows = append(m.rows, matrixRow[T]{name(&list[i]), map[int]*T{}})
			}
			m.rows[at].in[column] = &list[i]
			m.count++
		}
	}
	return m
}

// columns gives the positions of the runs that have the thing.
func (r matrixRow[T]) columns() []int { return slices.Sorted(maps.Keys(r.in)) }

// dense says that a cell for every pair is in proportion to what there is to show.
func dense(rows, columns, filled int) bool { return rows*columns <= 10*filled }

type taskRow = matrixRow[turnaround.Task]

func (g group) tasks() matrix[turnaround.Task] {
	return align(g.runs, func(r *turnaround.Run) []turnaround.Task { return r.Tasks }, func(t *turnaround.Task) string { return t.Name })
}

func (g group) responses() matrix[turnaround.Response] {
	return align(g.runs, func(r *turnaround.Run) []turnaround.Response { return r.Responses }, func(r *turnaround.Response) string { return r.Name })
}

// taskName marks a critical task.
func taskName(row taskRow) string {
	if row.in[row.columns()[0]].Critical {
		return row.name + criticalMark
	}
	return row.name
}

const criticalMark = " *"

// taskChange gives the change in a task's part of a metric.
func taskChange(m turnaround.Metric, base, task *turnaround.Task) (percent float64, ok bool) {
	if base == nil || task == nil || base == task || m.OfTask(base) == nil || m.OfTask(task) == nil {
		return 0, false
	}
	return turnaround.Percent(*m.OfTask(base), *m.OfTask(task)), true
}

// mostNames bounds the counters and the settings that have a column.
const mostNames = 64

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

func first[T any](most int, list []T) []T { return list[:min(len(list), most)] }
