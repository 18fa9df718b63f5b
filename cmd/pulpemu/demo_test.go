package main

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/internal/results/read"
	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

func TestDemo(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	page, elf := filepath.Join(dir, "demo.html"), filepath.Join(dir, "demo.elf")
	demo := pulpemu(t, "demo", "--format", "json", "--html", page)
	require.Zero(t, demo.status, demo.stderr)
	assert.Contains(t, demo.stderr, "stand-ins")

	runs, _, err := read.Runs("demo", strings.NewReader(demo.stdout), nil)
	require.NoError(t, err)
	groups := turnaround.Groups(runs)
	require.Len(t, groups, 4)
	for i, group := range groups {
		require.Len(t, group, 6)
		for _, run := range group {
			assert.Len(t, run.Finished(), []int{7, 5, 4, 5}[i], "%s, %s", run.Group, run.Name)
			// The work is the same in any order, but for what the choosing costs.
			assert.InDelta(t, float64(group[0].Totals().LastFinish), float64(run.Totals().LastFinish), 7, "%s, %s", run.Group, run.Name)
		}
		control := group[5]
		require.Equal(t, "run to completion", control.Name)
		assert.InDelta(t, float64(control.Totals().LastFinish), float64(control.Totals().Turnaround), 1, "one task follows another")
	}

	html, err := os.ReadFile(page)
	require.NoError(t, err)
	assert.Contains(t, string(html), "stand-ins")
	assert.Regexp(t, `(?s)Critical tasks.*lowest cost, published.*-23%`, string(html))

	// The file that it writes is the firmware that it ran, and a policy's name is that of its number.
	require.Zero(t, pulpemu(t, "demo", "--write-elf", elf).status)
	alone := pulpemu(t, "run", "--set", "experiment_use_case=3", "--set", "pcer_policy=PCER_LOWEST_RATE", elf)
	require.Zero(t, alone.status, alone.stderr)
	logged, _, err := read.Runs("log", strings.NewReader(alone.stdout), nil)
	require.NoError(t, err)
	assert.Equal(t, "lowest rate", groups[2][3].Name)
	assert.Equal(t, groups[2][3].Totals().Turnaround, logged[0].Totals().Turnaround)
}

func TestDemoTables(t *testing.T) {
	t.Parallel()
	summary := pulpemu(t, "demo", "--model", "gvsoc", "--set", "experiment_n=0")
	require.Zero(t, summary.status, summary.stderr)
	assert.Regexp(t, `(?s)use case 1.*use case 4.*\nround robin .*\nrun to completion .*stand-ins.*Try next`, summary.stdout)
	assert.NotContains(t, summary.stdout, "paths")
	assert.Contains(t, pulpemu(t, "demo", "--tasks", "--set", "experiment_n=0").stdout, "bitonic *")
}

func TestDemoTrouble(t *testing.T) {
	t.Parallel()
	missing := filepath.Join(t.TempDir(), "missing", "file")
	for message, args := range map[string][]string{
		"takes no arguments":               {"firmware.elf"},
		"tries every value of pcer_policy": {"--set", "pcer_policy=1"},
		"experiment_n":                     {"--set", "experiment_m=1"},
		"--model would have no effect":     {"--write-elf", missing, "--model", "gvsoc"},
		"--write-elf: cannot write":        {"--write-elf", missing},
		"--html: cannot write":             {"--html", missing},
		"24 of 24 runs failed":             {"--max-cycles", "1000"},
	} {
		result := pulpemu(t, append([]string{"demo"}, args...)...)
		assert.Equal(t, exitTrouble, result.status, message)
		assert.Contains(t, result.stderr, message)
	}

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	assert.Equal(t, exitInterrupted, pulpemuWith(ctx, "", "demo").status)
}
