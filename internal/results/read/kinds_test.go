package read

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/internal/develop/testenv"
	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

const (
	cleanLog   = "Bitonic time : 14502\nLift time : 9000\nDijkstra time : 19954\n"
	cleanTasks = "Bitonic=14502,Lift=9000,Dijkstra=19954"
)

func sample(t testing.TB, name string) string {
	data, err := os.ReadFile(testenv.Path(t, "testdata/logs/cases/"+name))
	require.NoError(t, err)
	return string(data)
}

// linesOf gives the lines that notes are about.
func linesOf(notes []string) (lines []int) {
	for _, note := range notes {
		line, _ := strconv.Atoi(strings.Split(note, ":")[1])
		lines = append(lines, line)
	}
	return lines
}

// prefixed puts a prefix before each line, with a rising number for each %d.
func prefixed(prefix, log string) string {
	var out strings.Builder
	n := 8
	for line := range strings.Lines(log) {
		n += 3
		out.WriteString(strings.ReplaceAll(prefix, "%d", strconv.Itoa(n)) + line)
	}
	return out.String()
}

func toolPrefixes() []string {
	return []string{
		"sim-1  | ", "sim_1 |", "build\tRun firmware\t2024-05-01T12:00:%d.1234567Z ", "job\tstep\t", "%d:", "    %d\t", "%d: ", "logs/rr.log:%d:", "output:%d:",
		"rr.log:", "# RX string: ", "UART: ", "UART0:", "uart> ", "> ", "| ", "+ ", "-- ", "==> default: ", "remote: ", "app:build: ", "0: ", "[app] ", "[sim][out] ",
		"[pod/sim-7f9c/main] ", "(pid=123) ", "[1,0]<stdout>:", "#12 3.%d4 ", "INFO ", "INFO:root:", "I (12%d) main: ", "I/sim  ( 1234): ", "sim │ ",
		"2024-05-01T12:00:00.123456Z 01O ", "2024-05-01T12:00:00.123456789Z stdout F ", "12:00:01 web.1  | ", "sim-1  | 2024-05-01T12:00:00Z ",
		"2024-05-01 12:00:01,123 - uart - INFO - ", "INFO - uart - ", "05-01 12:00:01.123  123  456 I sim: ", "[00:00:01.000,000] <inf> main: ",
		"12:00:01.1234 [INFO] uart0: [host: 0.1s (+1ms)|virt: 0.%ds (+0s)] ", "UVM_INFO tb.sv(12) @ %d00: reporter [UART] ", "# ** Note: ",
		"  12%d.00ns INFO     cocotb.uart                        ", "Time: %d00 ns ", "sim time: %d00 | ", "cycles %d000: ", "17145648%d ", "sim-1 | # [STDOUT-CL31_PE0] ",
		"May 01 12:00:01 rig sim: ", "##[debug]", "{sim} ", "RX<- ",
	}
}

func TestPrefixesAreFoundByWhatLinesShare(t *testing.T) {
	logs := []string{
		cleanLog, sharedLog(t, "round-robin"), sample(t, "counters-one-a-line.log"), "Booting\n" + cleanLog + "Done\n" + cleanLog,
		"task 1 time : 5\ntask 2 time : 6\ntask 3 time : 7\n", "aes enc time : 5\naes dec time : 6\naes key time : 7\n",
	}
	for _, log := range logs {
		want, _ := readLog(t, log)
		for _, prefix := range toolPrefixes() {
			runs, notes, err := Runs("a.log", strings.NewReader(prefixed(prefix, log)), nil)
			if assert.NoError(t, err, prefix) && assert.Equal(t, turnarounds(want), turnarounds(runs[0]), prefix) {
				assert.True(t, assert.ObjectsAreEqual(want, runs[0]), prefix)
				assert.Empty(t, notes, prefix)
			}
		}
	}
}

