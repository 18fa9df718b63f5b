package read

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pulpemu/pulpemu/internal/develop/testenv"
	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

func TestIdenticalRepeats(t *testing.T) {
	once, _ := readLog(t, sharedLog(t, "round-robin"))
	thrice, notes := readLog(t, strings.Repeat(sharedLog(t, "round-robin"), 3))
	assert.Empty(t, notes)
	assert.Nil(t, once.Repeats)
	assert.Equal(t, once.Tasks, thrice.Tasks)
	assert.Equal(t, &turnaround.Repeats{Count: 3, Identical: true, Total: turnaround.Spread{Median: 131655, Range: turnaround.Range{Min: 131655, Max: 131655}}, LastFinish: turnaround.Spread{Median: 19954, Range: turnaround.Range{Min: 19954, Max: 19954}}}, thrice.Repeats)
}

func TestRepeatsThatDifferOnlyInACounterAreNotIdentical(t *testing.T) {
	for _, log := range []string{
		"a time : 1\na JUMP 10\na time : 1\na JUMP 20\n",
		"a JUMP 10\na time : 1\na JUMP 20\na time : 1\n",
	} {
		run, _ := readLog(t, log)
		assert.False(t, run.Repeats.Identical)
		assert.Equal(t, turnaround.Counters{"JUMP": 15}, run.Tasks[0].Counters)
	}
}

func spreadBySorting(values []turnaround.Ticks) turnaround.Spread {
	sorted := slices.Sorted(slices.Values(values))
	n := len(sorted)
	return turnaround.Spread{Median: (sorted[(n-1)/2] + sorted[n/2]) / 2, Range: turnaround.Range{Min: sorted[0], Max: sorted[n-1]}}
}

func TestMediansAgreeWithSorting(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		var log strings.Builder
		var totals []turnaround.Ticks
		times := map[string][]turnaround.Ticks{}
		for range rapid.IntRange(2, 12).Draw(t, "repeats") {
			var total turnaround.Ticks
			for _, name := range rapid.Permutation([]string{"a", "b", "c"}).Draw(t, "order") {
				ticks := turnaround.Ticks(rapid.Int64Range(0, 1<<48).Draw(t, "ticks"))
				fmt.Fprintf(&log, "%s time : %v\n", name, ticks)
				times[name], total = append(times[name], ticks), total+ticks
			}
			totals = append(totals, total)
		}
		// Without a pattern, a time that is the sum of the others would be a summary.
		run := readWith(t, `(\w) time : (\d+)`, log.String())
		require.Equal(t, spreadBySorting(totals), run.Repeats.Total)
		for _, task := range run.Tasks {
			require.Equal(t, spreadBySorting(times[task.Name]).Median, *task.Turnaround)
		}
	})
}

func TestIncompleteRepeatsAreLeftOutAndNamed(t *testing.T) {
	const whole, cut = "a time : 1\nb time : 2\n", "a time : 100\n"
	for log, line := range map[string]int{cut + whole + whole: 1, whole + cut + whole: 3, whole + whole + cut: 5} {
		run, notes := readLog(t, log)
		assert.Equal(t, "a=1,b=2", turnarounds(run))
		assert.Equal(t, 2, run.Repeats.Count)
		require.Len(t, notes, 1)
		assert.Contains(t, notes[0], fmt.Sprintf(`a.log:%d: left out 1 of 3 runs as incomplete: the one from this line lacks "b"`, line))
	}
	_, _, err := Runs("a.log", strings.NewReader(whole+"a time : 1\nc time : 2\n"), nil)
	assert.ErrorContains(t, err, "a.log:1: a task's time comes twice, but the runs do not repeat")
}

func TestMemoryDoesNotGrowWithTheLog(t *testing.T) {
	log := NewLog("a.log", nil)
	live := func() uint64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return stats.HeapAlloc
	}
	const repeats = 50_000
	times := make([]turnaround.Ticks, 0, repeats)
	before := live()
	for i := range repeats {
		times = append(times, turnaround.Ticks(1e9+7919*i))
		fmt.Fprintf(log, "a time : %v\na JUMP %d\nstep %d cycles 5\n", times[i], i, i)
	}
	assert.Less(t, live(), before+5<<20)

	run, _, err := log.Finish()
	require.NoError(t, err)
	want := spreadBySorting(times)
	assert.True(t, run.Repeats.Approximate)
	assert.Equal(t, want.Range, *run.Tasks[0].Range)
	assert.InEpsilon(t, float64(want.Median), float64(*run.Tasks[0].Turnaround), 1e-4)
}

func TestALogOfEndlessNamesIsRefused(t *testing.T) {
	log := NewLog("a.log", nil)
	for i := range maxTasks + 1 {
		fmt.Fprintf(log, "pid%d a time : 1\n", i)
	}
	_, _, err := log.Finish()
	assert.ErrorContains(t, err, fmt.Sprintf("a.log:%d: more than", maxTasks+1))
}

func TestACoarseHistogramStaysNearTheMedian(t *testing.T) {
	const bins, span = 256, 1 << 30
	random := rand.New(rand.NewPCG(1, 2))
	var h histogram
	values := make([]uint64, 10_001)
	for i := range values {
		values[i] = random.Uint64N(span)
		h.add(values[i], bins)
		require.LessOrEqual(t, len(h.bins), bins)
	}
	slices.Sort(values)
	median, _ := h.middle()
	assert.InDelta(t, values[len(values)/2], median, span/bins)
	assert.Contains(t, values, median)
}
