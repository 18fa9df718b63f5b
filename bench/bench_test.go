package main

import (
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/internal/develop/testenv"
)

func needTools(t *testing.T) {
	t.Helper()
	testenv.Need(t, "riscv64-unknown-elf-gcc")
	testenv.Need(t, "qemu-system-riscv32")
}

// The runs are far too short to time; this shows that each kind of case builds,
// runs and passes its own checks on every emulator.
func TestEveryKindOfCaseRuns(t *testing.T) {
	needTools(t)
	var names []string
	for _, c := range selectCases(regexp.MustCompile("")) {
		// One of the integer workloads is enough.
		if name, _, found := strings.Cut(c.name, "-O"); !found || name == "sort" {
			names = append(names, c.name)
		}
	}
	kept := filepath.Join(t.TempDir(), "a, b")
	var out strings.Builder
	require.NoError(t, run(t.Context(), []string{
		"--only", strings.Join(names, "|"), "--scale", "0.0005", "--runs", "1", "--markdown", "--keep", kept,
	}, &out, io.Discard))

	for _, w := range workloads() {
		if slices.Contains(names, w.name) {
			assert.Contains(t, out.String(), "| "+w.name+" |")
			assert.FileExists(t, filepath.Join(kept, w.name+".elf"))
		}
	}
	for _, row := range []string{"1 kHz tick", "asleep", "Hello world", "Self-rewriting", "--timeline", "The experiment", "A sweep", "User mode", "KiB of hot code", "--coverage", "--tasks on"} {
		assert.Contains(t, out.String(), row)
	}
}

func TestAWrongResultFailsOnEveryEmulator(t *testing.T) {
	needTools(t)
	b, err := newBench(t.Context(), options{interpreter: true})
	require.NoError(t, err)
	defer b.close()

	const source = `int third_call_fails(void) { static int calls; return ++calls == 3; }`
	path := filepath.Join(t.TempDir(), "wrong.c")
	require.NoError(t, os.WriteFile(path, []byte(source), 0o644))
	w := workload{name: "wrong", function: "third_call_fails", flags: []string{path}}
	p, err := w.compile(t.Context(), b, apart())
	require.NoError(t, err)
	twice, err := p.save(".twice", settings{"repetitions": 2})
	require.NoError(t, err)
	thrice, err := p.save(".thrice", settings{"repetitions": 3})
	require.NoError(t, err)

	for _, c := range w.contenders(b) {
		_, err = c.emulator(twice).run(t.Context())
		assert.NoError(t, err, c.column)
		_, err = c.emulator(thrice).run(t.Context())
		assert.ErrorContains(t, err, "exit status 1", c.column)
	}
}

func TestBadOptionsAreNamed(t *testing.T) {
	for args, want := range map[string]string{
		"--runs 0":       "--runs",
		"--scale 0":      "--scale",
		"--scale NaN":    "--scale",
		"--scale 1e9":    "--scale",
		"--only (":       "--only",
		"--only nothing": "no case matches",
		"sort":           "unexpected argument",
	} {
		assert.ErrorContains(t, run(t.Context(), strings.Fields(args), io.Discard, io.Discard), want)
	}
}

func TestOnlySelectsByName(t *testing.T) {
	var names []string
	for _, c := range selectCases(regexp.MustCompile("sort-O[0s]|hello")) {
		names = append(names, c.name)
	}
	assert.Equal(t, []string{"sort-O0", "sort-Os", "hello"}, names)
}

func TestStartUpIsLeftOut(t *testing.T) {
	empty := usage{cpu: 250 * time.Millisecond}
	assert.InDelta(t, 0.75, usage{cpu: time.Second}.secondsBeyond(empty), 1e-9)
	assert.True(t, math.IsNaN(empty.secondsBeyond(empty)))
}

func TestRatesAreHeldAgainstTheirTargets(t *testing.T) {
	r := results{rates: rateRows{
		{"fast", rv32imc, rates{qemuColumn: 100, "apart": 900, noConflictsColumn: 1000, "gvsoc": 400, "interpreter, apart": 9}},
		{"slow", rv32imc, rates{qemuColumn: 400, "apart": 400, noConflictsColumn: 490, "gvsoc": math.NaN(), "interpreter, apart": 36}},
		{"fft", hardFloat, rates{qemuColumn: 100, "apart": 200, "gvsoc": 199}},
		{"simd", xpulp, rates{"apart": 450, "gvsoc": 450}},
	}}
	r.add("Memory", 41, atMost(40, "%.0f MB"))
	var out strings.Builder
	r.print(&out, true)

	for _, line := range []string{
		"| RV32IMC, geometric mean | 200 | 600 (3.00) | - | - | 700 (3.50) | - | 18 (0.09) |",
		"| simd | - | 450 | - | - | - | 450 | - |",
		"| RV32IMC, geometric mean of 2, apart | 86% of no conflicts | at least 90% of no conflicts | MISSED |",
		"| RV32IMC, slowest (slow), apart | 1.00 x QEMU | at least 1.50 x QEMU | MISSED |",
		"| RV32IMC, slowest (slow), gvsoc | - | at least 1.50 x QEMU | not measured |",
		"| hard float, slowest (fft), apart | 2.00 x QEMU | at least 2.00 x QEMU | met |",
		"| hard float, slowest (fft), gvsoc | 1.99 x QEMU | at least 2.00 x QEMU | MISSED |",
		"| Xpulp, slowest (simd), apart | 0.75 x RV32IMC | at least 0.50 x RV32IMC | met |",
		"| RV32IMC, geometric mean of 2, interpreter, apart | 0.090 x QEMU | at least 0.100 x QEMU | MISSED |",
		"| Memory | 41 MB | at most 40 MB | MISSED |",
	} {
		assert.Contains(t, out.String(), line+"\n")
	}
}