func TestOtherPrefixes(t *testing.T) {
	const chatter = "Booting the kernel\nStarting the scheduler\n"
	for _, log := range []string{
		sample(t, "prefix-docker-compose.log"), sample(t, "prefix-gh-run-view.log"), sample(t, "prefix-grep-n.log"), sample(t, "prefix-questa-uart.log"),
		prefixed("%d ", cleanLog),
		prefixed("runner seven ", chatter+cleanLog),
		"Attaching to sim-1\n" + prefixed("sim-1 | ", chatter+cleanLog) + "db-1 | ready\n",
		"a.log:3:Bitonic time : 14502\nb.log:1:Lift time : 9000\nother:12:Dijkstra time : 19954\n",
		"thread-1: Bitonic time : 14502\nthread-2: Lift time : 9000\nthread-13: Dijkstra time : 19954\n",
		"INFO: Bitonic time : 14502\nWARNING: Lift time : 9000\nINFO: Dijkstra time : 19954\n",
		"sim | \xff\x00" + strings.TrimPrefix(prefixed("sim | ", cleanLog), "sim | "),
		strings.Repeat("sim | step 1 cycles 5\n", 3*batchRecords-1) + prefixed("sim | ", cleanLog),
		eachLine(`{"log":"`, `\r\n","stream":"stdout","time":"2024-05-01T12:00:00Z"}`)(cleanLog),
		eachLine(`time="2024-05-01T12:00:00Z" level=info msg="`, `"`)(cleanLog),
		eachLine(`    "`, `",`)(cleanLog),
	} {
		run, notes := readLog(t, log)
		assert.Equal(t, cleanTasks, turnarounds(run), "%.200s", log)
		assert.Empty(t, notes, "%.200s", log)
	}
}

func TestGrepsContextIsReadLikeItsMatches(t *testing.T) {
	below := "LD_STALL : 5\nJUMP : 6\nBitonic time : 7\nLD_STALL : 8\nJUMP : 9\nLift time : 10\n"
	for _, log := range []string{sample(t, "counters-one-a-line.log"), sample(t, "counters-total-cost.log"), sharedLog(t, "round-robin"), below, cleanLog} {
		want, _ := readLog(t, log)
		for _, match := range []string{" time", "Bitonic time"} {
			for _, form := range []string{"N:", "logs/run-1.log:N:", "rr.log:", "output:N:"} {
				if form == "output:N:" && log == below || match != " time" && !strings.Contains(log, match) {
					continue // nothing shows that the first lines are grep's
				}
				var saved string
				for i, line := range slices.Collect(strings.Lines(log)) {
					prefix := strings.Replace(form, "N", strconv.Itoa(i+98), 1)
					if !strings.Contains(line, match) {
						prefix = strings.ReplaceAll(prefix, ":", "-")
					}
					saved += prefix + line
				}
				run, notes := readLog(t, saved)
				assert.True(t, assert.ObjectsAreEqual(want.Tasks, run.Tasks), saved)
				assert.Empty(t, notes, saved)
			}
		}
	}
}

func TestNamesSurviveTheSearchForPrefixes(t *testing.T) {
	for _, list := range []string{
		"task 1,task 2,task 3", "worker1,worker2", "1 worker,2 worker,3 worker", "#1 worker,#2 worker", "Task: 1,Task: 2", "1,2,3", "lift controller,lift motor",
		"Task A,Task B", "2 way merge,2 way sort", "4 queens,8 queens,16 sort", "100000 sort,200000 sort,300000 sort", "1 in,1 out,2 in,2 out", "filter::run,filter::stop",
		"io:read,io:write", "net: rx,disk: write,idle", "net: rx,net: tx,idle", "fft - small,fft - large", "fft (256) in,fft (256) out", "vector<int> push,vector<int> pop",
		"buf[0] fill,buf[1] drain", "10ms loop,100ms loop", "10 ms loop,20 ms poll", "aes-128 enc,aes-128 dec", "motor start,motor stop", "sum,median,max,min", "sort,sum,lift",
		"cpu,io,memory", "user task,system task,idle task", "max flow,min cut,sort", "moving average,sort", "total_energy,sys_clock,sort", "startup,timer,ending credits",
		"jump 1,jump 2", "branch 1,branch 2", "sort,sort worst case", "test 1,test 2", "2-way merge,3-way merge,4-way merge", "1-a,2-b,3-c", "look at,sort", "run 1,run 2",
	} {
		var log strings.Builder
		var want []string
		for i, name := range strings.Split(list, ",") {
			fmt.Fprintf(&log, "%s time : %d\n", name, 1000+37*i)
			want = append(want, fmt.Sprintf("%s=%d", name, 1000+37*i))
		}
		for _, prefix := range []string{"", "sim-1 | ", "%d:", "[12:00:01] "} {
			if list == "1,2,3" && prefix != "" || prefix == "%d:" && strings.Contains(list, "queens") || prefix == "%d:" && strings.Contains(list, " ms ") {
				continue // "sim-1 | 1" may be a name, and "20:16" a clock
			}
			run, notes := readLog(t, prefixed(prefix, "Task started\n"+log.String()))
			assert.Equal(t, strings.Join(want, ","), turnarounds(run), prefix)
			assert.Empty(t, notes, list)
		}
	}
}

