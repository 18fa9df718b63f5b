package main

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/internal/develop/testenv"
)

// storedRun is a run as a user's script reads it, without our types.
type storedRun struct {
	Name     string
	Total    *int `json:"total_turnaround"`
	Error    string
	Source   string
	Settings map[string]string
	Tasks    []struct {
		Name       string
		Turnaround *int
		Counters   map[string]uint64
	}
	Machine struct{ Cycles uint64 }
}

func storedRuns(t *testing.T, text string) []storedRun {
	t.Helper()
	var doc struct {
		Version int
		Runs    []storedRun
	}
	require.NoError(t, json.Unmarshal([]byte(text), &doc), text)
	require.Equal(t, 1, doc.Version)
	return doc.Runs
}

func referenceLogs(t *testing.T) (roundRobin, lowestCost string) {
	return testenv.Path(t, "testdata/logs/tacle-uc1-round-robin.log"), testenv.Path(t, "testdata/logs/tacle-uc1-lowest-cost.log")
}

func savedAs(t *testing.T, name, text string) string {
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(text), 0o644))
	return path
}

func TestCompareTheReferenceLogsInEveryFormat(t *testing.T) {
	base, other := referenceLogs(t)
	page := filepath.Join(t.TempDir(), "report.html")
	for _, format := range []string{"table", "csv", "json", "markdown", "latex"} {
		got := pulpemu(t, "compare", "--format", format, "--html", page, base, other)
		assert.Zero(t, got.status)
		assert.Regexp(t, `(?s)131655.*104637.*-\$?20\.5`, got.stdout, format)
		assert.Regexp(t, `starts are not known|"last_finish_is_lower_bound": true`, got.stdout+got.stderr, format)
	}
	html, err := os.ReadFile(page)
	require.NoError(t, err)
	assert.Regexp(t, `(?s)131655.*104637.*-20\.5%`, string(html))
}

func TestCompareReadsItsOwnJSONAndStandardInput(t *testing.T) {
	base, other := referenceLogs(t)
	want := pulpemu(t, "compare", base, other)
	stored := pulpemu(t, "compare", "--format=json", base).stdout
	assert.Equal(t, want, pulpemuWith(t.Context(), stored, "compare", "-", other))

	log, err := os.ReadFile(other)
	require.NoError(t, err)
	runs := storedRuns(t, pulpemuWith(t.Context(), string(log), "compare", "--format=json", base, "-").stdout)
	assert.Equal(t, []string{base, "stdin"}, []string{runs[0].Name, runs[1].Name})
	assert.Equal(t, []int{131655, 104637}, []int{*runs[0].Total, *runs[1].Total})
}

func TestFailOver(t *testing.T) {
	base := savedAs(t, "base.log", "a time : 40\nb time : 60\n")
	slower := savedAs(t, "slower.log", "a time : 47\nb time : 60\n")
	fewer := savedAs(t, "fewer.log", "a time : 1\n")
	for _, c := range []struct {
		args   []string
		status int
		says   string
	}{
		{[]string{"--fail-over=7", base, slower}, 0, ""},
		{[]string{"--fail-over=6.9%", base, base, slower}, 1, "slower.log: total turnaround is +7% from"},
		{[]string{"--fail-over=0", slower, base}, 0, ""},
		{[]string{"--fail-over=-10", slower, base}, 1, "threshold of -10%"},
		{[]string{"--fail-over=0", "--by=last-finish", base, slower}, 0, ""},
		{[]string{"--fail-over=0", savedAs(t, "zero.log", "a time : 0"), fewer}, 1, "threshold"},
		{[]string{"--fail-over=50", base, fewer}, 2, "its tasks are not those of"},
		{[]string{"--fail-over=50", base}, 2, "needs a run to set against"},
		{[]string{"--fail-over=nan", base, base}, 2, "expected a percentage"},
		{[]string{"--format=json", base, fewer}, 0, "fewer.log is missing b"},
	} {
		got := pulpemu(t, append([]string{"compare"}, c.args...)...)
		assert.Equal(t, c.status, got.status, c.args)
		assert.Contains(t, got.stderr, c.says, c.args)
	}
}

