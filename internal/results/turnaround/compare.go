package turnaround

import "crypto/sha256"

// All gives a pointer to each run.
func All(runs []Run) []*Run {
	all := make([]*Run, len(runs))
	for i := range runs {
		all[i] = &runs[i]
	}
	return all
}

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

// Base is a run that others are set against. It keeps what it has worked out, so
// that a comparison takes time in proportion to the other run alone.
type Base struct {
	*Run
	finished []Task
	byKey    map[string]*Task
	figures  map[Metric]baseFigure
}

type baseFigure struct {
	value  float64
	ok     bool
	covers [sha256.Size]byte
}

// NewBase prepares a run, which must not change afterwards.
func NewBase(run *Run) *Base {
	return &Base{Run: run, finished: run.Finished(), byKey: run.ByKey(), figures: map[Metric]baseFigure{}}
}

// Task gives the base's task of a name, or nil.
func (b *Base) Task(name string) *Task { return b.byKey[Key(name)] }

// Change gives the percentage from the base to other, if both have the figure
// and it covers the same tasks.
func (b *Base) Change(m Metric, other *Run) (percent float64, ok bool) {
	from, known := b.figures[m]
	if !known {
		from.value, from.ok = m.Of(b.Run)
		from.covers = m.covers(b.Run)
		b.figures[m] = from
	}
	to, ok := m.Of(other)
	if !from.ok || !ok || from.covers != m.covers(other) {
		return 0, false
	}
	return Percent(from.value, to), true
}

// Comparison tells how the finished tasks of a run differ from its base's.
type Comparison struct {
	// Missing names tasks that finished only in the base, of which there are
	// MissingCount, and Extra those that finished only in the run.
	Missing, Extra []string
	MissingCount   int
	// Base and Other hold just the tasks that finished in both.
	Base, Other Run
}

// Compare sets other against the base, and names up to mostMissing tasks that it lacks.
func (b *Base) Compare(other *Run, mostMissing int) Comparison {
	var c Comparison
	common := map[string]bool{}
	for _, task := range other.Finished() {
		if twin := b.Task(task.Name); twin != nil && twin.Turnaround != nil {
			common[twin.Name] = true
			c.Base.Tasks, c.Other.Tasks = append(c.Base.Tasks, *twin), append(c.Other.Tasks, task)
		} else {
			c.Extra = append(c.Extra, task.Name)
		}
	}
	c.MissingCount = len(b.finished) - len(common)
	for i := 0; len(c.Missing) < min(c.MissingCount, mostMissing); i++ {
		if name := b.finished[i].Name; !common[name] {
			c.Missing = append(c.Missing, name)
		}
	}
	return c
}

// SameTasks says whether the runs' own totals can be compared.
func (c Comparison) SameTasks() bool { return c.MissingCount+len(c.Extra) == 0 }

// Percent gives the change from base to other. A rise from 0 is infinite.
func Percent[T ~float64 | ~uint64 | ~int64](base, other T) float64 {
	if base == other {
		return 0
	}
	return (float64(other) - float64(base)) * 100 / float64(base)
}