func TestAPrefixThatTellsTasksApartStaysWithAWarning(t *testing.T) {
	for log, want := range map[string]string{
		"core0: a time : 1\ncore0: b time : 2\ncore1: a time : 3\ncore1: b time : 4\n":           "core0: a=1,core0: b=2,core1: a=3,core1: b=4",
		"1: sort time : 1\n2: sort time : 2\n":                                                   "1: sort=1,2: sort=2",
		"rr.log:1:a time : 1\nrr.log:2:b time : 2\nnew.log:5:a time : 3\nnew.log:7:b time : 4\n": "rr.log: a=1,rr.log: b=2,new.log: a=3,new.log: b=4",
		"a time : 1\nb time : 2\nsim | a time : 3\nsim | b time : 4\n":                           "a=1,b=2,sim | a=3,sim | b=4",
		"x | 256: a time : 1\nx | 256: b time : 2\nx | 1024: a time : 3\nx | 1024: b time : 4\n": "256: a=1,256: b=2,1024: a=3,1024: b=4",
	} {
		run, notes := readLog(t, log)
		assert.Equal(t, want, turnarounds(run))
		if assert.Len(t, notes, 1, log) {
			assert.Contains(t, notes[0], "for different tasks")
		}
	}
}

func TestNamesThatDifferInAPrefixAreMatchedAcrossInputs(t *testing.T) {
	named := func(names ...string) *turnaround.Run {
		run := &turnaround.Run{}
		for _, name := range names {
			run.Tasks = append(run.Tasks, turnaround.Task{Name: name, Turnaround: new(turnaround.Ticks(len(name)))})
		}
		return run
	}
	run := named("host b", "host a c")
	assert.NotEmpty(t, MatchNames(named("A c", "B"), run))
	assert.Equal(t, "B=6,A c=8", turnarounds(*run))
	run = named("b", "aa")
	assert.NotEmpty(t, MatchNames(named("9:aa", "10:b"), run))
	assert.Equal(t, "10:b=1,9:aa=2", turnarounds(*run))
	for _, other := range []*turnaround.Run{named("a", "b"), named("x a", "b"), named("x a", "y b"), named("x a", "x c"), named("xa", "xb"), named("1 a", "2 a")} {
		assert.Empty(t, MatchNames(named("a", "b"), other), turnarounds(*other))
	}
}

