package main

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// maxScale keeps every scaled length within the guest's 32-bit settings.
const maxScale = 100

// A benchCase adds rows to the results.
type benchCase struct {
	name    string
	measure func(context.Context, *bench) error
}

func selectCases(only *regexp.Regexp) []benchCase {
	var cases []benchCase
	for _, w := range workloads() {
		cases = append(cases, benchCase{w.name, w.measure})
	}
	for _, c := range cliffs() {
		cases = append(cases, benchCase{c.name, c.measure})
	}
	cases = append(cases,
		benchCase{"cliff-large-code", measureLargeCode},
		benchCase{"watch-workloads", measureWatching},
		benchCase{"watch-switches", measureWatchedSwitches},
		benchCase{"gdb-conditions", measureConditions},
		benchCase{"tick", measureTick},
		benchCase{"sleep", measureSleep},
		benchCase{"hello", measureHello},
		benchCase{"scaling-rewrite", measureRewriteScaling},
		benchCase{"scaling-observed", measureObservedScaling},
		benchCase{"experiment", measureExperiment},
		benchCase{"sweep", measureSweep},
	)
	return slices.DeleteFunc(cases, func(c benchCase) bool { return !only.MatchString(c.name) })
}

// bench is what the cases share.
type bench struct {
	options
	root     string // of the repository
	scratch  string
	programs string // where the guest programs go
	results  results
}

func newBench(ctx context.Context, o options) (*bench, error) {
	module, err := command{"go", "env", "GOMOD"}.run(ctx)
	if err != nil {
		return nil, err
	}
	b := &bench{options: o, root: filepath.Dir(strings.TrimSpace(module.output))}
	if _, err := os.Stat(filepath.Join(b.root, guestDir)); err != nil {
		return nil, errors.New("run this from inside the pulpemu repository")
	}
	if b.scratch, err = os.MkdirTemp("", "pulpemu-bench-"); err != nil {
		return nil, err
	}
	if err := b.prepare(ctx); err != nil {
		b.close()
		return nil, err
	}
	return b, nil
}

func (b *bench) prepare(ctx context.Context) error {
	b.programs = b.scratch
	if b.keep != "" {
		b.programs = b.keep
		if err := os.MkdirAll(b.keep, 0o755); err != nil {
			return err
		}
	}
	if b.pulpemu != "" {
		return nil
	}
	// Windows needs the extension, and other hosts do not mind it.
	b.pulpemu = filepath.Join(b.scratch, "pulpemu.exe")
	_, err := command{"go", "build", "-C", b.root, "-o", b.pulpemu, "./cmd/pulpemu"}.run(ctx)
	return err
}

func (b *bench) close() {
	_ = os.RemoveAll(b.scratch)
}

// scaled applies --scale to a length, leaving at least 1.
func (b *bench) scaled(length float64) uint32 {
	return uint32(max(1, math.Round(length*b.scale)))
}
