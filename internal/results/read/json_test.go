package read

import (
	"bytes"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

// storedRuns is what testdata/version1.json holds. Users keep such files, so the
// fixture may gain fields, but none of them changes.
func storedRuns() []turnaround.Run {
	usage := func(cycles uint64) turnaround.Usage {
		return turnaround.Usage{Cycles: cycles, Nanoseconds: int64(20 * cycles), Counters: turnaround.Counters{"CYCLES": cycles}}
	}
	return []turnaround.Run{
		{
			Name: "board.log", Source: turnaround.Printed,
			Repeats: &turnaround.Repeats{Count: 2, Approximate: true, Total: turnaround.Spread{Median: 30.5, Range: turnaround.Range{Min: 30, Max: 31}}, LastFinish: turnaround.Spread{Median: 20, Range: turnaround.Range{Min: 20, Max: 20}}},
			Tasks: []turnaround.Task{
				{Name: "sort", Turnaround: new(turnaround.Ticks(10.5)), Range: &turnaround.Range{Min: 10, Max: 11}, Counters: turnaround.Counters{"LD_STALL": 1<<53 + 1}, Cost: new(uint64(7))},
				{Name: "<lift>", Turnaround: new(turnaround.Ticks(20)), Counters: turnaround.Counters{}},
			},
		},
		{
			Name: "fw.elf n=2", Settings: turnaround.Settings{"n": "2"}, Source: turnaround.Measured,
			Tasks: []turnaround.Task{
				{Name: "sort", Turnaround: new(turnaround.Ticks(4)), Start: 1, Counters: turnaround.Counters{"CYCLES": 600}},
				{Name: "<lift>", Turnaround: new(turnaround.Ticks(6)), Start: 2, Counters: turnaround.Counters{}},
				{Name: "watchdog", Counters: turnaround.Counters{}},
			},
			Machine: &turnaround.Machine{Model: "rtl", Stop: turnaround.Exited, ExitCode: new(uint32(0)), Cycles: 1000, Nanoseconds: 20000, Counters: turnaround.Counters{"CYCLES": 1000}},
			Accounting: &turnaround.Accounting{
				Tasks: []turnaround.Account{{
					Name: "sort", Priority: 1, Instances: 1, Created: 50, FirstRun: new(uint64(100)), Finished: new(uint64(800)),
					Turnaround: new(turnaround.Ticks(4)), Start: 1, Waiting: 50, Blocked: 60, Switches: 2, Usage: usage(600), Interrupted: usage(40),
				}},
				Startup: usage(100), Interrupts: usage(40), Idle: usage(260),
				Handlers: []turnaround.Handler{{Name: "interrupt 10", Entries: 4, Usage: usage(40)}},
				Schedule: &turnaround.Schedule{SlotCycles: 512, Lanes: []turnaround.Lane{{Name: "sort", Cycles: []uint64{400, 200}}, {Name: "(idle)", Overhead: true, Cycles: []uint64{0, 260}}}},
			},
		},
		{Name: "other.log", Source: turnaround.Printed, Tasks: []turnaround.Task{
			{Name: "sort", Turnaround: new(turnaround.Ticks(1)), Counters: turnaround.Counters{}},
			{Name: "new", Turnaround: new(turnaround.Ticks(2)), Counters: turnaround.Counters{}},
		}},
		{
			Name: "hung", Group: "use case 2", Error: "--max-cycles reached", Tasks: []turnaround.Task{},
			Machine: &turnaround.Machine{Model: "gvsoc", Stop: turnaround.Limit, Cycles: 5, Nanoseconds: 100, Counters: turnaround.Counters{}},
		},
	}
}

func storedJSON(t *testing.T) string {
	data, err := os.ReadFile("../turnaround/testdata/version1.json")
	require.NoError(t, err)
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}

func TestVersion1IsWrittenAsItWasStored(t *testing.T) {
	var out bytes.Buffer
	require.NoError(t, turnaround.WriteJSON(&out, storedRuns()))
	assert.Equal(t, storedJSON(t), out.String())
}

func TestVersion1IsReadHoweverItWasSaved(t *testing.T) {
	for _, f := range append(encodings(),
		form{"as written", strings.TrimSpace},
		form{"BOM", func(text string) string { return "\ufeff" + text }},
		form{"one line", replacing("\n", "")},
		form{"fields of a later release", replacing(`"tasks"`, `"energy": {"joules": [1.5]}, "tasks"`)},
	) {
		runs, notes, err := Runs("a.json", strings.NewReader(f.save(storedJSON(t))), nil)
		require.NoError(t, err, f.name)
		assert.Empty(t, notes, f.name)
		assert.Equal(t, storedRuns(), runs, f.name)
	}
}

func TestWrittenJSONCannotDriveATerminal(t *testing.T) {
	const name = "a\x1b\x7f\u009b\u202eé"
	var out bytes.Buffer
	require.NoError(t, turnaround.WriteJSON(&out, []turnaround.Run{{Name: name}}))
	assert.Contains(t, out.String(), `"a\u001b\u007f\u009b\u202eé"`)
	runs, _, err := Runs("a.json", &out, nil)
	require.NoError(t, err)
	assert.Equal(t, name, runs[0].Name)
}

func TestDocumentsInARowAreMerged(t *testing.T) {
	const least = `{"version": 1, "runs": [{"tasks": [{"name": "a", "turnaround": 5, "counters": {"JUMP": 2}}], "total_turnaround": 6}]}`
	runs, notes, err := Runs("a.json", strings.NewReader(storedJSON(t)+"\ufeff"+least), nil)
	require.NoError(t, err)
	require.Len(t, runs, 5)
	assert.Equal(t, turnaround.Run{Name: "a.json", Tasks: []turnaround.Task{{Name: "a", Turnaround: new(turnaround.Ticks(5)), Counters: turnaround.Counters{"JUMP": 2}, Cost: new(uint64(2))}}}, runs[4])
	assert.Equal(t, []string{"a.json: run 1 has a total_turnaround of 6, but its tasks give 5, which is used"}, notes)
}

func TestBadJSONIsRefusedWithItsCause(t *testing.T) {
	tasks := func(list string) string { return "{\"version\": 1,\n\"runs\": [{\"tasks\": [\n" + list + "]}]}" }
	for text, want := range map[string]string{
		`{"version": 2, "runs": 7}`:                 "a.json:1: the results are of version 2",
		`{"runs": []}`:                              "a.json:1: JSON, but not pulpemu's",
		`{"traceEvents": []}`:                       "a.json:1: JSON, but not pulpemu's",
		`{"version": 1, "runs": []}`:                "a.json:1: the results hold no run",
		"```json\n" + tasks(""):                     "remove the text before",
		tasks("")[:30]:                              "a.json:2: the JSON breaks off",
		tasks("") + "\npulpemu: done":               "a.json:4: not valid JSON",
		tasks(`{"name": "a"},`):                     "a.json:3: not valid JSON",
		tasks("{\"name\": \"Gr\xf6\xdfe\"}"):        "a.json:3: byte 0xf6 is not UTF-8",
		tasks(`{"name": "a", "turnaround": "5"}`):   "turnaround cannot be the JSON string",
		tasks(`{"name": "a", "turnaround": -5}`):    "run 1: -5 is not a number of ticks",
		tasks(`{"turnaround": 5}`):                  "run 1: task 1 has no name",
		tasks(`{"name": "a b"}, {"name": "A  B "}`): "run 1: two tasks are named",
	} {
		_, _, err := Runs("a.json", strings.NewReader(text), nil)
		assert.ErrorContains(t, err, want, text)
	}
}

func TestALogMayBeginLikeJSON(t *testing.T) {
	for _, start := range []string{`{"level": "info"}`, `cleaning "runs"`} {
		run, _ := readLog(t, start+"\n"+strings.Repeat("...\n", sniffSize)+"a time : 1\n")
		assert.Equal(t, "a=1", turnarounds(run))
	}
}

func TestAccountsThatShareANameAreNumbered(t *testing.T) {
	var names []string
	for _, task := range (&turnaround.Accounting{Tasks: []turnaround.Account{{Name: "a"}, {Name: "a #2"}, {Name: "A"}, {}, {}}}).Results() {
		names = append(names, task.Name)
	}
	assert.Equal(t, []string{"a", "a #2", "A #3", "unnamed", "unnamed #2"}, names)
}
