package report

import (
	"encoding/csv"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/internal/results/read"
	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

func runOf(t testing.TB, name, log string) turnaround.Run {
	runs, _, err := read.Runs(name, strings.NewReader(log), nil)
	require.NoError(t, err)
	return runs[0]
}

func pair(t *testing.T) *Report {
	return &Report{Runs: []turnaround.Run{
		runOf(t, "logs/uc1-before.log", "sort time : 100\nsort LD_STALL 30 I_MISS 0 JUMP 10\nlift time : 300\n"),
		runOf(t, "logs/uc1-after.log", "Lift time : 150\nSort time : 110\nSort LD_STALL 10 I_MISS 0 JUMP 10\n"),
	}}
}

func render(t testing.TB, r *Report, format Format) string {
	var out strings.Builder
	require.NoError(t, r.Write(&out, format, false))
	return out.String()
}

func renderHTML(t testing.TB, r *Report) string {
	var out strings.Builder
	require.NoError(t, r.WriteHTML(&out))
	return out.String()
}

const noStarts = `The tasks' starts are not known, so there is no turnaround from creation and no last finish: ` +
	`a printed time may leave out the wait for the first instruction. Have each task print "NAME start : TICK".`

func TestTable(t *testing.T) {
	assert.Equal(t, `run     input
------  -------------------
before  logs/uc1-before.log
after   logs/uc1-after.log

Turnaround in ticks
task   before  after  change
-----  ------  -----  ------
sort      100    110  +10.0%
lift      300    150  -50.0%
-----  ------  -----  ------
total     400    260  -35.0%

Counters and cost
task  run     LD_STALL  JUMP  cost  change
----  ------  --------  ----  ----  ------
sort  before        30    10    40
      after         10    10    20  -50.0%

`+noStarts+"\n", render(t, pair(t), Table))

	var coloured strings.Builder
	require.NoError(t, pair(t).Write(&coloured, Table, true))
	assert.Contains(t, coloured.String(), "260  \x1b[32m-35.0%\x1b[0m\n")
}

func TestCSV(t *testing.T) {
	assert.Equal(t, `run,task,turnaround,change_percent,min,max,cost,LD_STALL,IMISS,JUMP,kind,group,error
logs/uc1-before.log,sort,100,,,,40,30,0,10,task,,
logs/uc1-before.log,lift,300,,,,,,,,task,,
logs/uc1-before.log,,400,,,,,,,,total,,
logs/uc1-before.log,,,,,,,,,,last-finish,,
logs/uc1-after.log,sort,110,10.0,,,20,10,0,10,task,,
logs/uc1-after.log,lift,150,-50.0,,,,,,,task,,
logs/uc1-after.log,,260,-35.0,,,,,,,total,,
logs/uc1-after.log,,,,,,,,,,last-finish,,
`, render(t, pair(t), CSV))
}

func TestMarkdown(t *testing.T) {
	assert.Contains(t, render(t, pair(t), Markdown), `### Turnaround in ticks

| task | before | after | change |
|:--- | ---:| ---:| ---:|
| sort | 100 | 110 | +10.0% |
| lift | 300 | 150 | -50.0% |
| **total** | **400** | **260** | **-35.0%** |
`)
}

func TestTotalsOverDifferentTasksHaveNoChange(t *testing.T) {
	r := &Report{Runs: []turnaround.Run{
		runOf(t, "old", "a time : 100\nb time : 900\n"),
		runOf(t, "new", "a time : 120\nc time : 5\n"),
	}}
	assert.Equal(t, []string{"new is missing b and has c, missing from old: the totals cover different tasks and are not compared. " +
		"Over the 1 in common: 100 against 120 (+20.0%).", noStarts}, r.Remarks())
	assert.Regexp(t, `\nb +900 +missing +-\nc +missing +5 +-\n.*\ntotal +1000 +125 +-\n`, render(t, r, Table))
	for _, r.Layout = range []Layout{Detailed, Ranked, Summary} {
		for format := Table; format <= LaTeX; format++ {
			assert.NotContains(t, render(t, r, format), "87.5")
		}
		assert.NotContains(t, renderHTML(t, r), "87.5%")
	}
}

func TestRepeatsAreShown(t *testing.T) {
	table := render(t, &Report{Runs: []turnaround.Run{
		runOf(t, "same", "a time : 0\na time : 0\n"),
		runOf(t, "noisy", "a time : 10\na time : 90\na time : 20\n"),
	}}, Table)
	assert.Regexp(t, `\ntotal +0 +20 \(10\.\.90\) +from 0\n`, table)
	assert.Contains(t, table, "same holds 2 identical runs.\nnoisy holds 3 runs that differ")
}

func sweepOf(t *testing.T, totals ...int) *Report {
	r := &Report{Layout: Ranked}
	for n, total := range totals {
		run := runOf(t, fmt.Sprintf("fw.elf n=%d", n), fmt.Sprintf("a time : %d", total))
		run.Settings = turnaround.Settings{"n": fmt.Sprint(n)}
		r.Runs = append(r.Runs, run)
	}
	return r
}

func TestRanking(t *testing.T) {
	r := sweepOf(t, 100, 1, 50, 50, 200)
	r.Runs[1].Error = "it broke"
	assert.Equal(t, `Ranked by total turnaround; changes are from n=0
rank  run  tasks  total turnaround   change
----  ---  -----  ----------------  -------
   1  n=2      1                50   -50.0%
   1  n=3      1                50   -50.0%
   3  n=0      1               100
   4  n=4      1               200  +100.0%
   -  n=1      1            failed        -

n=1 failed: it broke
`+noStarts+"\n", render(t, r, Table))
	assert.Contains(t, render(t, r, CSV), "\n4,fw.elf n=4,4,1,200,100.0,,,,,,\n,fw.elf n=1,1,1,,,,,,,,it broke\n")
}

func TestSummaryHasAColumnForEachGroup(t *testing.T) {
	r := &Report{Layout: Summary}
	for i, total := range []int{100, 80, 10, 11} {
		run := runOf(t, []string{"lowest cost", "lowest rate"}[i%2], fmt.Sprintf("a time : %d", total))
		run.Group = fmt.Sprint("case ", 1+i/2)
		r.Runs = append(r.Runs, run)
	}
	assert.Regexp(t, `case 1 +change +case 2 +change\n.*\nlowest cost +100 +10\nlowest rate +80 +-20.0% +11 +\+10.0%\n`, render(t, r, Table))
}

func TestLabels(t *testing.T) {
	for names, want := range map[string]string{
		"d/uc1-round-robin.log|d/uc1-lowest-cost.log": "round-robin|lowest-cost",
		"d/run-1.log|d/run-2.log":                     "run-1.log|run-2.log",
		"old/build/fw.elf|new/build/fw.elf":           "old|new",
		"d/my-a.log|d/my-a.log":                       "my-a.log|my-a.log (2)",
		"d/test.log|d/test-fast.log":                  "test|test-fast",
		"d/a.log|stdin":                               "d/a.log|stdin",
		"f a=1 b=1 c=1|f a=2 b=1 c=2":                 "a=1 c=1|a=2 c=2",
		"./|./":                                       "./|./ (2)",
	} {
		var runs []*turnaround.Run
		for name := range strings.SplitSeq(names, "|") {
			runs = append(runs, &turnaround.Run{Name: name, Settings: turnaround.SettingsOf(strings.Fields(name)[1:])})
		}
		labels := turnaround.ShortNames(runs)
		assert.Equal(t, want, labels[runs[0]]+"|"+labels[runs[1]])
	}
}

// hostile puts the text in every place where a report has text of the user's.
func hostile(text string) *Report {
	run := turnaround.Run{
		Name: text, Group: text, Settings: turnaround.Settings{text: text},
		Tasks:      []turnaround.Task{{Name: text, Turnaround: new(turnaround.Ticks(1)), Counters: turnaround.Counters{text: 1, "JUMP": 1}}},
		Accounting: &turnaround.Accounting{Schedule: &turnaround.Schedule{SlotCycles: 1, Lanes: []turnaround.Lane{{Name: text, Cycles: []uint64{1}}}}},
	}
	return &Report{Title: text, Intro: text, Runs: []turnaround.Run{run, {Name: "b", Group: text, Error: text}, {Name: "c", Group: text}}}
}

func TestNamesStayText(t *testing.T) {
	for _, layout := range []Layout{Detailed, Ranked, Summary} {
		for _, formula := range []string{"=1+1", "+1", "-1+1", "@SUM(A1)", " =1", "\t=1", "\r=1"} {
			r := hostile(formula)
			r.Layout = layout
			records, err := csv.NewReader(strings.NewReader(render(t, r, CSV))).ReadAll()
			require.NoError(t, err)
			for _, record := range records {
				for _, field := range record {
					assert.NotRegexp(t, `^\s*[=+@-]`, field)
				}
			}
		}
		r := hostile(`"><script>[a](b)|*c*` + "\x1b[2J\n")
		r.Layout = layout
		page := renderHTML(t, r)
		assert.NotContains(t, page, "<script")
		assert.Contains(t, page, "&#34;&gt;&lt;script&gt;")
		assert.NotContains(t, render(t, r, Table), "\x1b")
		markdown := render(t, r, Markdown)
		assert.NotContains(t, markdown, "<script")
		assert.Contains(t, markdown, `&lt;script\>\[a\](b)\|\*c\*`)
	}
}

// FuzzReport holds that whatever can be read can be shown.
func FuzzReport(f *testing.F) {
	f.Add(render(f, hostile("a/b-c.d"), JSON))
	f.Add("a time : 1\na JUMP 1\na time : 2\n")
	f.Fuzz(func(t *testing.T, input string) {
		runs, _, err := read.Runs("a", strings.NewReader(input), nil)
		if err != nil {
			return
		}
		for layout := Detailed; layout <= Summary; layout++ {
			r := &Report{Runs: runs, Layout: layout}
			for format := Table; format <= LaTeX; format++ {
				render(t, r, format)
			}
			require.NotContains(t, renderHTML(t, r), "<script")
			for _, chart := range r.Charts() {
				textsOf(t, chart)
			}
		}
	})
}
