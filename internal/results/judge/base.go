package judge

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
	"github.com/pulpemu/pulpemu/internal/text/suggest"
)

// Arrange puts the Base first in each group. It needs only the runs' names and
// settings, so it can be tried before they are made. A Base that is settings, and
// leaves other symbols open, divides the runs into groups by those.
func (j *Judge) Arrange(runs []turnaround.Run) ([]turnaround.Run, error) {
	if j.Base == "" {
		return runs, nil
	}
	runs = slices.Clone(runs)
	wanted := settingsIn(j.Base)
	for _, group := range turnaround.Groups(runs) {
		if len(wanted) > 0 && len(j.candidates(group, wanted)) > 1 {
			open := slices.DeleteFunc(turnaround.Varied(group), func(symbol string) bool { _, fixed := wanted[symbol]; return fixed })
			for _, run := range group {
				run.Group = strings.TrimSpace(run.Group + " " + run.Settings.Text(open))
			}
		}
	}
	arranged := make([]turnaround.Run, 0, len(runs))
	for _, group := range turnaround.Groups(runs) {
		found := j.candidates(group, wanted)
		if len(found) != 1 {
			return nil, j.noBase(group, len(found))
		}
		arranged = append(arranged, *found[0])
		for _, run := range group {
			if run != found[0] {
				arranged = append(arranged, *run)
			}
		}
	}
	return arranged, nil
}

// settingsIn reads SYMBOL=VALUE words between commas or spaces, if that is all there is.
func settingsIn(text string) turnaround.Settings {
	words := strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ' ' })
	if slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(word, "=") }) {
		return nil
	}
	return turnaround.SettingsOf(words)
}

// candidates gives the runs that the Base names, in the first way that fits any.
func (j *Judge) candidates(group []*turnaround.Run, wanted turnaround.Settings) []*turnaround.Run {
	short := turnaround.ShortNames(group)
	for _, fits := range []func(*turnaround.Run) bool{
		func(run *turnaround.Run) bool { return run.Name == j.Base },
		func(run *turnaround.Run) bool { return len(wanted) > 0 && includes(run.Settings, wanted) },
		func(run *turnaround.Run) bool { return short[run] == j.Base || run.Input == j.Base },
	} {
		if found := slices.DeleteFunc(slices.Clone(group), func(run *turnaround.Run) bool { return !fits(run) }); len(found) > 0 {
			return found
		}
	}
	return nil
}

func includes(settings, wanted turnaround.Settings) bool {
	for symbol, value := range wanted {
		if got, ok := settings[symbol]; !ok || got != value {
			return false
		}
	}
	return true
}

func (j *Judge) noBase(group []*turnaround.Run, found int) error {
	where := ""
	if group[0].Group != "" {
		where = " in " + group[0].Group
	}
	if found > 1 {
		return fmt.Errorf("--base: %d runs%s are named %q; tell them apart with --label", found, where, j.Base)
	}
	const enough = 100
	short := turnaround.ShortNames(group[:min(len(group), enough)])
	hint := suggest.Hint(j.Base, slices.Sorted(maps.Values(short)))
	if hint == "" {
		hint = fmt.Sprintf("; the first is %q", short[group[0]])
	}
	return fmt.Errorf("--base: no run%s is named %q%s", where, j.Base, hint)
}

// Rank orders each group from best to worst. A Base that the user chose stays first.
func (j *Judge) Rank(runs []turnaround.Run, by turnaround.Metric) []turnaround.Run {
	ranked := make([]turnaround.Run, 0, len(runs))
	for _, group := range turnaround.Groups(runs) {
		if j.Base != "" {
			ranked = append(ranked, *group[0])
		}
		for _, run := range by.Rank(group) {
			if j.Base == "" || run != group[0] {
				ranked = append(ranked, *run)
			}
		}
	}
	return ranked
}
