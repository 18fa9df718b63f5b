package main

import (
	"context"
	"fmt"
	"strconv"
	"strings"
)

const (
	instructionsPerRun = 400e6
	// The interpreter gets a shorter run, so that it takes about as long.
	interpreterShare = 0.1
)

// A family is a group of workloads with one target.
type family string

const (
	rv32imc   family = "RV32IMC"
	hardFloat family = "hard float"
	xpulp     family = "Xpulp" // which QEMU cannot run
)

// A workload is a self-checking guest function for repeat.c to call.
type workload struct {
	name     string
	family   family
	function string
	sources  []string
	flags    []string
}

func workloads() []workload {
	var all []workload
	for _, w := range []workload{
		{name: "cipher", function: "aes_encrypt_run", sources: []string{workloadsDir + "aes.c"}},
		{name: "sort", function: "bitonic_run", sources: []string{workloadsDir + "bitonic.c"}},
		{name: "graph", function: "paths_run", sources: []string{workloadsDir + "paths.c"}},
		{name: "filter", function: "speech_run", sources: []string{workloadsDir + "speech.c"}},
		{name: "control", function: "controller_run", sources: []string{workloadsDir + "controller.c"}},
		{name: "softfloat", function: "invert_run", sources: []string{workloadsDir + "invert.c", supportDir + "softfloat.c"}},
	} {
		for _, level := range []string{"-O0", "-Os", "-O2"} {
			all = append(all, workload{w.name + level, rv32imc, w.function, w.sources, []string{level}})
		}
	}
	withFPU := []string{"-march=rv32imfc", "-mabi=ilp32f", "-fno-math-errno"}
	return append(all,
		workload{"hardfloat-invert", hardFloat, "invert_run", []string{workloadsDir + "invert.c"}, withFPU},
		workload{"hardfloat-fourier", hardFloat, "fourier_run", []string{guestDir + "fourier.c"}, withFPU},
		workload{"xpulp-loops", xpulp, "xpulp_loops_run", []string{guestDir + "xpulp_loops.c"}, nil},
		workload{"xpulp-simd", xpulp, "xpulp_simd_run", []string{guestDir + "xpulp_simd.c"}, nil},
	)
}

func (w workload) compile(ctx context.Context, b *bench) (program, error) {
	sources := append([]string{guestDir + "repeat.c"}, w.sources...)
	return b.compile(ctx, w.name, sources, append([]string{"-DWORKLOAD=" + w.function}, w.flags...)...)
}

// A contender is an emulator in the table of rates.
type contender struct {
	column   column
	emulator emulator
	share    float64 // of the usual length of a run
	variant  string  // of the program, one for each share
}

func (w workload) contenders(b *bench) []contender {
	var all []contender
	if w.family != xpulp {
		all = append(all, contender{qemuColumn, qemu, 1, ""})
	}
	for _, m := range models() {
		all = append(all, contender{column(m), b.emulator(m), 1, ""})
	}
	if b.interpreter {
		all = append(all, contender{interpreterColumn, b.emulator(rtl, "--engine", "interp"), interpreterShare, ".short"})
	}
	return all
}

func (w workload) measure(ctx context.Context, b *bench) error {
	p, err := w.compile(ctx, b)
	if err != nil {
		return err
	}
	perCall, err := b.instructionsPerCall(ctx, p)
	if err != nil {
		return err
	}
	empty, err := p.save(".empty", settings{"repetitions": 0})
	if err != nil {
		return err
	}

	contenders := w.contenders(b)
	var commands []command
	var instructions []float64
	for _, c := range contenders {
		calls := b.scaled(c.share * instructionsPerRun / perCall)
		full, err := p.save(c.variant, settings{"repetitions": calls})
		if err != nil {
			return err
		}
		commands = append(commands, c.emulator(full), c.emulator(empty))
		instructions = append(instructions, float64(calls)*perCall)
	}
	usages, err := best(ctx, b.runs, commands...)
	if err != nil {
		return err
	}

	row := rateRow{w.name, w.family, rates{}}
	for i, c := range contenders {
		row.mips[c.column] = instructions[i] / 1e6 / usages[2*i].secondsBeyond(usages[2*i+1])
	}
	b.results.rates = append(b.results.rates, row)
	return nil
}

// instructionsPerCall asks the guest, which reads its own counter.
func (b *bench) instructionsPerCall(ctx context.Context, p program) (float64, error) {
	once, err := p.save(".once", settings{"repetitions": 1})
	if err != nil {
		return 0, err
	}
	u, err := b.emulator(rtl)(once).run(ctx)
	if err != nil {
		return 0, err
	}
	count, err := strconv.ParseUint(strings.TrimSpace(u.output), 16, 32)
	if err != nil || count == 0 {
		return 0, fmt.Errorf("%s printed %q instead of its instruction count", once, u.output)
	}
	return float64(count), nil
}
