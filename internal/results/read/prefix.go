package read

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

// sharedPrefix is what all of a log's results begin with: fields that are alike
// but for their numbers. The zero value cuts nothing.
type sharedPrefix struct {
	fields []prefixField
	// words follow the fields. Only the log's other lines tell them from the
	// first words of names.
	words string
}

type prefixField struct {
	// shape is empty where any field will do.
	shape string
	// kept says that it tells tasks apart, and so stays in their names.
	kept bool
}

// cut gives the text without the prefix, and whether it had it.
func (p *sharedPrefix) cut(text string) (string, bool) {
	fields, kept, rest := splitFields(text, len(p.fields)), "", text
	if len(fields) < len(p.fields) {
		return text, false
	}
	for i, f := range fields {
		if shape := p.fields[i].shape; shape != "" && shape != f.shape() {
			return text, false
		}
		if rest = f.rest; p.fields[i].kept {
			kept += f.text + " "
		}
	}
	return kept + strings.TrimPrefix(rest, p.words), true
}

// head is the start of a result line, up to the end of the name.
type head struct {
	text   string
	fields []field
}

// after gives what follows a number of fields.
func (h head) after(fields int) string {
	if fields == 0 {
		return h.text
	}
	return h.fields[fields-1].rest
}

// findPrefix looks at the starts of result lines, and at a sample of other lines.
func findPrefix(starts, others []string) *sharedPrefix {
	heads := headsOf(starts)
	p := &sharedPrefix{}
	if len(heads) == 0 {
		return p
	}
	count := sharedFields(heads)
	names := namesAfter(heads, count)
	for i := range count {
		c := columnOf(heads, i)
		p.fields = append(p.fields, prefixField{shape: c.shape(), kept: c.tellsApart(names) && !c.isPosition(names)})
	}
	p.words = p.sharedWords(heads, others)
	return p
}

// headsOf leaves out the lines that have a prefix and no name, unless all look so.
func headsOf(starts []string) []head {
	var named, dangling []head
	for _, text := range starts {
		h := head{text, splitFields(text, maxFields)}
		if last := len(h.fields) - 1; last >= 0 && h.fields[last].rest == "" {
			dangling = append(dangling, head{text, h.fields[:last]})
		} else if strings.TrimSpace(text) != "" {
			named = append(named, h)
		}
	}
	if len(named) == 0 {
		return dangling
	}
	return named
}

// sharedFields counts the fields that make up the prefix.
func sharedFields(heads []head) (count int) {
	fewest := len(slices.MinFunc(heads, func(a, b head) int { return len(a.fields) - len(b.fields) }).fields)
	differ := false
	for i := range fewest {
		c, names := columnOf(heads, i), namesAfter(heads, i+1)
		switch {
		case slices.ContainsFunc(names, func(name string) bool { return !hasLetter(name) }):
			return count // "Task: 1"
		case !slices.ContainsFunc(c, func(f field) bool { return !f.isSource() }):
		case c.shape() == "":
			differ = true
			continue
		case c[0].bare && !c.counts(names), differ && !c.isPosition(namesAfter(heads, fewest)):
			continue
		}
		count, differ = i+1, false
	}
	return count
}

func namesAfter(heads []head, fields int) []string {
	names := make([]string, len(heads))
	for i, h := range heads {
		names[i] = turnaround.Key(h.after(fields))
	}
	return names
}

// sharedWords finds first words that are on every line of the log, and so also
// on lines that are about no task.
func (p *sharedPrefix) sharedWords(heads []head, others []string) string {
	const shortestName, proof = 3, 2
	if len(others) < proof || slices.ContainsFunc(p.fields, func(f prefixField) bool { return f.kept }) {
		return ""
	}
	words := heads[0].after(len(p.fields))
	share := func(text string) {
		for !strings.HasPrefix(text, words) {
			words = words[:strings.LastIndexByte(words[:len(words)-1], ' ')+1]
		}
	}
	others = slices.Clone(others)
	for i, line := range others {
		others[i], _ = p.cut(line[messageStart(line):])
		share(others[i] + " ")
	}
	for _, h := range heads {
		share(h.after(len(p.fields)))
	}
	for _, h := range heads {
		name := turnaround.Key(h.after(len(p.fields))[len(words):])
		if words == "" || len(name) < shortestName || !hasLetter(name) {
			return ""
		}
		others = slices.DeleteFunc(others, func(line string) bool { return strings.Contains(turnaround.Key(line), name) })
	}
	if distinct(others) < proof {
		return ""
	}
	return words
}

// A column is the same field of each result line.
type column []field

func columnOf(heads []head, index int) column {
	c := make(column, len(heads))
	for i, h := range heads {
		c[i] = h.fields[index]
	}
	return c
}

// shape is empty if the fields differ in more than their numbers.
func (c column) shape() string {
	shape := c[0].shape()
	if slices.ContainsFunc(c, func(f field) bool { return f.shape() != shape }) {
		return ""
	}
	return shape
}

// tellsApart says whether lines of one name differ in the field.
func (c column) tellsApart(names []string) bool {
	first := map[string]string{}
	for i, name := range names {
		text := squeeze(c[i].text)
		if earlier, seen := first[name]; seen && earlier != text {
			return c.shape() != levelShape
		}
		first[name] = text
	}
	return false
}

// Numbers of this many digits are readings of a clock, and no part of a name.
const clockDigits, epochDigits = 5, 9

// isPosition says whether the field tells where or when a line was printed,
// rather than by whom: without it the names come round as in repeated runs.
func (c column) isPosition(names []string) bool {
	numbers := make([]string, len(c))
	for i, f := range c {
		if numbers[i] = f.number(); numbers[i] == "" {
			return false
		}
	}
	digits, tasks := len(numbers[len(c)-1]), distinct(names)
	return digits >= epochDigits ||
		tasks > 1 && distinct(names[:tasks]) == tasks && (digits >= clockDigits || 2*distinct(numbers) > len(numbers))
}

// counts says whether bare numbers count lines or time.
func (c column) counts(names []string) bool {
	const proof = 3
	rises := 0
	for i := 1; i < len(c); i++ {
		a, b := c[i-1].number(), c[i].number()
		switch cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b)) {
		case 1:
			return false
		case -1:
			rises++
		}
	}
	digits := len(c[len(c)-1].number())
	return c.isPosition(names) && (digits >= epochDigits || digits >= clockDigits && rises > 0 || len(c) >= proof && rises == len(c)-1)
}

func distinct(texts []string) int {
	return len(slices.Compact(slices.Sorted(slices.Values(texts))))
}