func TestSummariesAndClocksArePassedOverWithAWarning(t *testing.T) {
	for _, c := range [][2]string{
		{"", "Total turnaround time : 43456\n"}, {"Total time : 43456\n", ""}, {"", "TOTAL CPU time: 50000\n"}, {"", "=== Overall time : 7\n"},
		{"", "Sum time : 43456\n"}, {"", "total_turnaround time : 43456\n"}, {"", "Gesamte time : 43456\n"}, {"", "Total of this suite time : 45000\n"},
		{"", "Average time : 14485\n"}, {"", "Average time : 14485.33\n"}, {"", "Mean turnaround time : 14485\n"}, {"", "Median time : 14502\n"},
		{"", "Max time : 19954\nMin time : 9000\n"}, {"", "Avg. waiting time : 3\n"}, {"", "Execution time : 19960\n"}, {"", "Makespan time : 19954\n"},
		{"", "Total time : 43,456\n"}, {"", "Last finish time : 19954\n"}, {"", "All tasks time : 19954\n"}, {"", "Suite total time : 19999\n"},
		{"Start time: 1714564801\n", "End time: 1714564899\n"}, {"Start time: 0\n", "End time: 19955\n"}, {"Start time: 120\n", "Finish time: 20100\n"},
		{"Test start time: 1714564801123\n", ""}, {"Start time: 1714564801123456789\n", ""}, {"Kickoff time: 1714564801\n", ""}, {"Current time : 12\n", ""},
		{"Simulation start time : 5\n", "Wall time : 98\n"}, {"Boot time : 0\n", ""}, {"Start time: 1714564801.25\n", ""},
		{"", "CPU time : 12\n"}, {"", "real time : 4\nuser time : 3\n"}, {"Boot time : 12\n", ""}, {"", "Host time : 91234567\n"},
		{"Scheduler started at time : 2\n", "Scheduler finished at time : 20000\n"},
		{"", "Bitonic finished at time : 14503\nLift finished at time : 9001\nDijkstra finished at time : 19955\n"},
		{"", "Bitonic start time : 0\nLift start time : 1\nDijkstra start time : 2\n"},
	} {
		log := c[0] + cleanLog + c[1]
		var want []int
		for i, line := range slices.Collect(strings.Lines(log)) {
			if !strings.Contains(cleanLog, line) {
				want = append(want, i+1)
			}
		}
		for _, saved := range []string{log, prefixed("sim-1 | ", log), prefixed("%d:", log)} {
			run, notes := readLog(t, saved)
			assert.Equal(t, cleanTasks, turnarounds(run), saved)
			assert.Equal(t, want, linesOf(notes), "%s%s", saved, notes)
		}
		run, notes := readLog(t, log+log)
		assert.Equal(t, cleanTasks, turnarounds(run), log)
		assert.Len(t, notes, 2*len(want), log)
	}
	for _, log := range []string{
		sample(t, "summary-epoch.log"), sample(t, "summary-total.log"),
		"Start time: 1714564801\n" + prefixed("sim | ", cleanLog) + "Total time : 5\n",
		strings.Repeat(cleanLog, batchRecords) + "Total time : 5\n",
	} {
		run, notes := readLog(t, log)
		assert.Equal(t, cleanTasks, turnarounds(run))
		assert.NotEmpty(t, notes)
	}
}

func TestTasksAreNotTakenForSummaries(t *testing.T) {
	for _, log := range []string{
		"a time : 100\nb time : 200\nc time : 300\n", "a time : 1000\nb time : 2000\nc time : 3000\nd time : 6000\n", "a time : 1\nb time : 11128\nc time : 11129\n",
		"a time : 1714564801\nb time : 1614564899\nc time : 900000000\n", "a time : 5\nb time : 2000000000\n", "Execution time : 500\n",
		cleanLog + "sum time : 43456\nsum JUMP 5\n", cleanLog + "median time : 20000\n",
	} {
		run, notes := readLog(t, log)
		assert.Len(t, run.Tasks, strings.Count(log, "time"), log)
		assert.Empty(t, notes, log)
	}
	run, notes := readLog(t, "Total variation time : 77\n"+cleanLog)
	assert.Len(t, run.Tasks, 4)
	assert.Equal(t, []int{1}, linesOf(notes))
	run, notes = readLog(t, cleanLog+"cpu time : 8000\n")
	assert.Len(t, run.Tasks, 4)
	assert.Equal(t, []int{4}, linesOf(notes))
}

