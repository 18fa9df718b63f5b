package main

import (
	"context"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

const (
	instructionsPerRun = 400e6
	// The interpreter gets a short run, so that it takes about as long.
	shortShare = 0.05
)

// A trial is a run of some instructions, and the empty run of the same file.
type trial struct {
	full, empty  command
	instructions float64
}

// A repeater is a workload that has been built and counted.
type repeater struct {
	program
	empty   string
	perCall float64
}

func (b *bench) repeater(ctx context.Context, w workload, place placement) (*repeater, error) {
	p, err := w.compile(ctx, b, place)
	if err != nil {
		return nil, err
	}
	r := &repeater{program: p}
	if r.empty, err = p.save(".empty", settings{"repetitions": 0}); err != nil {
		return nil, err
	}
	// The first call may set things up.
	for calls, sign := range []float64{-1, 1} {
		path, err := p.save(".counted", settings{"repetitions": uint32(1 + calls)})
		if err != nil {
			return nil, err
		}
		count, err := b.instructionsOf(ctx, path)
		if err != nil {
			return nil, err
		}
		r.perCall += sign * count
	}
	return r, nil
}

var instructionsInStats = regexp.MustCompile(`(?m)^ +INSTR +([\d,]+)$`)

func (b *bench) instructionsOf(ctx context.Context, path string) (float64, error) {
	u, err := b.emulator(rtl, "--stats")(path).run(ctx)
	if err != nil {
		return 0, err
	}
	found := instructionsInStats.FindStringSubmatch(u.messages)
	if found == nil {
		return 0, fmt.Errorf("--stats gave no count of instructions for %s", path)
	}
	return strconv.ParseFloat(strings.ReplaceAll(found[1], ",", ""), 64)
}

func (r *repeater) trial(b *bench, run emulator, short bool) (trial, error) {
	share, variant := 1.0, ""
	if short {
		share, variant = shortShare, ".short"
	}
	calls := b.scaled(share * instructionsPerRun / r.perCall)
	full, err := r.save(variant, settings{"repetitions": calls})
	return trial{run(full), run(r.empty), float64(calls) * r.perCall}, err
}

// race gives the MIPS of each trial.
func (b *bench) race(ctx context.Context, trials ...trial) ([]float64, error) {
	var commands []command
	for _, t := range trials {
		commands = append(commands, t.full, t.empty)
	}
	usages, err := best(ctx, b.runs, commands...)
	if err != nil {
		return nil, err
	}
	mips := make([]float64, len(trials))
	for i, t := range trials {
		mips[i] = t.instructions / 1e6 / usages[2*i].secondsBeyond(usages[2*i+1])
	}
	return mips, nil
}
