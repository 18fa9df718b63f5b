package read

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

// What a line means can depend on those that follow: they show what is a prefix,
// and what is a summary. So records are held, this many at a time.
const (
	batchRecords = 4096
	batchBytes   = 1 << 20
	// sampledLines is how many lines that are no result are kept for findPrefix.
	sampledLines = 16
)

// batcher gives records their tasks, and passes them on to the repeatFinder.
type batcher struct {
	notes   *notebook
	repeats *repeatFinder

	held      []record
	heldBytes int
	others    []string

	// prefix is nil until results have been seen.
	prefix *sharedPrefix
	// verdicts has the names of times by their keys.
	verdicts map[string]verdict
	guessed  bool
	nameless namelessCounters
}

func newBatcher(notes *notebook) *batcher {
	return &batcher{notes: notes, repeats: newRepeatFinder(notes.add), verdicts: map[string]verdict{}}
}

func (b *batcher) sample(line string) {
	if len(b.others) < sampledLines && b.prefix == nil && strings.TrimSpace(line) != "" {
		b.others = append(b.others, line[:min(len(line), maxFieldBytes)])
	}
}

func (b *batcher) add(r *record) error {
	// The pieces must not keep their whole lines in memory.
	r.text, r.name = strings.Clone(r.text), strings.Clone(r.name)
	b.held = append(b.held, *r)
	b.heldBytes += len(r.text) + len(r.name) + len(r.aside)
	if len(b.held) < batchRecords && b.heldBytes < batchBytes || b.prefix == nil && b.makeRoom() {
		return nil
	}
	return b.flush()
}

// makeRoom drops lines such as "step 7 cycles 5" that stand far from any time, so
// that they do not crowd the first results out of one batch.
func (b *batcher) makeRoom() bool {
	const reach = int(numFigures)
	near := make([]bool, len(b.held))
	for i, r := range b.held {
		if r.kind == timeRecord || i == len(b.held)-1 {
			for j := max(i-reach, 0); j <= i+reach && j < len(near); j++ {
				near[j] = true
			}
		}
	}
	kept := b.held[:0]
	b.heldBytes = 0
	for i, r := range b.held {
		if near[i] || r.figures.present.telling() {
			kept, b.heldBytes = append(kept, r), b.heldBytes+len(r.text)+len(r.name)+len(r.aside)
		}
	}
	b.held = kept
	return len(kept) < batchRecords*3/4 && b.heldBytes < batchBytes*3/4
}

func (b *batcher) flush() error {
	records := b.held
	b.held, b.heldBytes = b.held[:0], 0
	first := b.prefix == nil
	prefix := b.prefix
	if first {
		prefix = findPrefix(starts(records), b.others)
	}
	names := b.nameTimes(records, prefix)
	if len(names) > 0 {
		b.prefix = prefix
	}
	known := func(name string) bool {
		key := turnaround.Key(squeeze(name))
		return names[key] || b.repeats.knows(key)
	}
	counted := map[string]bool{}
	for i := range records {
		if r := &records[i]; r.kind == counterRecord {
			b.readCounters(r, prefix, known)
			counted[turnaround.Key(r.name)] = true
		}
	}
	runs := runsIn(records)
	for _, run := range runs {
		b.judgeNew(run, counted)
	}
	if first && len(runs) > 0 {
		b.noteOddNames(runs[0])
	}
	b.nameless.assign(records, first, b.isTask, b.notes)
	for i := range records {
		if line, err := b.pass(records, i, known); err != nil {
			return b.notes.refuse(line, err)
		}
	}
	return nil
}

// starts gives the starts of the time lines that have to share a prefix.
func starts(records []record) []string {
	var quiet, noisy []string
	for _, r := range records {
		switch {
		case r.kind != timeRecord || r.captured || isToolTime(lastField(r.text)) && len(splitFields(r.text, 1)) == 0 && isSummaryOrClock(r):
		case r.afterNoise:
			noisy = append(noisy, r.text)
		default:
			quiet = append(quiet, r.text)
		}
	}
	if len(quiet) == 0 {
		return noisy
	}
	return quiet
}

// isSummaryOrClock recognises what a script may print around the lines with a prefix.
func isSummaryOrClock(r record) bool {
	w := wordingOf(r.text)
	return isSummary(r.text) || isEpoch(r.ticks) || w.all&unknown == 0
}

// nameTimes gives the keys of the names that it finds.
func (b *batcher) nameTimes(records []record, prefix *sharedPrefix) map[string]bool {
	names := map[string]bool{}
	for i := range records {
		r := &records[i]
		if r.kind == counterRecord {
			continue
		}
		if !r.captured {
			name, had := prefix.cut(r.text)
			if !had && r.afterNoise {
				name = lastField(name)
			}
			r.name = squeeze(name)
		}
		if r.kind == timeRecord && r.name != "" {
			names[turnaround.Key(r.name)] = true
		}
	}
	return names
}

// readCounters leaves the record without a name if the line has none, and
// makes it nothing if it is no line of counters.
func (b *batcher) readCounters(r *record, prefix *sharedPrefix, known func(string) bool) {
	const mostLabelsInAName = 3
	text, _ := prefix.cut(r.text)
	first, ok := nextLabel(text, 0)
	if !ok {
		r.kind = nothing
		return
	}
	// A task may itself be named "jump 2".
	chosen, name := first, ""
	for l, tries := first, 0; ok && tries < mostLabelsInAName && name == ""; tries++ {
		if name = findName(text[:l.start], known); name != "" {
			chosen = l
		}
		l, ok = nextLabel(text, l.count)
	}
	if r.name = name; name == "" && withoutCaption(text[:first.start]) != "" {
		r.name = squeeze(strings.TrimRight(text[:first.start], " \t:"))
	} else if name == "" {
		heading, _ := prefix.cut(r.aside[messageStart(r.aside):])
		r.aside = findName(heading, known)
	}
	labelled := r.figures.present
	var err error
	if r.figures, err = readPairs(text[chosen.start:]); err != nil || len(r.name) > maxNameBytes {
		// Chatter is full of words such as "branch": only a task's counters matter.
		if r.kind = nothing; err != nil && (name != "" || labelled.telling()) {
			b.notes.add(r.line, err.Error())
		}
	}
}