func TestCountersInEveryArrangement(t *testing.T) {
	const pairs = "LD_STALL 1%[2]d JR_STALL 2 BRANCH_TAKEN 3 cost 4%[2]d"
	write := func(form string) string {
		return fmt.Sprintf(form, "Bitonic", 1) + fmt.Sprintf(form, "Lift motor", 2) + fmt.Sprintf(form, "Dijkstra", 3)
	}
	const timed = "%[1]s time : 7%[2]d\n"
	want, _ := readLog(t, write(timed+"%[1]s "+pairs+"\n"))
	require.Equal(t, turnaround.Counters{"LD_STALL": 12, "JMP_STALL": 2, "BRANCH_TAKEN": 3}, want.Tasks[1].Counters)
	logs := []string{write(timed) + write("Counters of %[1]s:\n"+pairs+"\n"), write(timed) + write("%[1]s "+pairs+"\n")}
	for _, form := range []string{
		timed + pairs + "\n", pairs + "\n" + timed, "%[1]s time : 7%[2]d, " + pairs + "\n", timed + "%[1]s counters: " + pairs + "\n", timed + "PCER: " + pairs + "\n",
		timed + "\n--- counters ---\n  LD_STALL = 1%[2]d\n  JR_STALL = 2\n  HEAP = 9\n  BRANCH_TAKEN = 3\n  Total cost = 4%[2]d\n",
		timed + "Load stalls: 1%[2]d\nJump stalls: 2\nTaken branches: 3\nCost: 4%[2]d\n",
		timed + "PCRs_STATE_CSR_PCER_LD_STALL : 1%[2]d\nPCRs_STATE_CSR_PCER_JMP_STALL : 2\nPCRs_STATE_CSR_PCER_TAKEN_BRANCH : 3\nTotal cost : 4%[2]d\n",
		timed + "%[1]s CSR_PCER_LD_STALL 1%[2]d PI_PERF_JR_STALL 2 PCER_EVENT_BRANCH_TAKEN 3 Total cost 4%[2]d\n",
		timed + "%[1]s LD_STALL: 1%[2]d\n%[1]s JR_STALL: 2\n%[1]s BRANCH_TAKEN: 3\n%[1]s total cost: 4%[2]d\n",
		timed + "%[1]s: LD_STALL: 1%[2]d | JR_STALL: 2 | BRANCH TAKEN: 3 | cost: 4%[2]d\n",
		timed + "[LD_STALL] 1%[2]d\n[JR_STALL] 2\n- BRANCH_TAKEN: 3\n- cost: 4%[2]d\n",
		timed + "%[1]s.LD_STALL=1%[2]d\n%[1]s_JR_STALL=2\n%[1]s[BRANCH_TAKEN]=3\n%[1]s.cost=4%[2]d\n",
	} {
		logs = append(logs, write(form))
	}
	for _, log := range logs {
		for _, saved := range []string{log, prefixed("%d:", log), log + log} {
			run, notes := readLog(t, saved)
			assert.True(t, assert.ObjectsAreEqual(want.Tasks, run.Tasks), saved)
			assert.Empty(t, notes, saved)
		}
	}
	for _, name := range []string{"counters-one-a-line.log", "counters-total-cost.log"} {
		run, notes := readLog(t, sample(t, name))
		assert.Empty(t, notes)
		for _, task := range run.Tasks {
			assert.Len(t, task.Counters, 7)
			assert.Equal(t, uint64(49733203), *task.Cost)
		}
	}
}

func TestCountersOfNoTaskAreNotGivenToOne(t *testing.T) {
	for _, rest := range []string{"cycles: 123456\n", "Total time : 43456\nLD_STALL : 5\n", "Lfit LD_STALL 5\n", "Lift PI_PERF_WIDGETS 5\n"} {
		run, notes := readLog(t, cleanLog+rest)
		assert.Len(t, notes, strings.Count(rest, "\n"), rest)
		for _, task := range run.Tasks {
			assert.Empty(t, task.Counters, rest)
		}
	}
}

func TestStarts(t *testing.T) {
	const log = "a time : 10\na start : 0\na JUMP 1\nb time : 4\nb start : 10\n"
	run, notes := readLog(t, log)
	assert.Empty(t, notes)
	assert.Equal(t, turnaround.Totals{Turnaround: 14, LastFinish: 14}, run.Totals())
	assert.Equal(t, turnaround.Ticks(14), *run.Tasks[1].FromCreation)
	assert.Equal(t, turnaround.Counters{"JUMP": 1}, run.Tasks[0].Counters)

	run, _ = readLog(t, log+strings.Replace(log, "start : 10", "start : 12", 1))
	assert.Equal(t, turnaround.Spread{Median: 25, Range: turnaround.Range{Min: 24, Max: 26}}, *run.Repeats.FromCreation)
	assert.Equal(t, turnaround.Ticks(15), run.Repeats.LastFinish.Median)
	assert.Equal(t, turnaround.Ticks(11), run.Tasks[1].Start)

	run, notes = readLog(t, log+"c time : 3\n")
	assert.Nil(t, run.Tasks[1].FromCreation)
	assert.Equal(t, []string{"a.log:1: passed over the starts, since not every task has one"}, notes)
}

