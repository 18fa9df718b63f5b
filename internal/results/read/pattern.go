package read

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Pattern is a user's form of a result line.
type Pattern struct {
	expression *regexp.Regexp
	// groups says what each group of the expression captures.
	groups []capture
}

type capture struct {
	kind   captureKind
	figure figure
}

type captureKind uint8

const (
	capturesNothing captureKind = iota
	capturesName
	capturesTicks
	capturesFigure
)

// NewPattern compiles a regular expression that captures a task's name and its
// turnaround: in groups named so, or else in two plain groups, in that order.
// Groups named after a counter, "cost" or "start" capture that. An empty expression
// gives nil, the usual form.
func NewPattern(expression string) (*Pattern, error) {
	if expression == "" {
		return nil, nil
	}
	compiled, err := regexp.Compile(expression)
	if err != nil {
		return nil, err
	}
	p := &Pattern{compiled, make([]capture, compiled.NumSubexp()+1)}
	var plain []int
	named := map[captureKind]bool{}
	for i, label := range compiled.SubexpNames()[1:] {
		group := &p.groups[i+1]
		switch strings.ToLower(label) {
		case "":
			plain = append(plain, i+1)
		case "name", "task":
			group.kind = capturesName
		case "turnaround", "ticks", "time", "value":
			group.kind = capturesTicks
		default:
			f, ok := findFigure(label)
			if !ok {
				return nil, fmt.Errorf("the group %q is not name, turnaround, start, cost or a counter such as LD_STALL", label)
			}
			*group = capture{capturesFigure, f}
		}
		named[group.kind] = true
	}
	var wanted []captureKind
	for _, kind := range []captureKind{capturesName, capturesTicks} {
		if !named[kind] {
			wanted = append(wanted, kind)
		}
	}
	if len(wanted) > 0 && len(plain) != len(wanted) {
		return nil, errors.New(`it must capture a name and a turnaround, as in '(?P<name>\w+) took (?P<turnaround>\d+)'`)
	}
	for i, kind := range wanted {
		p.groups[plain[i]].kind = kind
	}
	return p, nil
}

// match reads the first of the forms of a line that matches.
func (p *Pattern) match(stripped, whole string) (record, error) {
	groups := p.expression.FindStringSubmatch(strings.TrimRight(stripped, " \t"+noise))
	if groups == nil && stripped != whole {
		groups = p.expression.FindStringSubmatch(whole)
	}
	if groups == nil {
		return record{}, nil
	}
	r := record{captured: true}
	for i, group := range p.groups {
		text := strings.TrimSpace(groups[i])
		if text == "" {
			continue // another branch of the expression matched
		}
		var err error
		switch group.kind {
		case capturesName:
			if cut := strings.LastIndex(text, noise); cut >= 0 {
				text = text[cut+len(noise):]
			}
			r.name = squeeze(text)
		case capturesTicks:
			r.kind = timeRecord
			r.ticks, err = parseTicks(text)
		case capturesFigure:
			var count uint64
			if count, err = strconv.ParseUint(text, 10, 64); err != nil {
				err = fmt.Errorf("%s is not a count in plain digits", quote(text))
			}
			r.figures.set(group.figure, count)
		}
		if err != nil {
			return record{}, fmt.Errorf("--pattern: %w", err)
		}
	}
	if r.name == "" || r.kind == nothing {
		return record{}, errors.New("--pattern matches, but captures no name or no turnaround")
	}
	return r, nil
}
