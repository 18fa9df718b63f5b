package main

import (
	"bytes"
	"context"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/internal/develop/testenv"
)

// sweptFirmware has a total turnaround of 100 - 10*n + offset[0].
func sweptFirmware(t *testing.T) string {
	return testenv.Compile(t, "swept.c", `
enum { WELL = 1, EXIT, SPIN, SLEEP, BUSY, SILENT, GARBLE } volatile mode = WELL;
volatile unsigned n = 1, offset[2] = {0, 1};
static void put(const char *s) { while (*s) *(volatile unsigned *)0x1a10ff80 = *s++; }
static void number(unsigned v) { if (v > 9) number(v / 10); put((char[]){'0' + v % 10, 0}); }
int main(void)
{
	for (volatile unsigned i = 0; i < 100 / n; i++) {}
	if (mode == SILENT) return 0;
	put("a time : "); number(90 - 10 * n + offset[0]); put("\nb time : 1");
	if (mode == SPIN) for (;;) {}
	if (mode == SLEEP) __asm__ volatile("csrci mstatus, 8; wfi");
	put(mode == GARBLE ? ",5\n" : "0\n");
	if (mode == BUSY) { put("x time : 1 ms\n"); for (;;) n++; }
	return mode == EXIT ? 3 : 0;
}`)
}

func sweepJSON(t *testing.T, args ...string) (outcome, []storedRun) {
	t.Helper()
	got := pulpemu(t, append([]string{"sweep", "--format=json"}, args...)...)
	return got, storedRuns(t, got.stdout)
}

func TestSweepRanksEveryCombination(t *testing.T) {
	elf := sweptFirmware(t)
	args := []string{elf, "--vary", "n=1,2,4", "--vary", "offset[0]=0..1"}
	got, runs := sweepJSON(t, args...)
	assert.Equal(t, outcome{0, got.stdout, ""}, got)
	var totals []int
	for _, run := range runs {
		totals = append(totals, *run.Total)
	}
	assert.Equal(t, []int{60, 61, 80, 81, 90, 91}, totals)
	assert.Equal(t, map[string]string{"n": "4", "offset[0]": "0"}, runs[0].Settings)

	alone, _ := sweepJSON(t, append(args, "--jobs=1", "--engine=interp")...)
	assert.Equal(t, got, alone)
	assert.Regexp(t, `\n +3 +n=2 offset\[0\]=0 +2 +80 +\+33\.3%`, pulpemu(t, append([]string{"sweep"}, args...)...).stdout)
}

func TestFailedPointsLoseNoOthers(t *testing.T) {
	got, runs := sweepJSON(t, sweptFirmware(t), "--vary", "mode=EXIT,SPIN,SLEEP,SILENT,GARBLE,WELL")
	assert.Equal(t, exitPointFailed, got.status)
	assert.Contains(t, got.stderr, "5 of 6 runs failed")
	require.Len(t, runs, 6)
	assert.Equal(t, 90, *runs[0].Total)
	for i, want := range []string{"exited with status 3", "nothing can end", "in main", "no result", "output:2: the time of"} {
		assert.Contains(t, runs[1+i].Error, want)
		assert.Nil(t, runs[1+i].Total)
	}
	assert.Len(t, runs[2].Tasks, 1, "the line that the stop cut short is no result")
}

func TestALimitFailsAPointUnlessAllowed(t *testing.T) {
	args := []string{sweptFirmware(t), "--vary", "mode=BUSY", "--max-cycles=1e5"}
	got, runs := sweepJSON(t, args...)
	assert.Equal(t, exitPointFailed, got.status)
	assert.Contains(t, runs[0].Error, "--max-cycles reached")
	assert.Zero(t, pulpemuWith(t.Context(), got.stdout, "compare", "--allow-limit", "-").status)

	got, runs = sweepJSON(t, append(args, "--allow-limit")...)
	assert.Zero(t, got.status)
	assert.Equal(t, 90, *runs[0].Total)
}

func TestFirmwareWithoutTasksIsRankedByCycles(t *testing.T) {
	got, runs := sweepJSON(t, sweptFirmware(t), "--set", "mode=SILENT", "--vary", "n=1,4,2")
	assert.Zero(t, got.status)
	assert.Equal(t, []string{"4", "2", "1"}, []string{runs[0].Settings["n"], runs[1].Settings["n"], runs[2].Settings["n"]})
	assert.Contains(t, pulpemuWith(t.Context(), got.stdout, "compare", "--rank", "-").stdout, "Ranked by cycles")
}

// cancelOnWrite presses Ctrl-C at the first message.
type cancelOnWrite struct {
	strings.Builder
	cancel context.CancelFunc
}

