package turnaround

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
)

// RunName names a run after its firmware's file and its SYMBOL=VALUE settings.
func RunName(path string, settings []string) string {
	return strings.Join(append([]string{filepath.Base(path)}, settings...), " ")
}

// Varied gives the symbols whose settings differ among the runs, in order.
func Varied(runs []*Run) []string {
	first, same := map[string]string{}, map[string]int{}
	for _, run := range runs {
		for symbol, value := range run.Settings {
			if same[symbol] == 0 {
				first[symbol] = value
			}
			if value == first[symbol] {
				same[symbol]++
			}
		}
	}
	maps.DeleteFunc(same, func(_ string, count int) bool { return count == len(runs) })
	return slices.Sorted(maps.Keys(same))
}

// Text gives the settings of those symbols that have one, as SYMBOL=VALUE words.
func (s Settings) Text(symbols []string) string {
	var words []string
	for _, symbol := range symbols {
		if value, ok := s[symbol]; ok {
			words = append(words, symbol+"="+value)
		}
	}
	return strings.Join(words, " ")
}

// ShortNames drops what all the runs' names share, as far as what is left still
// reads as a name, and numbers those that are the same.
func ShortNames(runs []*Run) map[*Run]string {
	names := make([]string, len(runs))
	for i, run := range runs {
		names[i] = run.Name
	}
	unreadable := func(label string) bool { return len(label) < 3 || unicode.IsDigit(rune(label[0])) }
	switch short := trimShared(names, `/\-_ `, `/\-_.`); {
	case slices.ContainsFunc(runs, func(run *Run) bool { return run.Input != "" }): // the user's own
	case len(Varied(runs)) > 0 && strings.Contains(names[0]+names[len(names)-1], "="):
		names = dropSharedWords(trimShared(names, `/\ `, " "))
	case !strings.ContainsAny(names[0], `/\.`): // not files, so chosen with care
	case !slices.ContainsFunc(short, unreadable):
		names = short
	default:
		names = trimShared(names, `/\`, "")
	}
	labels := make(map[*Run]string, len(runs))
	uses := map[string]int{}
	for i, name := range names {
		if uses[name]++; uses[name] > 1 {
			name = fmt.Sprintf("%s (%d)", name, uses[name])
		}
		labels[runs[i]] = name
	}
	return labels
}

// dropSharedWords takes out the settings that all the names have.
func dropSharedWords(names []string) []string {
	uses := map[string]int{}
	for _, name := range names {
		for _, word := range slices.Compact(slices.Sorted(strings.FieldsSeq(name))) {
			uses[word]++
		}
	}
	shorter := make([]string, len(names))
	for i, name := range names {
		own := slices.DeleteFunc(strings.Fields(name), func(word string) bool { return uses[word] == len(names) && strings.Contains(word, "=") })
		if shorter[i] = strings.Join(own, " "); len(own) == 0 {
			return names
		}
	}
	return shorter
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
