package read

import (
	"fmt"
	"strings"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

// MatchNames gives a run's tasks the names of the base's, if they share none and
// yet are the same but for a prefix on one side. One log alone cannot always tell
// a prefix, and results that an earlier release stored may hold one. It gives a
// note if it renames them.
func MatchNames(base, run *turnaround.Run) (note string) {
	if len(run.Tasks) != len(base.Tasks) || len(run.Tasks) < 2 {
		return ""
	}
	if twins := findEndings(run.Tasks, base.Tasks); twins != nil {
		note = matchNote(base, run, twins[0], 0)
		for i, twin := range twins {
			run.Tasks[i].Name = base.Tasks[twin].Name
		}
	} else if twins := findEndings(base.Tasks, run.Tasks); twins != nil {
		note = matchNote(base, run, 0, twins[0])
		for i, twin := range twins {
			run.Tasks[twin].Name = base.Tasks[i].Name
		}
	}
	return note
}

func matchNote(base, run *turnaround.Run, inBase, inRun int) string {
	return fmt.Sprintf("%s: took %s for the %s of %s, and likewise its other tasks: they differ only in a prefix",
		run.Name, quote(run.Tasks[inRun].Name), quote(base.Tasks[inBase].Name), base.Name)
}

// findEndings gives for each long name the place of the short one with which it
// ends, or nil unless they pair up, behind prefixes of one shape.
func findEndings(long, short []turnaround.Task) []int {
	if !strings.ContainsAny(long[0].Name, " :|]>") {
		return nil
	}
	places := make(map[string]int, len(short))
	for i, task := range short {
		places[turnaround.Key(task.Name)] = i
	}
	var twins []int
	var shape string
	for _, task := range long {
		key, cut := turnaround.Key(task.Name), 0
		twin, found := places[key]
		for !found {
			next := strings.IndexAny(key[cut:], " :|]>")
			if next < 0 {
				return nil
			}
			cut += next + 1
			twin, found = places[key[cut:]]
		}
		prefix := field{text: key[:cut]}.shape()
		if cut == 0 || twins != nil && prefix != shape || !hasLetter(key[cut:]) {
			return nil
		}
		delete(places, key[cut:])
		twins, shape = append(twins, twin), prefix
	}
	return twins
}