func (w *cancelOnWrite) Write(p []byte) (int, error) {
	w.cancel()
	return w.Builder.Write(p)
}

func TestCtrlCKeepsTheFinishedPoints(t *testing.T) {
	// The second point reads a CSR that the core lacks, which draws a hint, and never ends.
	elf := testenv.Compile(t, "hang.c", `volatile unsigned n = 1;
int main(void) { if (n == 2) { __asm__ volatile("csrr t0, mcycle" ::: "t0"); for (;;) n++; } return 0; }`)
	ctx, cancel := context.WithCancel(t.Context())
	stderr := &cancelOnWrite{cancel: cancel}
	var stdout bytes.Buffer
	page := filepath.Join(t.TempDir(), "sweep.html")
	status := execute(ctx, newConsole(nil, &stdout, stderr), []string{"sweep", elf, "--vary=n=1..3", "--jobs=1", "--format=json", "--html", page})
	assert.Equal(t, exitInterrupted, status)
	assert.Contains(t, stderr.String(), "1 of 3 points ran")
	assert.Len(t, storedRuns(t, stdout.String()), 1)
	html, err := os.ReadFile(page)
	require.NoError(t, err)
	assert.Contains(t, string(html), "Interrupted: 1 of 3 points ran.")
}

func TestSweepRefusesBeforeItRuns(t *testing.T) {
	elf := sweptFirmware(t)
	for want, args := range map[string][]string{
		"needs something to vary":  {},
		"did you mean mode":        {"--vary=mdoe=1"},
		"--vary: n":                {"--vary=n=1,many"},
		"4294967296":               {"--vary=n=4294967000..4294967296"},
		"no run is named":          {"--vary=mode=BUSY", "--base=mode=WELL"},
		"is empty":                 {"--vary=n=5..1"},
		"both --set and --vary":    {"--vary=n=1", "--set=n=2"},
		"--html: cannot write":     {"--vary=mode=BUSY", "--html", filepath.Join(elf, "r.html")},
		"--results: cannot write":  {"--vary=n=1", "--list", "--results", filepath.Join(elf, "out")},
		"--results is for --list":  {"--vary=n=1", "--results=out"},
		"--format does not apply":  {"--vary=n=1", "--list", "--format=csv"},
		"--jobs cannot be":         {"--vary=n=1", "--jobs=-1"},
		"one firmware file, and h": {"--vary=n=1", elf},
	} {
		got := pulpemu(t, append([]string{"sweep", elf}, args...)...)
		assert.Equal(t, outcome{exitTrouble, "", got.stderr}, got, args)
		assert.Contains(t, got.stderr, want)
	}
}

func TestListedPointsUnderGNUParallelMergeToTheSameSweep(t *testing.T) {
	parallel := testenv.Need(t, "parallel")
	dir := filepath.Join(t.TempDir(), "it's a $dir")
	require.NoError(t, os.Mkdir(dir, 0o755))
	require.NoError(t, os.Rename(sweptFirmware(t), filepath.Join(dir, "my fw.elf")))
	shared := []string{"--vary=n=4,2,1", "--vary=mode=WELL,EXIT", "--set=offset[0]=7", "--model=gvsoc", `--pattern=^(a) time : (\d+)$`}

	list := exec.Command(binary.Path(t), append([]string{"sweep", "my fw.elf", "--list", "--results=out"}, shared...)...)
	list.Dir = dir
	commands, err := list.Output()
	require.NoError(t, err)
	assert.Equal(t, 6, bytes.Count(commands, []byte("\n")))

	run := exec.Command(parallel, "--jobs=2")
	run.Dir, run.Stdin = t.TempDir(), bytes.NewReader(commands)
	run.Env = append(os.Environ(), "HOME="+run.Dir)
	output, _ := run.CombinedOutput()
	require.Equal(t, 3, run.ProcessState.ExitCode(), "the number of failed jobs: %s", output)

	results, err := filepath.Glob(filepath.Join(dir, "out", "*.json"))
	require.NoError(t, err)
	merged := pulpemu(t, append([]string{"compare"}, results...)...)
	assert.Equal(t, exitCompareTrouble, merged.status)
	assert.Regexp(t, `\n +1 +n=4 mode=WELL +1 +57 `, merged.stdout)
	assert.Equal(t, pulpemu(t, append([]string{"sweep", filepath.Join(dir, "my fw.elf")}, shared...)...).stdout, merged.stdout)
}