// findName gives the task that a piece of a line names, if any.
func findName(text string, known func(string) bool) string {
	if text = squeeze(text); text == "" || known(text) {
		return text
	}
	text = strings.TrimRight(text, " :,|-._[")
	for _, name := range []string{text, withoutCaption(text), lastField(text)} {
		if name != "" && known(name) {
			return name
		}
	}
	return ""
}

// runsIn divides the times where a name comes again.
func runsIn(records []record) (runs [][]*record) {
	lastRun := map[string]int{}
	for i := range records {
		r := &records[i]
		if r.kind != timeRecord || r.name == "" {
			continue
		}
		key := turnaround.Key(r.name)
		if lastRun[key] == len(runs) {
			runs = append(runs, nil)
		}
		runs[len(runs)-1], lastRun[key] = append(runs[len(runs)-1], r), len(runs)
	}
	return runs
}

// judgeNew judges each name once, so that all repeats have the same tasks.
func (b *batcher) judgeNew(run []*record, counted map[string]bool) {
	isNew := func(r *record) bool {
		_, judged := b.verdicts[turnaround.Key(r.name)]
		return !judged && !r.captured
	}
	if !slices.ContainsFunc(run, isNew) {
		return
	}
	if len(b.verdicts) > 2*maxTasks {
		clear(b.verdicts)
	}
	candidates := make([]candidate, len(run))
	for i, r := range run {
		key := turnaround.Key(r.name)
		candidates[i] = candidate{r.name, r.ticks, counted[key] || r.figures.present != 0 || b.repeats.knows(key)}
	}
	for i, v := range judge(candidates) {
		if r := run[i]; isNew(r) {
			if b.verdicts[turnaround.Key(r.name)] = v; v == mayBeSummary {
				b.notes.add(r.line, fmt.Sprintf("took %s for a task, though it may be a summary or a clock; if so, give --pattern", quote(r.name)))
			}
		}
	}
}

func (b *batcher) isTask(r *record) bool {
	return r.kind == timeRecord && r.name != "" && b.verdicts[turnaround.Key(r.name)] != isNoTask
}

// noteOddNames warns of names that a prefix or a tear may have made.
func (b *batcher) noteOddNames(run []*record) {
	run = slices.DeleteFunc(slices.Clone(run), func(r *record) bool { return !b.isTask(r) || r.captured })
	if torn, rest := splitsName(run); torn != nil {
		b.notes.add(torn.line, fmt.Sprintf("took %s and %s for tasks, though they look like two lines that were printed at once", quote(torn.name), quote(rest.name)))
	}
	byEnd := map[string]*record{}
	var twin, of *record
	for _, r := range run {
		end := turnaround.Key(lastField(r.name))
		if byEnd[end] == nil {
			byEnd[end] = r
		} else if twin == nil && hasLetter(end) {
			twin, of = r, byEnd[end]
		}
	}
	if twin != nil && 3*len(byEnd) <= 2*len(run) {
		b.notes.add(twin.line, fmt.Sprintf("took %s and %s for different tasks; if they are one task in two runs, split the log or give --pattern", quote(of.name), quote(twin.name)))
	}
}

// pass hands a record on. An error concerns the given line.
func (b *batcher) pass(records []record, i int, known func(string) bool) (line int, err error) {
	r := &records[i]
	switch {
	case r.kind == numberRecord && isCount(r.name):
		b.notes.add(r.line, "passed over a number alone, which may be the end of the time above it")
	case r.kind == nothing, r.kind == numberRecord:
	case r.kind == tailRecord, r.kind == timeRecord && r.name == "":
		return b.passTail(r, records[:i])
	case r.kind == counterRecord:
		err = b.repeats.add(r)
	case !b.isTask(r):
		b.notes.add(r.line, summaryDoubt(r.name).Error())
	case len(r.name) > maxNameBytes:
		err = fmt.Errorf("%s is too long for the name of a task", quote(r.name))
	case !r.captured && holdsCounters(r.name, known):
		err = errors.New("a result within a line of counters: did two tasks print at once?")
	default:
		if r.guessed && !b.guessed {
			b.guessed = true
			b.notes.add(r.line, fmt.Sprintf("the line is not UTF-8; its task is read as %s", quote(r.name)))
		}
		err = b.repeats.add(r)
	}
	return r.line, err
}

// passTail looks for the line that holds the beginning of a time without a name.
func (b *batcher) passTail(tail *record, earlier []record) (line int, err error) {
	const reach = 8
	if tail.name != "" {
		return 0, nil
	}
	warning := errNoName.Error()
	for _, r := range slices.Backward(earlier[max(len(earlier)-reach, 0):]) {
		if r.kind != timeRecord || r.name == "" || tail.line-r.line > reach {
			continue
		}
		if tail.kind == tailRecord && strings.Contains(strings.ToLower(r.name), tail.aside) {
			return r.line, tornBy(&r, tail.line)
		}
		if warning == errNoName.Error() {
			warning += fmt.Sprintf("; if two tasks printed at once, %s on line %d is torn too", quote(r.name), r.line)
		}
	}
	b.notes.add(tail.line, warning)
	return 0, nil
}