// isSilent says that a log is read without a word.
func isSilent(log string) bool {
	_, notes, err := Runs("a.log", strings.NewReader(log), nil)
	return err == nil && len(notes) == 0
}

func TestNoTearIsSilent(t *testing.T) {
	const torn, other, last = "Bitonic time : 14502\n", "Lift time : 9000\n", "Dijkstra time : 19954\n"
	for _, prefix := range []string{"", "sim-1 | ", "[12:00:01] "} {
		for at := 1; at < len(torn); at++ {
			log := prefixed(prefix, torn[:at]+other+torn[at:]+last)
			assert.False(t, isSilent(log), log)
			if at > len("Bitonic") {
				log = prefixed(prefix, torn[:at]+"beat\n"+torn[at:]+other+last)
				assert.False(t, isSilent(log), log)
			}
		}
	}
	const counters = "Bitonic LD_STALL 123 JUMP 45\n"
	for at := 1; at < len(counters); at++ {
		log := torn + counters[:at] + other + counters[at:] + "Lift LD_STALL 1 JUMP 2\n" + last
		assert.False(t, isSilent(log), log)
	}
	for step := 1; step <= 5; step++ {
		var woven string
		for a, b := torn, other; a+b != ""; a, b = b, a[min(step, len(a)):] {
			woven += a[:min(step, len(a))]
		}
		assert.False(t, isSilent(woven+last), woven)
	}
	_, _, err := Runs("a.log", strings.NewReader(sample(t, "interleaved.log")), nil)
	assert.EqualError(t, err, `a.log:1: "Bitonic tiLift" begins with a piece of another line, which ends on line 2: did two tasks print at once?`)
}

func TestNoCutIsSilent(t *testing.T) {
	for _, log := range []string{cleanLog, prefixed("[12:00:01] ", cleanLog), sharedLog(t, "round-robin")} {
		for at := strings.IndexByte(log, '\n') + 1; at < len(log); at++ {
			if log[at-1] != '\n' {
				assert.False(t, isSilent(log[:at]), log[:at])
			}
		}
	}
	run, notes := readLog(t, sample(t, "cut-short.log"))
	assert.Equal(t, "Bitonic=14502,Lift=9000,Dijkstra=19", turnarounds(run))
	assert.Equal(t, []int{3}, linesOf(notes))
	assert.True(t, isSilent("a time : 1"))
	assert.True(t, isSilent(cleanLog+"b time : 1 ticks"))
}

func TestNearMissesAreNamed(t *testing.T) {
	for _, line := range []string{
		"Sort time = 5", "Sort time 5", "Sort_time: 5", "Sort time (ticks): 5", "Sort tme : 5", "Sort ti\xffe : 5", "time : 5", `he said "Sort time : 5" twice`,
	} {
		run, notes := readLog(t, cleanLog+line+"\n")
		assert.Equal(t, cleanTasks, turnarounds(run))
		assert.Equal(t, []int{4}, linesOf(notes), line)
	}
	for _, line := range []string{"woke at time 5", "item : 3", "timer : 3", "runtime: 12", "exit code: 0", "f(x) : 3", "at 12:00:01", "start 1", "heap (bytes) : 12", "id 7 : 12"} {
		assert.True(t, isSilent(cleanLog+"done\n"+line+"\n"), line)
	}
}

func BenchmarkLogs(b *testing.B) {
	results := strings.Repeat(sharedLog(b, "round-robin"), 1000)
	for name, log := range map[string]string{
		"results":  results,
		"prefixed": prefixed("sim-1  | 2024-05-01T12:00:01.1234567Z ", results),
		"others":   prefixed("[12:00:01] step %d: ", strings.Repeat("queue has 3 items, heap free 1234\n", 20_000)) + cleanLog,
	} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(log)))
			for b.Loop() {
				readLog(b, log)
			}
		})
	}
}