func TestCompareNamesItsTrouble(t *testing.T) {
	base, _ := referenceLogs(t)
	own := savedAs(t, "own.log", "a time : 1\n")
	for want, args := range map[string][]string{
		"needs a base":                 {},
		"cannot read absent.log":       {base, "absent.log"},
		"cannot read .":                {base, "."},
		"bad.log:2: the time of":       {"absent.log", savedAs(t, "bad.log", "\na time : 1,5\n")},
		"hello.log:1: no result":       {base, savedAs(t, "hello.log", "hello\n")},
		"cut.elf: ":                    {base, savedAs(t, "cut.elf", "\x7fELF\x01")},
		"read only once":               {"-", "-"},
		"no input is an ELF file":      {"--model=gvsoc", base, base},
		"choose table, csv, json, m":   {"--format=xml", base},
		"must capture a name":          {"--pattern=x", base},
		"--by cycles needs a run that": {"--by=cycles", "--format=csv", base},
		"--html: cannot write":         {"--html", filepath.Join(t.TempDir(), "no", "r.html"), "absent.log"},
		"in use":                       {"--html", own, base, own},
	} {
		got := pulpemu(t, append([]string{"compare"}, args...)...)
		assert.Equal(t, 2, got.status, args)
		assert.Contains(t, got.stderr, want)
	}
}

func TestAFailedCompareLeavesTheOldPage(t *testing.T) {
	page := savedAs(t, "report.html", "old")
	assert.Equal(t, 2, pulpemu(t, "compare", "--html", page, "absent.log").status)
	kept, err := os.ReadFile(page)
	require.NoError(t, err)
	assert.Equal(t, "old", string(kept))
}

type closedPipe struct{}

func (closedPipe) Write([]byte) (int, error) { return 0, syscall.EPIPE }

func TestOneOutputFailingKeepsTheOther(t *testing.T) {
	base, other := referenceLogs(t)
	page := filepath.Join(t.TempDir(), "report.html")
	var stderr bytes.Buffer
	assert.Equal(t, 2, execute(t.Context(), newConsole(nil, closedPipe{}, &stderr), []string{"compare", "--html", page, base, other}))
	assert.Equal(t, "pulpemu: cannot write standard output: broken pipe\n", stderr.String())
	html, err := os.ReadFile(page)
	require.NoError(t, err)
	assert.Contains(t, string(html), "</html>")

	if _, err := os.Stat("/dev/full"); err == nil {
		got := pulpemu(t, "compare", "--html", "/dev/full", base, other)
		assert.Equal(t, 2, got.status)
		assert.Contains(t, got.stderr, "no space left")
		assert.Contains(t, got.stdout, "-20.5%")
	}
}

func TestCtrlCEndsAWaitForStandardInput(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	stdin, keyboard := io.Pipe()
	defer keyboard.Close()
	go func() {
		_, _ = io.WriteString(keyboard, "a time : 1\n")
		cancel()
	}()
	var stderr bytes.Buffer
	assert.Equal(t, exitInterrupted, execute(ctx, newConsole(stdin, io.Discard, &stderr), []string{"compare", "-"}))
	assert.Equal(t, "pulpemu: interrupted while reading -\n", stderr.String())
}

func TestCompareRunsFirmware(t *testing.T) {
	elf := sweptFirmware(t)
	got := pulpemu(t, "compare", "--format=json", "--set", "n=2", savedAs(t, "board.log", "A time : 5\nB time : 5\n"), elf)
	require.Equal(t, outcome{0, got.stdout, ""}, got)
	assert.Equal(t, 80, *storedRuns(t, got.stdout)[1].Total)

	got = pulpemu(t, "compare", "--set", "mode=EXIT", elf, elf)
	assert.Equal(t, 2, got.status)
	assert.Contains(t, got.stdout, "failed: the firmware exited with status 3")

	got = pulpemu(t, "compare", testenv.Path(t, "testdata/vectors/gvsoc/t_flow.elf"), "--model=gvsoc")
	assert.Equal(t, 2, got.status)
	assert.Contains(t, got.stdout, "failed: no result")
}

func TestSavedRunsOfOneFirmwareTakeTheirFilesNames(t *testing.T) {
	dir, elf := t.TempDir(), sweptFirmware(t)
	before, after := filepath.Join(dir, "before.json"), filepath.Join(dir, "after.json")
	for _, path := range []string{before, after} {
		require.Zero(t, pulpemu(t, "run", "--json", path, elf).status)
	}
	assert.Regexp(t, `\ntask +before +after +change\n`, pulpemu(t, "compare", before, after).stdout)
}

