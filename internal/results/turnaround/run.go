// Package turnaround holds the results of runs, compares them, and writes them
// as JSON.
package turnaround

import (
	"math"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"
)

// Ticks is a length of time in kernel ticks. It has a fraction only as a median,
// or where a pattern of the user's captured one.
type Ticks float64

// MaxTicks is the largest whole number that Ticks and JSON readers hold exactly.
const MaxTicks = 1<<53 - 1

func (t Ticks) String() string { return strconv.FormatFloat(float64(t), 'f', -1, 64) }

// Tidy removes what adding decimal fractions in binary leaves behind.
func (t Ticks) Tidy() Ticks {
	if halves := float64(2 * t); halves == math.Trunc(halves) {
		return t
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(float64(t), 'g', 14, 64), 64)
	return Ticks(rounded)
}

// Run is the result of one input: a log, or a firmware that was run.
type Run struct {
	Name string `json:"name"`
	// Input is the name that the run had before the user gave it one.
	Input string `json:"input,omitempty"`
	// Group keeps runs apart: each is compared with the first of its group.
	Group    string   `json:"group,omitempty"`
	Settings Settings `json:"settings,omitempty"`
	// Error says why the run failed. Its tasks are then those seen so far.
	Error      string      `json:"error,omitempty"`
	Source     Source      `json:"source,omitempty"`
	Repeats    *Repeats    `json:"repeats,omitempty"`
	Tasks      []Task      `json:"tasks"`
	Responses  []Response  `json:"responses,omitempty"`
	Machine    *Machine    `json:"machine,omitempty"`
	Accounting *Accounting `json:"accounting,omitempty"`
}

// Settings holds the value given to each symbol before the start.
type Settings map[string]string

// SettingsOf reads texts of the form SYMBOL=VALUE.
func SettingsOf(texts []string) Settings {
	settings := Settings{}
	for _, text := range texts {
		symbol, value, _ := strings.Cut(text, "=")
		settings[symbol] = value
	}
	return settings
}

// Source says where the figures of a run's tasks come from.
type Source string

// The sources.
const (
	Printed  Source = "printed"  // by the firmware
	Measured Source = "measured" // by the emulator, from the kernel's task switches
)

// Task is one task's result. With repeats, each figure is a median.
type Task struct {
	Name string `json:"name"`
	// Turnaround is nil for a task that did not finish.
	Turnaround *Ticks `json:"turnaround"`
	// Range is that of the turnaround, over repeats in which it differs.
	Range *Range `json:"range,omitempty"`
	// FromCreation is the turnaround with the wait for the first instruction. It
	// is nil where that is not known, and Start then means nothing.
	FromCreation *Ticks `json:"from_creation,omitempty"`
	// Start is the tick from which the turnaround counts.
	Start Ticks `json:"start,omitempty"`
	// Critical marks a task that the scheduler is meant to favour.
	Critical bool     `json:"critical,omitempty"`
	Counters Counters `json:"counters"`
	// Cost is what the firmware printed, or else Counters.Cost.
	Cost *uint64 `json:"cost,omitempty"`
}

// SetStart says when a finished task was created, and from when its turnaround counts.
func (t *Task) SetStart(created, start Ticks) {
	t.Start, t.FromCreation = start, new((max(start-created, 0) + *t.Turnaround).Tidy())
}

// Range is the least and the greatest of several values.
type Range struct {
	Min Ticks `json:"min"`
	Max Ticks `json:"max"`
}

// Spread is the median and the range of several values.
type Spread struct {
	Median Ticks `json:"median"`
	Range
}

// Repeats describes a log that holds the same run several times.
type Repeats struct {
	Count     int  `json:"count"`
	Identical bool `json:"identical"`
	// Approximate says that there were too many different values to keep them
	// all, so that a median is a value near the middle. Ranges are always exact.
	Approximate bool   `json:"approximate,omitempty"`
	Total       Spread `json:"total_turnaround"`
	LastFinish  Spread `json:"last_finish"`
	// FromCreation is nil unless every task has a start.
	FromCreation *Spread `json:"total_from_creation,omitempty"`
}

// Response is what a kernel's task is judged by if it need not finish.
type Response struct {
	Name        string `json:"name"`
	Activations uint64 `json:"activations,omitempty"`
	// Worst is nil for a task that was never made ready.
	Worst *time.Duration `json:"worst_nanoseconds,omitempty"`
	// Open says that the worst had not ended when the run did.
	Open bool `json:"open,omitempty"`
	// Misses counts the responses that took longer than the Deadline, if there is one.
	Deadline time.Duration `json:"deadline_nanoseconds,omitempty"`
	Misses   uint64        `json:"misses,omitempty"`
	Critical bool          `json:"critical,omitempty"`
}

// Finished gives the tasks that have a turnaround.
func (r *Run) Finished() []Task {
	var finished []Task
	for _, task := range r.Tasks {
		if task.Turnaround != nil {
			finished = append(finished, task)
		}
	}
	return finished
}

// Totals are the figures of a whole run.
type Totals struct {
	Turnaround, LastFinish Ticks
}

// Totals gives the run's totals. With repeats they are the medians of each
// repeat's totals, which a sum of medians need not even come near.
func (r *Run) Totals() Totals {
	if r.Repeats != nil {
		return Totals{r.Repeats.Total.Median, r.Repeats.LastFinish.Median}
	}
	return totalsOf(r.Finished())
}

func totalsOf(finished []Task) Totals {
	var t Totals
	for _, task := range finished {
		t.Turnaround += *task.Turnaround
		t.LastFinish = max(t.LastFinish, task.Start+*task.Turnaround)
	}
	return Totals{t.Turnaround.Tidy(), t.LastFinish.Tidy()}
}

// ByKey gives the run's tasks by the Key of their names.
func (r *Run) ByKey() map[string]*Task {
	tasks := make(map[string]*Task, len(r.Tasks))
	for i := range r.Tasks {
		tasks[Key(r.Tasks[i].Name)] = &r.Tasks[i]
	}
	return tasks
}

// Key is the same for all spellings of a task's name: case, spacing and the
// composition of accents do not tell tasks apart.
func Key(name string) string {
	if !strings.ContainsFunc(name, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return strings.ToLower(name)
	}
	return strings.ToLower(norm.NFC.String(strings.Join(strings.Fields(name), " ")))
}
