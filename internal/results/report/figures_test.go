package report

import (
	"encoding/xml"
	"fmt"
	"io"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

func task(name string, start, time turnaround.Ticks) turnaround.Task {
	t := turnaround.Task{Name: name, Turnaround: &time, Counters: turnaround.Counters{"LD_STALL": 30, "JUMP": 10}}
	t.SetStart(0, start)
	return t
}

// paper has two tasks of 10 ticks each in one use case and of 20 in another,
// sliced or one after the other. The first is critical.
func paper() *Report {
	r := &Report{By: turnaround.ByFromCreation}
	for i, n := range []turnaround.Ticks{10, 20} {
		group := fmt.Sprint("case ", i+1)
		r.Runs = append(r.Runs,
			turnaround.Run{Group: group, Name: "sliced", Tasks: []turnaround.Task{task("a", 0, 2*n), task("b", 0, 2*n)}},
			turnaround.Run{Group: group, Name: "serial", Tasks: []turnaround.Task{task("a", 0, n), task("b", n, n)}})
	}
	for i := range r.Runs {
		r.Runs[i].MarkCritical([]string{"A"})
	}
	return r
}

// textsOf also holds the chart to be well-formed.
func textsOf(t testing.TB, chart Chart) (texts []string) {
	var svg struct {
		XMLName xml.Name `xml:"http://www.w3.org/2000/svg svg"`
		Texts   []string `xml:"text"`
	}
	require.NoError(t, xml.Unmarshal([]byte(chart.SVG()), &svg))
	return svg.Texts
}

func chartsOf(r *Report) map[string]Chart {
	charts := map[string]Chart{}
	for _, chart := range r.Charts() {
		charts[chart.Name] = chart
	}
	return charts
}

func TestTheTurnaroundFromCreationLeads(t *testing.T) {
	table := render(t, paper(), Table)
	assert.Regexp(t, `^Total from creation in ticks\n.*\n.*\nsliced +40 +80\nserial +30 +-25.0% +60 +-25.0%\n`, table)
	assert.Contains(t, table, `case 1: Turnaround from creation in ticks
task         sliced  serial  change
-----------  ------  ------  ------
a *              20      10  -50.0%
b                20      20    0.0%
-----------  ------  ------  ------
critical *       20      10  -50.0%
other            20      20    0.0%
total            40      30  -25.0%
last finish      20      20    0.0%
`)
	assert.Regexp(t, `as printed.*\n(.*\n){7}total +40 +20 +-50.0%\n`, table)
	assert.Contains(t, render(t, paper(), CSV), "\nserial,b,10,-50.0,,,,30,10,task,case 1,,20,0.0,10,false\n")
}

func TestLaTeX(t *testing.T) {
	assert.Contains(t, render(t, paper(), LaTeX), `  \caption{Total from creation in ticks}
  \smallskip\footnotesize\setlength{\tabcolsep}{4pt}
  \begin{tabular}{lrrrr}
    \toprule
     & \multicolumn{2}{c}{case 1} & \multicolumn{2}{c}{case 2} \\
    \cmidrule(lr){1-1}\cmidrule(lr){2-3}\cmidrule(lr){4-5}
    sliced & 40 &  & 80 &  \\
    serial & 30 & $-$25.0\% & 60 & $-$25.0\% \\
    \bottomrule
`)
	tables := render(t, hostile("\\input{x}_$&#^^5c~%\n"), LaTeX)
	assert.Contains(t, tables, `\textbackslash{}input\{x\}\_\$\&\#\textasciicircum{}\textasciicircum{}5c\textasciitilde{}\%?`)
	assert.NotRegexp(t, `(?m)^[^%].*\\input|\^\^`, tables)
}

func TestChartsHaveAxesUnitsAndALegend(t *testing.T) {
	charts := chartsOf(paper())
	for name, want := range map[string][]string{
		"total-from-creation":          {"sliced", "serial", "case 1", "case 2", "60 (-25.0%)", "0", "80", "total from creation (ticks)"},
		"critical-total-from-creation": {"20 (-50.0%)"},
		"turnaround-case-2":            {"sliced", "serial", "a *", "b", "40 (0.0%)", "turnaround (ticks)"},
		"cost-case-1":                  {"load stalls", "jumps", "40", "cost (events)"},
	} {
		require.Contains(t, charts, name)
		assert.Subset(t, textsOf(t, charts[name]), want, name)
	}

	var lengths []float64
	for _, bar := range regexp.MustCompile(`width="([\d.]+)"[^>]*><title>s`).FindAllStringSubmatch(charts["total-from-creation"].SVG(), -1) {
		length, _ := strconv.ParseFloat(bar[1], 64)
		lengths = append(lengths, length)
	}
	require.Len(t, lengths, 4)
	unit := lengths[0] / 40
	assert.InDeltaSlice(t, []float64{40 * unit, 30 * unit, 80 * unit, 60 * unit}, lengths, 0.2)
}

func TestASweepIsDrawnAgainstItsValues(t *testing.T) {
	r := sweepOf(t, 100, 70, 90)
	assert.Subset(t, textsOf(t, chartsOf(r)["sweep-n"]), []string{"n", "0", "1", "2", "total turnaround (ticks)"})
	r.Runs[1].Settings["n"] = "FAST"
	assert.Subset(t, textsOf(t, chartsOf(r)["sweep-n"]), []string{"FAST", "70"})
}

func TestChartsOfHostileNamesAreSafeFiles(t *testing.T) {
	charts := hostile(`../</text><script>&` + "\x00\xff").Charts()
	require.NotEmpty(t, charts)
	for _, chart := range charts {
		assert.Regexp(t, `^[a-z0-9-]+$`, chart.Name)
		assert.NotEmpty(t, textsOf(t, chart))
		assert.NotContains(t, chart.SVG(), "<script")
	}
}

func TestPageHasItsChartsAndNeedsNothingElse(t *testing.T) {
	r := paper()
	r.Runs[1].Accounting = &turnaround.Accounting{Schedule: &turnaround.Schedule{SlotCycles: 1000, Lanes: []turnaround.Lane{
		{Name: "a", Cycles: []uint64{1000, 500}},
		{Name: "idle", Overhead: true, Cycles: []uint64{0, 500, 1000, 1000}},
	}}}
	page := renderHTML(t, r)
	assert.Equal(t, len(r.Charts()), strings.Count(page, "<svg"))
	assert.Contains(t, page, "case 1: Who ran when: serial")
	assert.NotRegexp(t, `(?i)https?:|\bsrc=|href=|url\(|@import|ZgotmplZ`, page)
}

func TestPageOfALargeSweepChartsTheBaseAndTheBest(t *testing.T) {
	totals := make([]int, 100)
	for i := range totals {
		totals[i] = 1000 - i
	}
	r := sweepOf(t, totals...)
	assert.Subset(t, textsOf(t, chartsOf(r)["turnaround"]), []string{"n=0", "n=99"})
	assert.Equal(t, 1, strings.Count(renderHTML(t, r), ">n=50<"), "in the ranking only")
}

func TestResponsesAreShownAndRanked(t *testing.T) {
	run := func(name string, worst time.Duration, misses uint64) turnaround.Run {
		return turnaround.Run{Name: name, Responses: []turnaround.Response{
			{Name: "motor", Worst: &worst, Deadline: time.Millisecond, Misses: misses}, {Name: "logger", Worst: new(time.Second)},
		}}
	}
	r := &Report{By: turnaround.ByMisses, Runs: []turnaround.Run{
		run("late", 2*time.Millisecond, 3), run("close", 900*time.Microsecond, 0), run("early", 100*time.Microsecond, 0),
	}}
	assert.Regexp(t, `\nmotor +close +900.00 us +-55.0% +1000.00 us +0\n`, render(t, r, Table))
	r.Layout = Ranked
	assert.Regexp(t, `\n +1 +early .* 0 +-100.0% +100.00 us +-95.0%\n +1 +close .*\n +3 +late `, render(t, r, Table))
}

func TestStarvingIsNoWayToFewerMisses(t *testing.T) {
	run := func(name string, activations, misses uint64, worst time.Duration) turnaround.Run {
		return turnaround.Run{Name: name, Machine: &turnaround.Machine{Cycles: 50e6, Nanoseconds: 1e9}, Responses: []turnaround.Response{
			{Name: "motor", Activations: activations, Worst: &worst, Deadline: time.Millisecond, Misses: misses},
		}}
	}
	r := &Report{By: turnaround.ByMisses, Layout: Ranked, Runs: []turnaround.Run{
		run("late", 200, 16, 2*time.Millisecond),
		run("starved", 20, 1, 900*time.Millisecond),
		run("slower", 100, 8, 3*time.Millisecond), // its period is longer
		run("stumbled", 196, 1, 21*time.Millisecond),
	}}
	assert.Regexp(t, `\n +1 +stumbled .*\n +2 +slower .*\n +3 +late .*\n +4 +starved +1 +- `, render(t, r, Table))
	require.Len(t, r.Remarks(), 1)
	assert.Contains(t, r.Remarks()[0], "starved has fewer misses of motor than late, but in 20 activations against 200")
}

func TestATotalThatALimitCutShortDoesNotWin(t *testing.T) {
	run := func(name string, kernelTasks string, finished ...turnaround.Task) turnaround.Run {
		r := turnaround.Run{Name: name, Machine: &turnaround.Machine{Stop: turnaround.Limit}, Tasks: finished}
		for _, name := range strings.Fields(kernelTasks) {
			r.Responses = append(r.Responses, turnaround.Response{Name: name})
		}
		return r
	}
	r := &Report{By: turnaround.ByFromCreation, Layout: Ranked, Runs: []turnaround.Run{
		run("cut", "a b", task("a", 0, 5)),
		run("whole", "a b endless", task("a", 0, 10), task("b", 0, 20)),
		run("alone", "a", task("a", 0, 7)),
	}}
	assert.Regexp(t, `\n +1 +alone .*\n +2 +whole .*\n +3 +cut `, render(t, r, Table))
}

// shapes gives reports of a size whose rows times columns would be its square.
func shapes(size int) map[string][]turnaround.Run {
	all := map[string][]turnaround.Run{}
	var crowded turnaround.Run
	for i := range size {
		own := fmt.Sprint("x", i)
		alone := task(own, 1, 2)
		crowded.Tasks = append(crowded.Tasks, alone)
		for shape, run := range map[string]turnaround.Run{
			"tasks":     {Tasks: []turnaround.Task{alone}},
			"groups":    {Group: own, Tasks: []turnaround.Task{alone}},
			"counters":  {Tasks: []turnaround.Task{{Name: "a", Turnaround: alone.Turnaround, Counters: turnaround.Counters{own: 1}}}},
			"settings":  {Settings: turnaround.Settings{own: "1"}, Tasks: []turnaround.Task{task("a", 1, 2)}},
			"responses": {Responses: []turnaround.Response{{Name: own, Worst: new(time.Second), Deadline: 1}}},
		} {
			run.Name = own
			all[shape] = append(all[shape], run)
		}
	}
	all["large base"] = append([]turnaround.Run{crowded}, all["tasks"]...)
	return all
}

func TestEveryFormatGrowsInProportion(t *testing.T) {
	const page = LaTeX + 1
	allocated := func(r *Report, format Format) float64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		if format == page {
			require.NoError(t, r.WriteHTML(io.Discard))
		} else {
			require.NoError(t, r.Write(io.Discard, format, false))
		}
		runtime.ReadMemStats(&after)
		return float64(after.TotalAlloc - before.TotalAlloc)
	}
	small, large := shapes(200), shapes(800)
	for shape := range small {
		for _, layout := range []Layout{Detailed, Ranked} {
			for format := Table; format <= page; format++ {
				if format == JSON && shape == "large base" {
					continue // it names the missing tasks, up to a bound that is far above these sizes
				}
				growth := allocated(&Report{Runs: large[shape], Layout: layout}, format) / allocated(&Report{Runs: small[shape], Layout: layout}, format)
				assert.Less(t, growth, 6.0, "%s in layout %d and format %d", shape, layout, format)
			}
		}
	}
}
