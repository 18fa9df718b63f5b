package read

import (
	"math"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

// sense is a set of the things that a word in a name can hint at.
type sense uint16

const (
	ofSum sense = 1 << iota
	ofMiddle
	ofExtreme
	ofBeginning
	ofEnd
	ofClock
	ofDuration
	// ofWork words make a fair name of those before them, as in "user task".
	ofWork
	ofNothing
	// ofNoTask words are no fair name even alone.
	ofNoTask
	// unknown is any other word.
	unknown

	ofStatistic = ofSum | ofMiddle | ofExtreme
	ofMoment    = ofBeginning | ofEnd | ofClock
)

var senses = sync.OnceValue(func() map[string]sense {
	senses := map[string]sense{}
	for s, words := range map[sense]string{
		ofSum | ofNoTask:      "total totals subtotal overall totale gesamt",
		ofSum:                 "sum summed summe somme cumulative accumulated aggregate combined grand all",
		ofMiddle:              "average avg mean median",
		ofExtreme:             "max maximum min minimum longest shortest worst best last first",
		ofBeginning:           "start started starting begin boot arrival release creation",
		ofEnd:                 "end ended ending stop stopped finish finished finishing completion",
		ofClock | ofNoTask:    "current now unix epoch utc timestamp wall wallclock",
		ofClock:               "local date rtc clock real cpu user sys system host link sim simulated at",
		ofDuration | ofNoTask: "elapsed makespan build compile compilation simulation",
		ofDuration:            "turnaround execution exec run running response wait waiting",
		ofWork:                "task test job benchmark program experiment thread",
		ofNothing:             "tasks tests jobs benchmarks threads of the per for in time turn around case idle scheduler processing",
	} {
		for word := range strings.FieldsSeq(words) {
			senses[word] = s
		}
	}
	return senses
})

// wording is what a name hints at.
type wording struct {
	words            []string
	all, first, last sense
}

func wordingOf(name string) wording {
	w := wording{words: strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })}
	for i, word := range w.words {
		if w.last = senses()[word]; w.last == 0 {
			w.last = unknown
		}
		if w.all |= w.last; i == 0 {
			w.first = w.last
		}
	}
	return w
}

// hints says whether any word is one with which summaries and clocks are labelled.
func (w wording) hints() bool { return w.all&(ofStatistic|ofMoment|ofDuration) != 0 }

// isSummary says whether a name alone shows that a time is no task's.
func isSummary(name string) bool {
	w := wordingOf(name)
	switch {
	case w.all&unknown != 0:
		return false
	case w.all&ofNoTask != 0:
		return w.last != ofWork || w.first&(ofSum|ofDuration) != 0
	}
	// An identifier such as sys_clock is more likely a task's.
	return len(w.words) > 1 && strings.Contains(name, " ") && w.all&(ofStatistic|ofMoment) != 0 && w.last != ofWork
}

// isToolTime recognises the labels under which make, shells and simulators
// print their own times. It holds only beside a value that is not in ticks.
func isToolTime(name string) bool {
	w := wordingOf(name[strings.LastIndexAny(name, " ,")+1:])
	return w.all&unknown == 0 && w.hints() || isSummary(name)
}

// A candidate is a time that may be a task's.
type candidate struct {
	name  string
	ticks turnaround.Ticks
	// counted says that counters or a start are given under its name.
	counted bool
}

type verdict uint8

const (
	isTask verdict = iota
	// mayBeSummary is taken for a task, with a warning.
	mayBeSummary
	isNoTask
)

// judge tells the tasks of one run from its summaries and clock readings, by
// their names, by what the tasks' times add up to, and by where they stand.
func judge(run []candidate) []verdict {
	verdicts, wordings := make([]verdict, len(run)), make([]wording, len(run))
	var plain []int
	for i, c := range run {
		if wordings[i] = wordingOf(c.name); isSummary(c.name) {
			verdicts[i] = isNoTask
		} else if c.counted || !wordings[i].hints() && !isEpoch(c.ticks) {
			plain = append(plain, i)
		}
	}
	if len(plain) == 0 {
		return verdicts
	}
	for _, edge := range []int{len(plain) - 1, 0} {
		if i := plain[edge]; !run[i].counted && sumsUp(run, slices.Delete(slices.Clone(plain), edge, edge+1), run[i].ticks) {
			verdicts[i], plain = isNoTask, slices.Delete(plain, edge, edge+1)
			break
		}
	}
	j := newJury(run, wordings, plain)
	for i, c := range run {
		if verdicts[i] == isTask && !c.counted && (wordings[i].hints() || isEpoch(c.ticks)) {
			verdicts[i] = j.judge(i)
		}
	}
	// A task whose name has one of the words still counts towards a sum.
	var tasks []int
	for i, v := range verdicts {
		if v != isNoTask {
			tasks = append(tasks, i)
		}
	}
	if n := len(tasks) - 1; n > 0 && !run[tasks[n]].counted && sumsUp(run, tasks[:n], run[tasks[n]].ticks) {
		verdicts[tasks[n]] = isNoTask
	}
	return verdicts
}

