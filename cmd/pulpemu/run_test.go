package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/csr"
)

func contentsOf(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(data)
}

func TestRunPrintsOnlyTheFirmwareOnStandardOutput(t *testing.T) {
	got := pulpemu(t, "run", "--model", "gvsoc", "--stats", gvsocVector(t, "p_uart.elf"))
	assert.Zero(t, got.status)
	assert.Equal(t, contentsOf(t, gvsocVector(t, "p_uart.expected")), got.stdout)
	for event := range csr.NumEvents {
		statistic(t, got.stderr, event.String())
	}
}

func TestRunExitsWithTheFirmwaresStatus(t *testing.T) {
	elf := compileGuest(t, "volatile int status = 3; int main(void) { return status; }")
	assert.Equal(t, outcome{status: 3}, pulpemu(t, "run", elf))
	assert.Equal(t, outcome{status: 0}, pulpemu(t, "run", "--set", "status=0", elf))
	assert.Equal(t, outcome{status: 1, stderr: "pulpemu: the firmware exited with status 256 (0x100)\n"},
		pulpemu(t, "run", "--set", "status=256", elf))
}

func TestRunStopsAtALimitAndKeepsTheOutput(t *testing.T) {
	elf := compileGuest(t, "int main(void) { print(\"started\");\nfor (volatile int n = 0;; n++) {} }")
	for _, limit := range []string{"--max-cycles=1e5", "--max-time=2ms"} {
		got := pulpemu(t, "run", limit, elf)
		assert.Equal(t, exitLimit, got.status)
		assert.Equal(t, "started", got.stdout)
		flag, _, _ := strings.Cut(limit, "=")
		assert.Regexp(t, `^pulpemu: `+flag+` reached at 0x\w{8} in main \(main.c:2\), after 100,00\d cycles \(2.000 ms of guest time\)\n$`, got.stderr)
	}
}

func TestMistakesGetOneLineAndStatus125(t *testing.T) {
	elf := compileGuest(t, "volatile int repeats = 3; int main(void) { return repeats; }")
	elsewhere := compileGuest(t, "int main(void) { return 0; }", "-Wl,-Ttext=0x80000000")
	dir := t.TempDir()
	empty, missing := filepath.Join(dir, "empty"), filepath.Join(dir, "missing", "file")
	require.NoError(t, os.WriteFile(empty, nil, 0o644))
	for want, args := range map[string][]string{
		`"rnu"; did you mean run?`:           {"rnu"},
		"did you mean pulpemu run " + elf:    {elf},
		"--stat; did you mean --stats?":      {"run", "--stat", elf},
		"-model; did you mean --model?":      {"run", "-model", "rtl", elf},
		"run needs one firmware file":        {"run"},
		"must be one of rtl, gvsoc":          {"run", "--model=qemu", elf},
		"--bank-conflicts needs --model rtl": {"run", "--model=gvsoc", "--bank-conflicts", elf},
		"a whole number above 0":             {"run", "--max-cycles=-5", elf},
		"with its unit":                      {"run", "--max-time=2", elf},
		"--set needs SYMBOL=VALUE":           {"run", "--set=repeats", elf},
		"repaets; did you mean repeats?":     {"run", "--set=repaets=1", elf},
		"no far end for the UART":            {"run", "--uart=com1", elf},
		missing:                              {"run", "--uart=file:" + missing, elf},
		"already in use":                     {"run", "--uart=file:" + elf, elf},
		empty + ": the file is empty":        {"run", empty},
		"0x80000000 lies outside RAM":        {"run", elsewhere},
		"completion needs a shell":           {"completion", "csh"},
	} {
		got := pulpemu(t, args...)
		assert.Equal(t, exitTrouble, got.status, args)
		assert.Empty(t, got.stdout, args)
		assert.Contains(t, got.stderr, want)
		assert.Equal(t, 1, strings.Count(got.stderr, "\n"), got.stderr)
	}
}

const echoSource = `int main(void) {
	static volatile char line[4] __attribute__((aligned(4)));
	uart_start(433);
	uart_receive(line, 4);
	uart_send(line, 4);
	return 0;
}`

func TestRunConnectsTheUART(t *testing.T) {
	assert.Equal(t, outcome{stdout: "ping"}, pulpemuWith(t.Context(), "ping", "run", compileGuest(t, echoSource)))

	elf := compileGuest(t, `int main(void) { print("port"); uart_start(433); uart_send("uart", 4); return 0; }`)
	file := filepath.Join(t.TempDir(), "uart.txt")
	assert.Equal(t, outcome{stdout: "port"}, pulpemu(t, "run", "--uart=none", elf))
	assert.Equal(t, outcome{stdout: "port"}, pulpemu(t, "run", "--uart=file:"+file, elf))
	assert.Equal(t, "uart", contentsOf(t, file))
}

// --load is passed on with the other files: see TestListedPointsHaveTheBoardsFiles.
func TestMachineFlagsCanBePassedOn(t *testing.T) {
	parse := func(args []string) *machineFlags {
		flags := pflag.NewFlagSet("", pflag.ContinueOnError)
		m := addMachineFlags(flags)
		require.NoError(t, flags.Parse(args))
		flags.VisitAll(func(f *pflag.Flag) { assert.True(t, f.Changed || f.Name == "load", "--%s is not covered", f.Name) })
		return m
	}
	given := parse(strings.Fields("--model gvsoc --engine interp --bank-conflicts=false --ext-events --zfinx " +
		"--max-cycles 2e9 --max-time 15us --set a=1,2 --set b[0]=2 --entry main"))
	assert.Equal(t, given, parse(given.args()))
}

func TestAnEndlessLoopEndsTheRunOnceTheUARTHasSentAll(t *testing.T) {
	elf := compileGuest(t, `int main(void) {
		uart_start(60000);
		UART(0x10) = (uint32_t)"last words", UART(0x14) = 10, UART(0x18) = 0x10;
		for (;;) {}
	}`)
	for status, args := range map[int][]string{exitTrouble: {"run", elf}, exitLimit: {"run", "--max-time=100h", elf}} {
		got := pulpemu(t, args...)
		assert.Equal(t, status, got.status)
		assert.Equal(t, "last words", got.stdout)
		assert.Regexp(t, `^pulpemu: .*loop that nothing can end, at \w+ in main \(main.c:4\)\n$`, got.stderr)
	}
}