func TestSilentFreeRTOSFirmwareIsMeasured(t *testing.T) {
	elf := testenv.CompileOnKernel(t, "app.c", `#include "board.h"
#include "task.h"
static void nap(void *ticks) { vTaskDelay((TickType_t)ticks); vTaskDelete(0); }
static void last(void *ticks) { vTaskDelay((TickType_t)ticks); board_exit(0); }
int main(void)
{
	xTaskCreate(nap, "<script>", 256, (void *)2, 1, 0);
	xTaskCreate(nap, "=1+1", 256, (void *)5, 1, 0);
	xTaskCreate(last, "last", 256, (void *)7, 1, 0);
	vTaskStartScheduler();
	return 1;
}`, "-O0")
	page := filepath.Join(t.TempDir(), "report.html")
	got := pulpemu(t, "compare", "--format=json", "--html", page, elf)
	require.Equal(t, outcome{0, got.stdout, ""}, got)
	run := storedRuns(t, got.stdout)[0]
	assert.Equal(t, "measured", run.Source)
	assert.Equal(t, 7, *run.Total)
	assert.Nil(t, run.Tasks[2].Turnaround)
	assert.NotZero(t, run.Tasks[0].Counters["INSTR"])

	html, err := os.ReadFile(page)
	require.NoError(t, err)
	_, schedule, _ := strings.Cut(string(html), "Who ran when")
	assert.Contains(t, schedule, `>&lt;script&gt;</text>`)
	assert.Contains(t, pulpemuWith(t.Context(), got.stdout, "compare", "--format=csv", "-").stdout, ",'=1+1,5,")
}

func TestATaskThatStartsLateFinishesLate(t *testing.T) {
	elf := testenv.CompileOnKernel(t, "app.c", `#include "board.h"
#include "task.h"
static void late(void *name) { vTaskDelay(10); console_print(name); console_print(" time : 2\n"); vTaskDelete(0); }
void vApplicationIdleHook(void) { if (xTaskGetTickCount() > 10) board_exit(0); __asm__ volatile("wfi"); }
int main(void)
{
	const char *name = "a name that is longer than the kernel keeps";
	xTaskCreate(late, name, 256, (void *)name, 1, 0);
	vTaskStartScheduler();
	return 1;
}`, "-O0")
	assert.Regexp(t, `(?s)from creation.*\ntotal +10\nlast finish +10\n.*as printed.*\ntotal +2\n`, pulpemu(t, "compare", elf).stdout)

	ownLog := pulpemu(t, "run", elf).stdout
	assert.Regexp(t, `(?s)\ntotal +2 +2 +0.0%\nlast finish +- +10 +-\n.*starts are not known for stdin`,
		pulpemuWith(t.Context(), ownLog, "compare", "-", elf).stdout)
}

func TestATaskThatNeverEndsFinishesWhenItPrints(t *testing.T) {
	elf := testenv.CompileOnKernel(t, "app.c", `#include "board.h"
#include "task.h"
volatile int reports_for_others = 2;
static void put(const char *s) { while (*s) *(volatile unsigned *)0x1a10ff80 = *s++; }
static void parks(void *ticks) { vTaskDelay((TickType_t)ticks); put("sort time : 2\n"); vTaskSuspend(0); }
static void wakes(void *ticks) { vTaskDelay((TickType_t)ticks); put("lift time : 1\n"); for (;;) vTaskDelay(1); }
static void exits(void *ticks)
{
	vTaskDelay((TickType_t)ticks);
	put("last time : 4\n");
	if (reports_for_others == 1)
		put("other time : 1\n");
	board_exit(0);
}
int main(void)
{
	xTaskCreate(parks, "sort", 256, (void *)3, 1, 0);
	xTaskCreate(wakes, "Task2", 256, (void *)5, 1, 0);
	xTaskCreate(exits, "last", 256, (void *)9, 1, 0);
	vTaskStartScheduler();
	return 1;
}`, "-O0")
	assert.Regexp(t, `from creation.*\n.*\n.*\nsort +3\nlift +5\nlast +9\n.*\ntotal +17\nlast finish +9\n`, pulpemu(t, "compare", elf).stdout)
	assert.Contains(t, pulpemu(t, "compare", "--set=reports_for_others=1", elf).stdout, "starts are not known")
}
