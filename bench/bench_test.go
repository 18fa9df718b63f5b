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
		// One workload at every optimisation level is enough.
		if name, level, found := strings.Cut(c.name, "-O"); !found || level == "s" || name == "sort" {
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
	for _, row := range []string{"1 kHz tick", "asleep", "Hello world", "Self-rewriting", "--timeline", "The experiment", "A sweep"} {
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
	p, err := w.compile(t.Context(), b)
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
		{"fast", rv32imc, rates{qemuColumn: 100, "rtl": 900, "gvsoc": 400, interpreterColumn: 10}},
		{"slow", rv32imc, rates{qemuColumn: 400, "rtl": 400, "gvsoc": math.NaN(), interpreterColumn: 40}},
		{"fft", hardFloat, rates{qemuColumn: 100, "rtl": 200, "gvsoc": 199}},
		{"simd", xpulp, rates{"rtl": 450, "gvsoc": 450}},
	}}
	r.add("Memory", 41, atMost(40, "%.0f MB"))
	var out strings.Builder
	r.print(&out, true)

	for _, line := range []string{
		"| RV32IMC, geometric mean | 200 | 600 | 3.00 | - | - | 20 | 0.10 |",
		"| simd | - | 450 | - | 450 | - | - | - |",
		"| RV32IMC, geometric mean of 2, rtl | 3.00 x QEMU | at least 2.50 x QEMU | met |",
		"| RV32IMC, slowest (slow), rtl | 1.00 x QEMU | at least 1.50 x QEMU | MISSED |",
		"| RV32IMC, slowest (slow), gvsoc | - | at least 1.50 x QEMU | not measured |",
		"| hard float, slowest (fft), rtl | 2.00 x QEMU | at least 2.00 x QEMU | met |",
		"| hard float, slowest (fft), gvsoc | 1.99 x QEMU | at least 2.00 x QEMU | MISSED |",
		"| Xpulp, slowest (simd), rtl | 0.75 x RV32IMC | at least 0.50 x RV32IMC | met |",
		"| RV32IMC, geometric mean of 2, interpreter | 0.100 x QEMU | at least 0.125 x QEMU | MISSED |",
		"| Memory | 41 MB | at most 40 MB | MISSED |",
	} {
		assert.Contains(t, out.String(), line+"\n")
	}
}
