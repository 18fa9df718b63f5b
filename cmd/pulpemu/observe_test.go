package main

import (
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	pprof "github.com/google/pprof/profile"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/internal/develop/testenv"
	"github.com/pulpemu/pulpemu/internal/results/read"
	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

const observedApplication = `
#include "FreeRTOS.h"
#include "board.h"
#include "task.h"
volatile uint32_t ending = 1, prints = 1;
static void work(void *ticks) {
	vTaskDelay((TickType_t)ticks);
	if (prints) { console_print(pcTaskGetName(NULL)); console_print(" took 77\n"); }
	vTaskDelete(NULL);
}
void vApplicationIdleHook(void) {
	if (xTaskGetTickCount() < 8 || ending == 0) __asm__ volatile("wfi");
	else if (ending == 1) board_exit(0);
	else *(volatile uint32_t *)0x50000000 = 1;
}
int main(void) {
	xTaskCreate(work, "quick", 256, (void *)2, 1, NULL);
	xTaskCreate(work, "slow", 256, (void *)5, 1, NULL);
	vTaskStartScheduler();
	return 1;
}`

// backstop keeps a run that should have been stopped from tracing until the disk is full.
const backstop = "--max-time=10s"

// recordings is a directory with a file for each of the flags that record a run.
type recordings string

func (dir recordings) path(flag string) string { return filepath.Join(string(dir), flag) }

func (dir recordings) command(args ...string) []string {
	command := []string{"run", "--tasks"}
	for _, flag := range []string{"json", "trace", "timeline", "profile"} {
		command = append(command, "--"+flag, dir.path(flag))
	}
	return append(command, args...)
}

func (dir recordings) read(t *testing.T, flag string) []byte {
	data, err := os.ReadFile(dir.path(flag))
	require.NoError(t, err)
	return data
}

func (dir recordings) result(t *testing.T) turnaround.Run {
	runs, _, err := read.Runs("json", strings.NewReader(string(dir.read(t, "json"))), nil)
	require.NoError(t, err)
	require.Len(t, runs, 1)
	return runs[0]
}

// requireWhole checks that each file is valid, and that they tell of the same run.
func (dir recordings) requireWhole(t *testing.T) turnaround.Run {
	run := dir.result(t)
	a := run.Accounting
	parts := []turnaround.Usage{a.Startup, a.Interrupts, a.Idle}
	for _, task := range a.Tasks {
		parts = append(parts, task.Usage)
	}
	var cycles, profiled uint64
	counters := turnaround.Counters{}
	for _, part := range parts {
		cycles += part.Cycles
		for name, count := range part.Counters {
			counters[name] += count
		}
	}
	assert.Equal(t, run.Machine.Cycles, cycles)
	assert.Equal(t, run.Machine.Counters, counters)

	profile, err := pprof.ParseData(dir.read(t, "profile"))
	require.NoError(t, err)
	for _, sample := range profile.Sample {
		profiled += uint64(sample.Value[0])
	}
	assert.Equal(t, counters["CYCLES"], profiled)
	assert.True(t, json.Valid(dir.read(t, "timeline")))
	assert.True(t, strings.HasSuffix(string(dir.read(t, "trace")), "\n"))
	return run
}

func TestObserving(t *testing.T) {
	elf := testenv.CompileOnKernel(t, "app.c", observedApplication, "-O0", "-DconfigTICK_RATE_HZ=1000")

	t.Run("changes nothing, on either engine", func(t *testing.T) {
		plain, watched, interpreted := recordings(t.TempDir()), recordings(t.TempDir()), recordings(t.TempDir())
		want := pulpemu(t, "run", "--json", plain.path("json"), elf)
		got := pulpemu(t, watched.command(elf)...)
		require.Zero(t, got.status, got.stderr)
		assert.Equal(t, "quick took 77\nslow took 77\n", got.stdout)
		assert.Equal(t, want.stdout, got.stdout)
		assert.Regexp(t, `(?m)^slow +1( +[0-9.]+){4} +5 `, got.stderr)
		assert.Equal(t, plain.result(t), watched.requireWhole(t))
		pulpemu(t, interpreted.command("--engine=interp", elf)...)
		for _, flag := range []string{"json", "trace", "timeline", "profile"} {
			assert.Equal(t, watched.read(t, flag), interpreted.read(t, flag), flag)
		}

		top, err := exec.Command("go", "tool", "pprof", "-top", "-cum", "-sample_index=instr", "-tagfocus=task=slow", watched.path("profile")).CombinedOutput()
		require.NoError(t, err, "%s", top)
		assert.Regexp(t, `(?s)Type: instr.* work\n.* vTaskDelay\n`, string(top))
		assert.NotContains(t, string(top), "vTaskStartScheduler")
	})

	t.Run("JSON has what was printed, or else what was measured", func(t *testing.T) {
		dir := recordings(t.TempDir())
		pulpemu(t, "run", "--json", dir.path("json"), "--set", "prints=0", elf)
		run := dir.result(t)
		assert.Equal(t, "guest.elf prints=0", run.Name)
		assert.Equal(t, turnaround.Measured, run.Source)
		assert.EqualValues(t, 2+5, run.Totals().Turnaround)

		pulpemu(t, "run", "--json", dir.path("json"), "--pattern", `(?P<name>\w+) took (?P<turnaround>\d+)`, elf)
		run = dir.result(t)
		assert.EqualValues(t, 2*77, run.Totals().Turnaround)
	})

	t.Run("deadlines", func(t *testing.T) {
		dir := recordings(t.TempDir())
		got := pulpemu(t, "run", "--deadline", "quick=1us", "--deadline", "slow=1s", "--json", dir.path("json"), elf)
		assert.Zero(t, got.status)
		assert.Contains(t, got.stderr, "quick missed its deadline of 1.00 us in 2 of 2 activations; the worst took")
		assert.Contains(t, got.stderr, "slow missed its deadline of 1,000,000.00 us in 0 of 2 activations")
		accounting := dir.result(t).Accounting
		quick := accounting.Tasks[0]
		assert.Equal(t, []uint64{2, 2, 2}, []uint64{quick.Activations, quick.Response.Count, quick.Misses})
		assert.Equal(t, time.Microsecond, quick.Deadline)
		assert.Less(t, quick.Latency.Worst, quick.Response.Worst)
		assert.NotEmpty(t, accounting.InterruptsOff.Function)

		got = pulpemu(t, "run", "--deadline", "quikc=1ms", elf)
		assert.Equal(t, exitTrouble, got.status)
		assert.Contains(t, got.stderr, "did you mean quick")
	})

	t.Run("any stop leaves whole files", func(t *testing.T) {
		dir := recordings(t.TempDir())
		assert.Equal(t, exitLimit, pulpemu(t, dir.command("--max-cycles=150000", elf)...).status)
		assert.Equal(t, turnaround.Limit, dir.requireWhole(t).Machine.Stop)

		assert.Equal(t, exitTrouble, pulpemu(t, dir.command("--model=gvsoc", "--set=ending=2", elf)...).status)
		assert.Equal(t, turnaround.Fault, dir.requireWhole(t).Machine.Stop)

		dir = recordings(t.TempDir())
		ctx, interrupt := context.WithCancel(t.Context())
		go func() {
			defer interrupt()
			for ; ctx.Err() == nil; time.Sleep(time.Millisecond) {
				if info, err := os.Stat(dir.path("trace")); err == nil && info.Size() > 0 {
					return
				}
			}
		}()
		assert.Equal(t, exitInterrupted, pulpemuWith(ctx, "", dir.command("--set=ending=0", backstop, elf)...).status)
		assert.Equal(t, turnaround.Interrupted, dir.requireWhole(t).Machine.Stop)
	})

	t.Run("a closed standard output leaves whole files", func(t *testing.T) {
		dir := recordings(t.TempDir())
		reader, writer, err := os.Pipe()
		require.NoError(t, err)
		defer writer.Close()
		require.NoError(t, reader.Close())
		command := exec.CommandContext(t.Context(), binary.Path(t), dir.command("--set=ending=0", backstop, elf)...)
		command.Stdout = writer
		assert.Error(t, command.Run())
		assert.Contains(t, dir.requireWhole(t).Error, "standard output")
	})

	t.Run("a full disk ends the run", func(t *testing.T) {
		if runtime.GOOS != "linux" {
			t.Skip("needs /dev/full")
		}
		for _, flag := range []string{"--trace", "--timeline", "--profile --set=ending=1", "--json --set=ending=1"} {
			args := strings.Fields(flag)
			got := pulpemu(t, append([]string{"run", "--set=ending=0", backstop, elf, args[0], "/dev/full"}, args[1:]...)...)
			assert.Equal(t, exitTrouble, got.status, flag)
			assert.Equal(t, 1, strings.Count(got.stderr, "cannot write /dev/full"), got.stderr)
		}
	})

	t.Run("a range of cycles", func(t *testing.T) {
		dir := recordings(t.TempDir())
		pulpemu(t, "run", "--trace", dir.path("trace"), elf)
		var want []string
		for line := range strings.Lines(string(dir.read(t, "trace"))) {
			if cycle, _ := strconv.Atoi(strings.Fields(line)[0]); 2000 <= cycle && cycle <= 2100 {
				want = append(want, line)
			}
		}
		require.NotEmpty(t, want)
		assert.Zero(t, pulpemu(t, "run", "--trace", dir.path("trace"), "--trace-cycles=2e3..2100", elf).status)
		assert.Equal(t, strings.Join(want, ""), strings.SplitN(string(dir.read(t, "trace")), "\n", 3)[2])

		got := pulpemu(t, "run", "--trace", dir.path("trace"), "--trace-cycles=9000..", "--max-cycles=8000", elf)
		assert.Equal(t, exitLimit, got.status)
		assert.Contains(t, got.stderr, "no instruction that ran was selected")
	})

	t.Run("mistakes are found before the run", func(t *testing.T) {
		dir := recordings(t.TempDir())
		missing := filepath.Join(string(dir), "missing", "file")
		for message, args := range map[string][]string{
			"--json: cannot write":        {"--json", missing},
			"--trace: cannot write":       {"--trace", missing},
			"--timeline: cannot write":    {"--timeline", missing},
			"--profile: cannot write":     {"--profile", string(dir)},
			"--profile needs a file name": {"--profile="},
			"already in use":              {"--profile", dir.path("trace")},
			"did you mean vTaskDelay":     {"--trace-function", "vTaskDelya"},
			"expected FROM..TO":           {"--trace-cycles", "1-2"},
			"ends before it starts":       {"--trace-cycles", "2..1"},
		} {
			got := pulpemu(t, dir.command(append(args, elf)...)...)
			assert.Equal(t, outcome{exitTrouble, "", got.stderr}, got)
			assert.Contains(t, got.stderr, message)
			left, err := os.ReadDir(string(dir))
			require.NoError(t, err)
			assert.Empty(t, left, message)
		}
		assert.Contains(t, pulpemu(t, "run", "--trace-function=main", elf).stderr, "--trace-function needs --trace FILE")
	})
}
