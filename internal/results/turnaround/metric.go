package turnaround

import (
	"cmp"
	"crypto/sha256"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Metric is a figure of a whole run; less is better.
type Metric uint8

// The metrics.
const (
	// ByTotal sums the turnarounds as the firmware printed them.
	ByTotal Metric = iota
	ByFromCreation
	ByLastFinish
	// ByLongest is the longest turnaround. It is all that a log without starts
	// tells of the last finish.
	ByLongest
	ByCycles
	ByMisses
	// ByWorstResponse is in nanoseconds. It covers the critical tasks, or else
	// those with a deadline, or else all.
	ByWorstResponse
)

// These narrow ByTotal and ByFromCreation to a class of tasks.
const (
	OfCritical Metric = 1 << (iota + 4)
	OfOthers
)

// Whole gives the metric without its class.
func (m Metric) Whole() Metric { return m &^ (OfCritical | OfOthers) }

// Title names the metric in a sentence.
func (m Metric) Title() string {
	title := [...]string{
		"total turnaround", "total from creation", "last finish", "longest turnaround", "cycles", "deadline misses", "worst response",
	}[m.Whole()]
	switch m &^ m.Whole() {
	case OfCritical:
		return "critical tasks' " + title
	case OfOthers:
		return "other tasks' " + title
	}
	return title
}

// InTicks says whether the metric is made of the tasks' turnarounds.
func (m Metric) InTicks() bool { return m.Whole() <= ByLongest }

// OfTask gives a task's part in ByTotal or ByFromCreation, or nil.
func (m Metric) OfTask(t *Task) *Ticks {
	switch {
	case t.Turnaround == nil, m&OfCritical != 0 && !t.Critical, m&OfOthers != 0 && t.Critical:
		return nil
	case m.Whole() == ByFromCreation:
		return t.FromCreation
	}
	return t.Turnaround
}

// Of gives the run's figure, unless it failed or has none.
func (m Metric) Of(r *Run) (value float64, ok bool) {
	switch {
	case r.Error != "":
		return 0, false
	case m == ByCycles && r.Machine != nil:
		return float64(r.Machine.Cycles), true
	case m.InTicks():
		ticks, ok := m.ticks(r)
		return float64(ticks), ok
	}
	for _, response := range m.responses(r) {
		if m == ByMisses {
			value, ok = value+float64(response.Misses), true
		} else if response.Worst != nil {
			value, ok = max(value, float64(*response.Worst)), true
		}
	}
	return value, ok
}

func (m Metric) ticks(r *Run) (Ticks, bool) {
	if m.Whole() == ByFromCreation && !r.knowsStarts() || m == ByLastFinish && !r.knowsFinishes() ||
		m != m.Whole() && !slices.ContainsFunc(r.Tasks, func(t Task) bool { return t.Critical }) {
		return 0, false
	}
	var sum, longest, last Ticks
	found := false
	for i := range r.Tasks {
		if t := m.OfTask(&r.Tasks[i]); t != nil {
			sum, longest, last, found = sum+*t, max(longest, *t), max(last, r.Tasks[i].Start+*t), true
		}
	}
	switch spread := m.Spread(r); {
	case spread != nil:
		return spread.Median, found
	case m == ByLastFinish:
		return last.Tidy(), found
	case m == ByLongest:
		return longest, found
	}
	return sum.Tidy(), found
}

// Spread gives the figure's median and range over a log's repeats, or nil.
func (m Metric) Spread(r *Run) *Spread {
	switch {
	case r.Repeats == nil:
	case m == ByTotal:
		return &r.Repeats.Total
	case m == ByFromCreation:
		return r.Repeats.FromCreation
	case m == ByLastFinish && r.knowsFinishes(), m == ByLongest && !r.knowsFinishes():
		return &r.Repeats.LastFinish
	}
	return nil
}

// OpenResponse gives the response that decides ByWorstResponse, if it was not
// done when the run ended.
func (r *Run) OpenResponse() (Response, bool) {
	worst, _ := ByWorstResponse.Of(r)
	for _, response := range ByWorstResponse.responses(r) {
		if response.Open && response.Worst != nil && float64(*response.Worst) == worst {
			return response, true
		}
	}
	return Response{}, false
}

// responses gives those that the metric covers.
func (m Metric) responses(r *Run) []Response {
	those := func(chosen func(Response) bool) []Response {
		return slices.DeleteFunc(slices.Clone(r.Responses), func(r Response) bool { return !chosen(r) })
	}
	if m != ByMisses && m != ByWorstResponse {
		return nil
	}
	if critical := those(func(r Response) bool { return r.Critical }); m == ByWorstResponse && len(critical) > 0 {
		return critical
	}
	if timed := those(func(r Response) bool { return r.Deadline > 0 }); m == ByMisses || len(timed) > 0 {
		return timed
	}
	return r.Responses
}

// covers gives a digest of what the figure is taken over. Two runs' figures can
// be compared if their digests are the same.
func (m Metric) covers(r *Run) [sha256.Size]byte {
	var items []string
	for i := 0; i < len(r.Tasks) && m.InTicks(); i++ {
		if m.OfTask(&r.Tasks[i]) != nil {
			items = append(items, Key(r.Tasks[i].Name))
		}
	}
	for _, response := range m.responses(r) {
		if m == ByMisses {
			items = append(items, Key(response.Name)+"="+response.Deadline.String())
		} else if response.Worst != nil {
			items = append(items, Key(response.Name))
		}
	}
	slices.Sort(items)
	return sha256.Sum256([]byte(strings.Join(items, "\n")))
}

// Rank gives the runs from best to worst, and then those without the figure.
// Ties keep their order, but that the worst response settles those of misses.
// A figure that is low for lack of work done does not win: runs with an
// Undercount of misses, or with tasks cut off, come behind the others.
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
	if m == ByMisses {
		ranked = ByWorstResponse.Rank(ranked)
		for run := range Undercounts(ranked) {
			values[run] = math.Inf(1)
		}
	}
	cutOff := m.cutOff(ranked)
	slices.SortStableFunc(ranked, func(a, b *Run) int {
		return cmp.Or(cmp.Compare(cutOff[a], cutOff[b]), cmp.Compare(values[a], values[b]))
	})
	return append(ranked, rest...)
}

// cutOff counts the tasks that a limit kept out of a run's figure, and that are in another's.
// The older metrics keep the plain order that scripts may rely on.
func (m Metric) cutOff(runs []*Run) map[*Run]int {
	if m.Whole() != ByFromCreation {
		return nil
	}
	counted := map[string]bool{}
	for _, run := range runs {
		for i := range run.Tasks {
			if m.OfTask(&run.Tasks[i]) != nil {
				counted[Key(run.Tasks[i].Name)] = true
			}
		}
	}
	counts := map[*Run]int{}
	for _, run := range runs {
		if run.Machine == nil || run.Machine.Stop != Limit {
			continue
		}
		tasks := run.ByKey()
		for _, started := range run.Responses {
			key := Key(started.Name)
			if task := tasks[key]; counted[key] && (task == nil || task.Turnaround == nil) {
				counts[run]++
			}
		}
	}
	return counts
}

// Text gives a value of the metric as people read it.
func (m Metric) Text(value float64) string {
	if m == ByWorstResponse {
		return strconv.FormatFloat(value/1e3, 'f', 2, 64) + " us"
	}
	return strconv.FormatFloat(value, 'f', -1, 64)
}