// sumsUp says whether a time is the sum of others, and that this is no chance, as
// it would be in 100, 200 and 300, or in 1, 11128 and 11129.
func sumsUp(run []candidate, others []int, ticks turnaround.Ticks) bool {
	const odds = 500
	var sum, longest turnaround.Ticks
	var divisor uint64
	for _, i := range others {
		sum, longest = sum+run[i].ticks, max(longest, run[i].ticks)
		for b := uint64(run[i].ticks); b != 0; {
			divisor, b = b, divisor%b
		}
	}
	return sum.Tidy() == ticks && divisor > 0 && uint64(sum-longest)/divisor >= odds
}

// isEpoch recognises a date of these decades in seconds since 1970, or in thousandths
// or millionths of them.
func isEpoch(t turnaround.Ticks) bool {
	for _, unit := range []turnaround.Ticks{1, 1e3, 1e6} {
		if t >= 1.4e9*unit && t < 2.1e9*unit {
			return true
		}
	}
	return false
}

// jury judges doubtful times by the plain tasks of their run.
type jury struct {
	run      []candidate
	wordings []wording
	// first and last are the places of the plain tasks in the run.
	first, last, count        int
	sum, median, least, worst turnaround.Ticks
	// began and ended are readings that stand before and behind them.
	began, ended *candidate
	// detail gives the words that follow a plain task's name in another, as in
	// "sort start", and details counts the tasks that have each.
	detail  map[int]string
	details map[string]int
}

func newJury(run []candidate, wordings []wording, plain []int) *jury {
	j := &jury{run: run, wordings: wordings, first: plain[0], last: plain[len(plain)-1], count: len(plain), detail: map[int]string{}, details: map[string]int{}}
	var times []turnaround.Ticks
	names := map[string]bool{}
	for _, i := range plain {
		times, j.sum = append(times, run[i].ticks), j.sum+run[i].ticks
		names[strings.Join(wordings[i].words, " ")] = true
	}
	slices.Sort(times)
	j.least, j.worst, j.median = times[0], times[j.count-1], (times[(j.count-1)/2]+times[j.count/2])/2
	for i, w := range wordings {
		if w.all == ofBeginning && i < j.first {
			j.began = &run[i]
		} else if w.all == ofEnd && i > j.last {
			j.ended = &run[i]
		}
		for n := len(w.words) - 1; n > 0 && senses()[w.words[n]]&(ofSum|ofMoment|ofDuration) != 0; n-- {
			if names[strings.Join(w.words[:n], " ")] {
				j.detail[i] = strings.Join(w.words[n:], " ")
				j.details[j.detail[i]]++
				break
			}
		}
	}
	return j
}

func (j *jury) judge(i int) verdict {
	const dwarfs, otherUnit = 1000, 20
	ticks, w := j.run[i].ticks, j.wordings[i]
	near := func(t turnaround.Ticks) bool { return math.Abs(float64(t-ticks)) < 1 }
	behind, outside := i > j.last, i < j.first || i > j.last
	alone := w.all&(unknown|ofWork) == 0
	switch {
	case isEpoch(ticks) && (w.all&ofMoment != 0 || ticks > dwarfs*j.worst && math.Mod(float64(ticks), 1e5) != 0),
		j.details[j.detail[i]] == j.count,
		outside && near(j.sum) && (w.all&ofSum != 0 || alone && j.count > 1),
		outside && j.count > 1 && w.all&ofMiddle != 0 && (near(j.sum/turnaround.Ticks(j.count)) || near(j.median)),
		outside && j.count > 1 && w.all&ofExtreme != 0 && (near(j.least) || near(j.worst)),
		behind && ticks >= j.worst && (w.first == ofSum|ofNoTask && strings.Contains(j.run[i].name, " ") || w.last == ofSum|ofNoTask || alone && w.all&ofDuration != 0),
		outside && j.count > 1 && w.all&^ofMoment == 0 && (ticks < j.least/otherUnit || ticks > j.sum*otherUnit),
		w.all == ofBeginning && i < j.first && ticks == 0,
		w.all == ofEnd && behind && j.began == nil && ticks >= j.worst,
		(&j.run[i] == j.began || &j.run[i] == j.ended) && j.began != nil && j.ended != nil && j.ended.ticks-j.began.ticks >= j.worst:
		return isNoTask
	case outside && (w.all == ofBeginning || w.all == ofEnd), behind && j.count > 1 && w.all == ofClock, w.all&ofNoTask != 0 && strings.Contains(j.run[i].name, " "),
		behind && (w.first == ofMiddle && len(w.words) > 1 || alone && ticks >= j.sum):
		return mayBeSummary
	}
	return isTask
}
