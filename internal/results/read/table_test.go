package read

import (
	"bytes"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/internal/results/report"
	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

func describe(runs []turnaround.Run) string {
	var parts []string
	for _, run := range runs {
		parts = append(parts, strings.TrimPrefix(run.Group+"/", "/")+run.Name+": "+turnarounds(run))
	}
	return strings.Join(parts, "; ")
}

func TestTablesAsSpreadsheetsSaveThem(t *testing.T) {
	const want = "Default: Bitonic=14502,Lift=9000; Solution 1: Bitonic=100,Lift=200"
	typed := sample(t, "typed.csv")
	for table, warned := range map[string][]int{
		typed:                                              nil,
		strings.ReplaceAll(typed, ";", ","):                nil,
		strings.ReplaceAll(typed, ";", "\t"):               nil,
		strings.ReplaceAll(typed, ";", "; "):               nil,
		strings.ReplaceAll(typed, "\n", "\r"):              nil,
		strings.ReplaceAll(typed, "\n", ";;\r\n\n"):        nil,
		"\ufeff" + typed:                                   nil,
		"sep=;\n" + typed:                                  nil,
		powerShell(typed):                                  nil,
		eachLine(";", "")(typed):                           nil,
		"Results, May 2024;;\n;;\n" + typed:                nil,
		"Turnaround time: ticks\nScheduler;both\n" + typed: nil,
		"\"task\",\"Default\",\"Solution\n1\"\n\"Bitonic\",\"14502\",100\nLift,9000,200\n":                                     nil,
		"#;Task name;Default;Solution 1\n1;Bitonic;14502;100\n2;Lift;9000;200\n":                                               nil,
		"task;Default;Solution 1\nBitonic;14.502,0;100,0\nLift;9.000;200\n":                                                    nil,
		"task;Default;Solution 1\nBitonic;14\u202f502;1,0E+02\nLift;9'000;200 ticks\n":                                         nil,
		"task,Default,Solution 1\nBitonic,\"14,502.00\",100\nLift,9.0e3,200\n":                                                 nil,
		"scheduler,Bitonic,Lift\nDefault,14502,9000\nSolution 1,100,200\n":                                                     nil,
		"Scheduler,Task,Time (ticks)\nDefault,Bitonic,14502\nSolution 1,Bitonic,100\nDefault,Lift,9000\nSolution 1,Lift,200\n": nil,

		"Default;Solution 1;task\n１４５０２;100;Bitonic\x00\n9000;200;Lift\n":  nil,
		",task,Default,Solution 1\n0,Bitonic,14502,100\n1,Lift,9000,200\n": nil,

		typed + "Total;23502;300\nAverage;11751;150\n":                                   {4, 5},
		typed + "Somma;23502;300\n":                                                      {4},
		typed + ";23502;300\n":                                                           {4},
		typed + "Measured on the board\n":                                                {4},
		strings.TrimSpace(typed):                                                         {3},
		strings.Replace(typed, "task", "Aufgabe", 1):                                     nil,
		strings.Replace(typed, "task", "", 1):                                            nil,
		"Title\n" + strings.Replace(typed, "task", "T\xe2che", 1):                        {2},
		"task,Default,Solution 1\nBitonic,\"14,502\",100\nLift,\"9,000\",200\n":          {2},
		"task,Default,Solution 1,Change\nBitonic,14502,100,-99%\nLift,9000,200,-97.8%\n": {2},
		"task,Default,Solution 1,Remark\nBitonic,14502,100,fine\nLift,9000,200,\n":       {2},
	} {
		runs, notes, err := Runs("a.csv", strings.NewReader(table), nil)
		if assert.NoError(t, err, table) {
			assert.Equal(t, want, describe(runs), table)
			assert.Equal(t, warned, linesOf(notes), "%s%s", table, notes)
		}
	}
}

func TestOtherTables(t *testing.T) {
	for table, want := range map[string]string{
		"task,turnaround\na,1\nb,2\n":                       "a.csv: a=1,b=2",
		"a,1\nb,2\n":                                        "a.csv: a=1,b=2",
		"task,100,1000\na,1,2\n":                            "100: a=1; 1000: a=2",
		"task,x,y\na,,2\nb,3,n/a\n":                         "x: b=3; y: a=2",
		"task;x\na;1,5\nb;2,125\n":                          "x: a=1.5,b=2.125",
		"task,x,total_rr\na,1,2\n":                          "x: a=1",
		"First\ntask,x,y\na,1,2\nSecond\ntask,x,y\na,3,4\n": "First/x: a=1; First/y: a=2; Second/x: a=3; Second/y: a=4",
		"task,x\na,1\n" + cleanLog:                          "a.csv: " + cleanTasks,
	} {
		runs, _, err := Runs("a.csv", strings.NewReader(table), nil)
		if assert.NoError(t, err, table) {
			assert.Equal(t, want, describe(runs))
		}
	}
	runs, _, err := Runs("a.csv", strings.NewReader("task,time,start,LD_STALL,Total cost\na,10,2,3,4\n"), nil)
	require.NoError(t, err)
	assert.Equal(t, []turnaround.Task{{
		Name: "a", Turnaround: new(turnaround.Ticks(10)), Start: 2, FromCreation: new(turnaround.Ticks(12)), Counters: turnaround.Counters{"LD_STALL": 3}, Cost: new(uint64(4)),
	}}, runs[0].Tasks)
}

func TestBadTablesAreRefusedWithTheirLine(t *testing.T) {
	for table, want := range map[string]string{
		"task,x\na,14.502\n":                         `a.csv:2: "14.502" may be 14.502 or 14502`,
		"task\tx\na\t14,502\n":                       `a.csv:2: "14,502" may be 14502 or 14.502`,
		"task,x\na,14,502\n":                         "a.csv:2: the row has more cells than the header",
		"task,x\na,1\nb,-5\n":                        `a.csv:3: "-5" is not a number`,
		"task,x\na,12 ms\n":                          `a.csv:2: "12 ms" is not a number`,
		"task,x\na,1\nA,2\n":                         `a.csv:3: "x" has "A" already, on line 2`,
		"task,x\n":                                   "a.csv:1: no result",
		"rank,run,tasks,total_turnaround\n1,a,2,3\n": "a.csv:1: a ranking",
		"Hello, world\nretries, 3\nexit\n":           `none reads "NAME time : TICKS"`,
		"boot\nclock\nuart\nx, 3\ny, 4\n":            `none reads "NAME time : TICKS"`,
	} {
		_, _, err := Runs("a.csv", strings.NewReader(table), nil)
		assert.ErrorContains(t, err, want, table)
	}
}

func ourCSV(t testing.TB, runs []turnaround.Run) string {
	var out bytes.Buffer
	require.NoError(t, (&report.Report{Runs: runs}).Write(&out, report.CSV, false))
	return out.String()
}

func TestOurCSVReadsBack(t *testing.T) {
	base, _ := readLog(t, sharedLog(t, "round-robin"))
	started := readWith(t, `(?P<name>.+)@(?P<start>\d+) (?P<ticks>.+)`, "=1+1@0 12.345\n\"a, b\"@3 4\nTotal@4 5\n")
	started.Group, started.Tasks[0].Critical = "use case 2", true
	failed := turnaround.Run{Name: "-x", Group: "use case 2", Error: "wait time : 5", Source: turnaround.Printed, Tasks: []turnaround.Task{{Name: "Total", Counters: turnaround.Counters{}}}}
	want := []turnaround.Run{base, base, started, failed}
	table := ourCSV(t, want)
	for _, saved := range []string{table, powerShell(table), "Results\n" + table} {
		runs, notes, err := Runs("a.csv", strings.NewReader(saved), nil)
		require.NoError(t, err)
		assert.Empty(t, notes)
		assert.Equal(t, want, runs)
	}
	runs, _, err := Runs("a.csv", strings.NewReader(table+table), nil)
	require.NoError(t, err)
	assert.Equal(t, append(want, want...), runs)
}
