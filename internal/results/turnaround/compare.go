package turnaround

import (
	"cmp"
	"fmt"
	"slices"
)

// Groups splits runs by their Group, in the order of first appearance. The
// first run of each group is its base.
func Groups(runs []Run) [][]*Run {
	var groups [][]*Run
	index := map[string]int{}
	for i := range runs {
		at, ok := index[runs[i].Group]
		if !ok {
			at, index[runs[i].Group] = len(groups), len(groups)
			groups = append(groups, nil)
		}
		groups[at] = append(groups[at], &runs[i])
	}
	return groups
}

// Comparison sets a run against its base.
type Comparison struct {
	// Missing names the tasks that finished only in the base, and Extra those
	// that finished only in the run.
	Missing, Extra []string
	// Common is the number of tasks that finished in both.
	Common int
	// Base and Other are totals over the common tasks.
	Base, Other Totals
}

// Compare sets other against base.
func Compare(base, other *Run) Comparison {
	inBase, missing := split(base, other)
	inOther, extra := split(other, base)
	c := Comparison{Missing: missing, Extra: extra, Common: len(inBase), Base: base.Totals(), Other: other.Totals()}
	if !c.SameTasks() {
		c.Base, c.Other = totalsOf(inBase), totalsOf(inOther)
	}
	return c
}

// split divides a's finished tasks by whether they also finished in b.
func split(a, b *Run) (common []Task, alone []string) {
	inB := b.ByKey()
	for _, task := range a.Finished() {
		if twin := inB[Key(task.Name)]; twin != nil && twin.Turnaround != nil {
			common = append(common, task)
		} else {
			alone = append(alone, task.Name)
		}
	}
	return common, alone
}

// SameTasks says whether the runs' own totals can be compared.
func (c Comparison) SameTasks() bool { return len(c.Missing)+len(c.Extra) == 0 }

// Percent gives the change from base to other. A rise from 0 is infinite.
func Percent[T Ticks | uint64 | float64](base, other T) float64 {
	if base == other {
		return 0
	}
	return (float64(other) - float64(base)) * 100 / float64(base)
}

// Metric is the figure by which runs are ranked and gated; less is better. It
// is a pflag.Value.
type Metric uint8

// The metrics.
const (
	ByTotal Metric = iota
	ByLastFinish
	ByCycles
)

func (m Metric) String() string { return [...]string{"total", "last-finish", "cycles"}[m] }

// Title names the metric in a sentence.
func (m Metric) Title() string { return [...]string{"total turnaround", "last finish", "cycles"}[m] }

// Type names the flag's value.
func (Metric) Type() string { return "metric" }

// Set chooses the metric by its name.
func (m *Metric) Set(name string) error {
	for candidate := ByTotal; candidate <= ByCycles; candidate++ {
		if candidate.String() == name {
			*m = candidate
			return nil
		}
	}
	return fmt.Errorf("choose %s, %s or %s", ByTotal, ByLastFinish, ByCycles)
}

// Of gives the run's figure, unless it failed or has none.
func (m Metric) Of(r *Run) (value float64, ok bool) {
	switch {
	case r.Error != "":
		return 0, false
	case m == ByCycles && r.Machine != nil:
		return float64(r.Machine.Cycles), true
	case m == ByCycles || len(r.Finished()) == 0:
		return 0, false
	case m == ByLastFinish:
		return float64(r.Totals().LastFinish), true
	}
	return float64(r.Totals().Turnaround), true
}

// Change gives the percentage from base to other, if both have the figure and,
// for a total over tasks, it covers the same tasks.
func (m Metric) Change(base, other *Run) (percent float64, ok bool) {
	from, inBase := m.Of(base)
	to, inOther := m.Of(other)
	if !inBase || !inOther || m != ByCycles && !Compare(base, other).SameTasks() {
		return 0, false
	}
	return Percent(from, to), true
}

// Rank gives the runs from best to worst, and then those without the figure.
// Ties keep their order.
func (m Metric) Rank(runs []*Run) []*Run {
	values := make(map[*Run]float64, len(runs))
	var ranked, rest []*Run
	for _, run := range runs {
		if value, ok := m.Of(run); ok {
			values[run] = value
			ranked = append(ranked, run)
		} else {
			rest = append(rest, run)
		}
	}
	slices.SortStableFunc(ranked, func(a, b *Run) int { return cmp.Compare(values[a], values[b]) })
	return append(ranked, rest...)
}
