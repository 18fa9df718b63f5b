package main

import "context"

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

func (w workload) compile(ctx context.Context, b *bench, place placement) (program, error) {
	sources, name := append([]string{guestDir + "repeat.c"}, w.sources...), w.name
	if place != apart() {
		name += "." + place.name
	}
	return b.compile(ctx, name, place, sources, append([]string{"-DWORKLOAD=" + w.function}, w.flags...)...)
}

// A contender is a column of the table of rates.
type contender struct {
	column   column
	emulator emulator
	place    placement
	short    bool
}

func (w workload) contenders(b *bench) []contender {
	var all []contender
	if w.family != xpulp {
		all = append(all, contender{qemuColumn, qemu, apart(), false})
	}
	all = append(all,
		contender{noConflictsColumn, b.emulator(rtl, "--bank-conflicts=false"), apart(), false},
		contender{column(gvsoc), b.emulator(gvsoc), apart(), false})
	for _, place := range []placement{apart(), private(), interleaved()} {
		if all = append(all, contender{column(place.name), b.emulator(rtl), place, false}); b.interpreter {
			all = append(all, contender{interpreterColumn(place), b.emulator(rtl, "--engine", "interp"), place, true})
		}
	}
	return all
}

func (w workload) measure(ctx context.Context, b *bench) error {
	programs, contenders := map[placement]*repeater{}, w.contenders(b)
	var trials []trial
	for _, c := range contenders {
		if programs[c.place] == nil {
			var err error
			if programs[c.place], err = b.repeater(ctx, w, c.place); err != nil {
				return err
			}
		}
		t, err := programs[c.place].trial(b, c.emulator, c.short)
		if err != nil {
			return err
		}
		trials = append(trials, t)
	}
	mips, err := b.race(ctx, trials...)
	if err != nil {
		return err
	}
	row := rateRow{w.name, w.family, rates{}}
	for i, c := range contenders {
		row.mips[c.column] = mips[i]
	}
	b.results.rates = append(b.results.rates, row)
	return nil
}
