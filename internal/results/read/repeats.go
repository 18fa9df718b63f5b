package read

import (
	"fmt"
	"maps"
	"math"
	"math/bits"
	"slices"
	"strings"

	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

// maxEarly bounds the counter lines that wait for their task's time.
const maxEarly = 1000

// repeatFinder gathers records into runs. A new repeat of the run begins where
// a task's time comes again; one that lacks a task of the log is left out.
type repeatFinder struct {
	note  func(line int, text string)
	tasks []*loggedTask // in the order of first appearance
	byKey map[string]*loggedTask
	early map[string]earlyCounters

	// current holds the tasks of the repeat being read, which began at a line.
	current []*loggedTask
	began   int

	// kept repeats are in the histograms. They have the first keptTasks tasks.
	kept, keptTasks, keptBegan int
	// withStarts counts those in which every task has a start.
	withStarts                      int
	total, fromCreation, lastFinish histogram

	leftOut, leftOutLine int
	leftOutLacks         string
}

type loggedTask struct {
	name       string
	afterNoise bool
	inCurrent  bool
	ticks      turnaround.Ticks
	figures    figures

	turnarounds, fromCreation histogram
	counts                    [numFigures]*histogram
}

type earlyCounters struct {
	name    string
	line    int
	figures figures
}

func newRepeatFinder(note func(line int, text string)) *repeatFinder {
	return &repeatFinder{note: note, byKey: map[string]*loggedTask{}, early: map[string]earlyCounters{}}
}

func (f *repeatFinder) knows(key string) bool { return f.byKey[key] != nil }

func (f *repeatFinder) add(r *record) error {
	key := turnaround.Key(r.name)
	if r.kind == counterRecord {
		f.addCounters(key, r)
		return nil
	}
	task := f.byKey[key]
	if task == nil && r.afterNoise {
		task = f.endingOf(key)
	}
	if task == nil {
		if len(f.tasks) == maxTasks {
			return fmt.Errorf("more than %d different tasks, such as %s: if the start of each line varies, give --pattern", maxTasks, quote(r.name))
		}
		task = &loggedTask{name: r.name, afterNoise: r.afterNoise}
		f.tasks, f.byKey[key] = append(f.tasks, task), task
	}
	if task.inCurrent {
		f.endRepeat()
	}
	if len(f.current) == 0 {
		f.began = r.line
	}
	f.current = append(f.current, task)
	task.inCurrent, task.ticks, task.figures = true, r.ticks, f.early[key].figures
	task.figures.merge(&r.figures)
	delete(f.early, key)
	return nil
}

// endingOf finds the known task with which a name that follows noise ends.
func (f *repeatFinder) endingOf(key string) *loggedTask {
	for i := range len(key) {
		if task := f.byKey[key[i:]]; task != nil {
			return task
		}
	}
	return nil
}

// garbles reports whether noise can make a name of the one on a counter line. It adds
// to the front and, if it ends like the start of a colour code, takes the first letter.
func garbles(noisy, clean string) bool {
	const telling = 4
	return strings.HasSuffix(noisy, clean) || len(clean) > telling && strings.HasSuffix(noisy, clean[1:])
}

// addCounters gives counters to the time before them or, failing that, after.
func (f *repeatFinder) addCounters(key string, r *record) {
	task := f.byKey[key]
	if task == nil && len(f.current) > 0 {
		if last := f.current[len(f.current)-1]; last.afterNoise && garbles(turnaround.Key(last.name), key) {
			delete(f.byKey, turnaround.Key(last.name))
			task, f.byKey[key] = last, last
			last.name, last.afterNoise = r.name, false
		}
	}
	if task != nil && task.inCurrent && task.figures.present&r.figures.present == 0 {
		task.figures.merge(&r.figures)
		return
	}
	early, waiting := f.early[key]
	if waiting || task != nil || len(f.early) < maxEarly {
		early.name, early.line = r.name, r.line
		early.figures.merge(&r.figures)
		f.early[key] = early
	}
}

func (f *repeatFinder) endRepeat() {
	if f.kept > 0 && f.keptTasks < len(f.tasks) {
		f.leaveOut(f.kept, f.keptBegan, f.tasks[f.keptTasks])
		f.kept, f.withStarts, f.total, f.fromCreation, f.lastFinish = 0, 0, histogram{}, histogram{}, histogram{}
		for _, task := range f.tasks {
			task.turnarounds, task.fromCreation, task.counts = histogram{}, histogram{}, [numFigures]*histogram{}
		}
	}
	if len(f.current) == len(f.tasks) {
		f.keep()
	} else if lacks := slices.IndexFunc(f.tasks, func(t *loggedTask) bool { return !t.inCurrent }); lacks >= 0 {
		f.leaveOut(1, f.began, f.tasks[lacks])
	}
	for _, task := range f.current {
		task.inCurrent = false
	}
	f.current = f.current[:0]
}

func (f *repeatFinder) leaveOut(repeats, line int, lacks *loggedTask) {
	if f.leftOut == 0 {
		f.leftOutLine, f.leftOutLacks = line, lacks.name
	}
	f.leftOut += repeats
}

func (f *repeatFinder) keep() {
	if f.kept == 0 {
		f.keptTasks, f.keptBegan = len(f.tasks), f.began
	}
	f.kept++
	// The memory is shared out so that turnarounds and totals stay exact longest.
	const binsForTurnarounds, binsForCounts, binsForTotals = 1 << 17, 1 << 18, 1 << 15
	counts := 1
	for _, task := range f.tasks {
		counts += bits.OnesCount32(uint32(task.figures.present))
	}
	var total, fromCreation, last turnaround.Ticks
	withStarts := !slices.ContainsFunc(f.tasks, func(t *loggedTask) bool { return !t.figures.has(startFigure) })
	for _, task := range f.tasks {
		finish := task.ticks
		if withStarts {
			finish = min(finish+turnaround.Ticks(task.figures.values[startFigure]), turnaround.MaxTicks).Tidy()
			task.fromCreation.add(ordered(finish), min(binsForTurnarounds/len(f.tasks), binsForTotals))
		}
		total, fromCreation, last = total+task.ticks, fromCreation+finish, max(last, finish)
		task.turnarounds.add(ordered(task.ticks), min(binsForTurnarounds/len(f.tasks), binsForTotals))
		for n := range numFigures {
			if !task.figures.has(n) {
				continue
			}
			if task.counts[n] == nil {
				task.counts[n] = &histogram{}
			}
			task.counts[n].add(task.figures.values[n], min(binsForCounts/counts, 1<<12))
		}
	}
	f.total.add(ordered(total.Tidy()), binsForTotals)
	f.lastFinish.add(ordered(last), binsForTotals)
	if withStarts {
		f.withStarts++
		f.fromCreation.add(ordered(fromCreation.Tidy()), binsForTotals)
	}
}

// finish fills in the run. An error concerns the given line.
func (f *repeatFinder) finish(run *turnaround.Run) (line int, err error) {
	if len(f.current) > 0 {
		f.endRepeat()
	}
	f.noteStrayCounters()
	if f.leftOut > 0 && f.kept == 0 {
		return f.leftOutLine, fmt.Errorf("a task's time comes twice, but the runs do not repeat: the one from this line lacks %s, and none has every task; split the log, or name the tasks apart", quote(f.leftOutLacks))
	}
	if f.leftOut > 0 {
		f.note(f.leftOutLine, fmt.Sprintf("left out %d of %d runs as incomplete: the one from this line lacks %s (or do two tasks share a name?)",
			f.leftOut, f.leftOut+f.kept, quote(f.leftOutLacks)))
	}
	if f.withStarts < f.kept && slices.ContainsFunc(f.tasks, func(t *loggedTask) bool { return t.counts[startFigure] != nil }) {
		f.note(f.keptBegan, "passed over the starts, since not every task has one")
	}
	repeats := turnaround.Repeats{Count: f.kept, Identical: true}
	describe := func(h *histogram) {
		repeats.Identical = repeats.Identical && h.least == h.greatest
		repeats.Approximate = repeats.Approximate || h.coarse
	}
	for _, logged := range f.tasks {
		spread := spreadOf(&logged.turnarounds)
		describe(&logged.turnarounds)
		task := turnaround.Task{Name: logged.name, Turnaround: &spread.Median, Counters: turnaround.Counters{}}
		if spread.Min != spread.Max {
			task.Range = &spread.Range
		}
		for n, counts := range logged.counts {
			if counts == nil {
				continue
			}
			describe(counts)
			low, high := counts.middle()
			switch median := low + (high-low)/2; figure(n) {
			case costFigure:
				task.Cost = &median
			case startFigure:
				if f.withStarts == f.kept {
					task.Start, task.FromCreation = min(turnaround.Ticks(median), turnaround.MaxTicks), new(spreadOf(&logged.fromCreation).Median)
				}
			default:
				task.Counters[csr.Event(n).String()] = median
			}
		}
		if task.Cost == nil {
			task.Cost = task.Counters.Cost()
		}
		run.Tasks = append(run.Tasks, task)
	}
	if f.kept > 1 {
		describe(&f.total)
		repeats.Total, repeats.LastFinish = spreadOf(&f.total), spreadOf(&f.lastFinish)
		if f.withStarts == f.kept {
			repeats.FromCreation = new(spreadOf(&f.fromCreation))
		}
		run.Repeats = &repeats
	}
	return 0, nil
}

// noteStrayCounters reports what is left of a result whose time was damaged.
func (f *repeatFinder) noteStrayCounters() {
	byLine := func(a, b earlyCounters) int { return a.line - b.line }
	for _, early := range slices.SortedFunc(maps.Values(f.early), byLine) {
		if early.figures.present.telling() || f.knows(turnaround.Key(early.name)) {
			f.note(early.line, fmt.Sprintf("passed over counters of %s, which has no time to go with them", quote(early.name)))
		}
	}
}

// ordered gives an integer that sorts as the ticks do, which are never negative.
func ordered(t turnaround.Ticks) uint64 { return math.Float64bits(float64(t)) }

func spreadOf(h *histogram) turnaround.Spread {
	ticks := func(value uint64) turnaround.Ticks { return turnaround.Ticks(math.Float64frombits(value)) }
	low, high := h.middle()
	return turnaround.Spread{Median: ((ticks(low) + ticks(high)) / 2).Tidy(), Range: turnaround.Range{Min: ticks(h.least), Max: ticks(h.greatest)}}
}
