package tasks

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
)

func TestTable(t *testing.T) {
	ms := func(n int) Elapsed { return Elapsed{bus.Cycle(n * 50000), time.Duration(n) * time.Millisecond} }
	usage := func(n int, active uint64) Usage { return Usage{ms(n), csr.Totals{csr.Cycles: active}} }
	r := &Report{
		Outside: Task{Name: "(start-up)", CPU: usage(1, 50000)},
		Tasks: []Task{
			{Name: "IDLE", Idle: true, CPU: usage(6, 100), Waiting: ms(4), Switches: 1, FirstRun: Moment{ms(4), 3}},
			{
				Name: "測定", Priority: 2, Status: Finished, Switches: 3, CPU: usage(2, 100000), Waiting: ms(1), Blocked: ms(5),
				Created: Moment{ms(1), 0}, FirstRun: Moment{ms(2), 1}, Finish: Moment{ms(9), 8}, Lifetime: Moment{ms(8), 8},
				Activations: 3, Deadline: time.Millisecond, Misses: 1, StackUsed: 300, StackSize: 1200,
				Latency:  Distribution{Count: 3, Median: 1500, P99: 20000, Worst: ms(1), WorstFrom: 50000},
				Response: Distribution{Worst: ms(2), WorstFrom: 400000, Open: true},
			},
		},
		Handlers: []Handler{{Cause: csr.Interrupt | 10, Entries: 9, Usage: usage(1, 50000), WorstLatency: Stretch{70000, 1200}}},
		Masked:   Masked{Stretch: Stretch{69000, 2190}, Function: "flush"},
		Total:    usage(10, 200100),
	}
	var text strings.Builder
	require.NoError(t, r.WriteTable(&text))
	table, absent, _ := strings.Cut(text.String(), "0 in every row: ")
	assert.Equal(t, `times in ms     priority  created  first run  finish  turnaround  in ticks     CPU   share  waiting  blocked  switches
測定                   2    1.000      2.000   9.000       8.000         8   2.000   20.0%    1.000    5.000         3
IDLE                   0    0.000      4.000       -           -         -   6.000   60.0%    4.000    0.000         1
(interrupt 10)                                                               1.000   10.0%                           9
(start-up)                                                                   1.000   10.0%
total                                                                       10.000  100.0%

times in us  activations  latency: median    99%     worst  from cycle  response: median  99%      worst  from cycle  deadline  misses
測定                   3             1.50  20.00  1,000.00       50000                 -    -  >2,000.00      400000  1,000.00       1
> marks one that had not ended.

worst, in cycles          length  from cycle
latency of interrupt 10    1,200       70000
interrupts off, by flush   2,190       69000

stack in bytes   size  deepest use  share
測定            1,200          300  25.0%

counts          elapsed cycles   asleep   CYCLES
測定                   100,000        0  100,000
IDLE                   300,000  299,900      100
(interrupt 10)          50,000        0   50,000
(start-up)              50,000        0   50,000
total                  500,000  299,900  200,100

Elapsed cycles are what a timer counts: CYCLES, and the cycles asleep.
`, table)
	assert.Len(t, strings.Fields(absent), int(csr.NumEvents)-1)
}
