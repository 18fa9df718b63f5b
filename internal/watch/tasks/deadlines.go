package tasks

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/pulpemu/pulpemu/internal/text/suggest"
)

// Deadlines gives the longest response time that the tasks of each name may take. It is a flag's value.
type Deadlines map[string]time.Duration

// Set adds one in the form TASK=DURATION.
func (d *Deadlines) Set(text string) error {
	i := strings.LastIndexByte(text, '=')
	if i <= 0 {
		return errors.New("write TASK=DURATION, such as control=500us")
	}
	name := text[:i]
	limit, err := time.ParseDuration(text[i+1:])
	if err != nil || limit <= 0 {
		return fmt.Errorf("%q is not a duration above 0 with a unit, such as 500us or 2ms", text[i+1:])
	}
	if old, ok := (*d)[name]; ok && old != limit {
		return fmt.Errorf("%q has the deadline %v already", name, old)
	}
	if *d == nil {
		*d = Deadlines{}
	}
	(*d)[name] = limit
	return nil
}

// Type names the value in a flag's help.
func (*Deadlines) Type() string { return "deadline" }

func (d *Deadlines) String() string {
	var pairs []string
	for _, name := range slices.Sorted(maps.Keys(*d)) {
		pairs = append(pairs, fmt.Sprintf("%s=%v", name, (*d)[name]))
	}
	return strings.Join(pairs, " ")
}

// SetDeadlines gives deadlines to the tasks that are created from now on.
func (a *Accountant) SetDeadlines(d Deadlines) { a.deadlines = d }

func (a *Accountant) applyDeadline(t *Task) {
	s := &a.state
	if t.Deadline = a.deadlines[t.Name]; t.Deadline > 0 && !slices.Contains(s.withDeadlines, t.Name) {
		s.withDeadlines = append(slices.Clip(s.withDeadlines), t.Name)
	}
}

func (a *Accountant) unusedDeadlines() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(a.deadlines)), func(name string) bool {
		return slices.Contains(a.state.withDeadlines, name)
	})
}

// CheckDeadlines names the deadlines that no task had, which would pass for ones that were never missed.
func (r *Report) CheckDeadlines() error {
	var problems []error
	for _, name := range r.unusedDeadlines {
		problems = append(problems, fmt.Errorf("a deadline is for %q, but no task had that name%s", name, r.hintFor(name)))
	}
	return errors.Join(problems...)
}

func (r *Report) hintFor(name string) string {
	var names, beginnings []string
	for i := range r.Tasks {
		known := r.Tasks[i].Name
		if known == name {
			return "; leave out the number, as a deadline holds for all tasks of a name"
		}
		if names = append(names, known); strings.HasPrefix(name, known) {
			beginnings = append(beginnings, known)
		}
	}
	hint := suggest.Hint(name, names)
	if hint == "" && len(beginnings) > 0 {
		return fmt.Sprintf("; the kernel may have cut it to %q", slices.Max(beginnings))
	}
	return hint
}