func TestSweepCountsFromItsBase(t *testing.T) {
	args := []string{sweptFirmware(t), "--vary=offset[0]=0,10", "--vary=n=1..3"}
	totals := func(runs []storedRun) (totals []int) {
		for _, run := range runs {
			totals = append(totals, *run.Total)
		}
		return totals
	}
	_, runs := sweepJSON(t, append(args, "--base=n=2,offset[0]=10")...)
	assert.Equal(t, []int{90, 70, 80, 80, 90, 100}, totals(runs))

	// A base that leaves a symbol open is one for each of that symbol's values.
	got, runs := sweepJSON(t, append(args, "--base=n=2", "--fail-over=12")...)
	assert.Equal(t, []int{80, 70, 90, 90, 80, 100}, totals(runs))
	assert.Equal(t, exitPointFailed, got.status)
	assert.Regexp(t, `^pulpemu: \S+ offset\[0\]=0 n=1: total turnaround is \+12.5% .*\n$`, got.stderr)
}

func TestListingEndsOnASignal(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	stdout := &cancelOnWrite{cancel: cancel}
	args := []string{"sweep", sweptFirmware(t), "--vary=n=1..100000", "--list", "--results", t.TempDir()}
	assert.Equal(t, exitInterrupted, execute(ctx, newConsole(nil, stdout, io.Discard), args))
	assert.Less(t, strings.Count(stdout.String(), "\n"), 1000)
	assert.True(t, strings.HasSuffix(stdout.String(), ".elf\n"), "no command is cut short")
}

func TestDeadlinesRankAndGate(t *testing.T) {
	// Each of motor's ten responses takes about 0.1 ms for each unit of work.
	elf := testenv.CompileOnKernel(t, "app.c", `#include "board.h"
#include "task.h"
volatile unsigned work = 1;
static void motor(void *period)
{
	for (int i = 0; i < 10; i++) {
		unsigned passes = work * 1250;
		__asm__ volatile(".balign 4\n1: addi %0, %0, -1\nbnez %0, 1b" : "+r"(passes));
		vTaskDelay((TickType_t)period);
	}
	vTaskSuspend(0);
}
static void busy(void *count) { for (;;) ++*(volatile unsigned *)count; }
int main(void)
{
	static unsigned count;
	xTaskCreate(motor, "motor", 256, (void *)1, 2, 0);
	xTaskCreate(busy, "busy", 256, &count, 1, 0);
	vTaskStartScheduler();
	return 1;
}`, "-O0")
	sweep := func(args string) outcome {
		return pulpemu(t, append(strings.Fields("sweep --vary=work=20,1,5 --max-time=120ms --allow-limit "+args), elf)...)
	}
	got := sweep("--deadline=motor=1ms")
	assert.Zero(t, got.status)
	assert.Regexp(t, `^Ranked by deadline misses.*\n.*\n.*\n +1 +work=1 +0 .*\n +1 +work=5 +0 .*\n +3 +work=20 +10 +from 0 .* 2\d{3}\.\d\d us`, got.stdout)

	for args, broken := range map[string]string{
		"--deadline=motor=1ms --by=misses --fail-above=0":         `^pulpemu: \S+ work=20: deadline misses: 10, above the limit of 0\n$`,
		"--deadline=motor=1ms --fail-over=50":                     `^pulpemu: \S+ work=20: deadline misses: 10 against 0 .*\n$`,
		"--critical=motor --by=worst-response --fail-above=400us": `^pulpemu: \S+ work=5: .*\npulpemu: \S+ work=20: .*\n$`,
		"--deadline=motro=1ms --format=csv":                       `did you mean motor`,
	} {
		got := sweep(args)
		assert.Equal(t, exitPointFailed, got.status, args)
		assert.Regexp(t, broken, got.stderr)
	}
	assert.Contains(t, sweep("").stdout, "ended with busy still ready")

	for _, command := range []string{"sweep --vary=work=1,5", "compare"} {
		assert.Contains(t, pulpemu(t, append(strings.Fields(command), "--max-time=1ms", elf)...).stderr, "give --allow-limit", command)
	}

	// With so much work, motor's first response outlasts the run and is its only miss.
	overrun := pulpemu(t, append(strings.Fields("sweep --vary=work=20,5000 --max-time=120ms --allow-limit --deadline=motor=1ms --fail-over=0 --base=work=20"), elf)...)
	assert.Regexp(t, `\n +1 +work=20 +10 .*\n +2 +work=5000 +1 `, overrun.stdout)
	assert.NotZero(t, overrun.status)
	assert.Contains(t, overrun.stderr, "motor starved or overran")

	saved := sweep("--deadline=motor=1ms --format=json").stdout
	assert.Equal(t, got.stdout, pulpemuWith(t.Context(), saved, "compare", "--rank", "-").stdout)
	listed := pulpemu(t, "sweep", "--vary=work=1", "--deadline=motor=1ms", "--list", "--results", t.TempDir(), elf)
	assert.Contains(t, listed.stdout, " --deadline=motor=1000000ns ")
}
