package main

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pulpemu/pulpemu/internal/develop/guestbuild"
)

const ofUnwatched = "%.0f%% of unwatched"

// A watcher is a flag that observes a run, and the share of the speed that it should keep.
type watcher struct {
	flags []string
	least float64
}

func (b *bench) watchers() []watcher {
	return []watcher{
		{[]string{"--profile", filepath.Join(b.scratch, "profile.pb.gz")}, 25},
		{[]string{"--coverage", filepath.Join(b.scratch, "coverage.info")}, 50},
		{[]string{"--check-stack"}, 50},
	}
}

// measureWatching takes the workloads at -Os, which makes the most calls.
func measureWatching(ctx context.Context, b *bench) error {
	watchers := b.watchers()
	chosen := slices.DeleteFunc(workloads(), func(w workload) bool { return !strings.HasSuffix(w.name, "-Os") })
	logarithms := make([]float64, len(watchers))
	for _, w := range chosen {
		r, err := b.repeater(ctx, w, apart())
		if err != nil {
			return err
		}
		trials := make([]trial, 1+len(watchers))
		for i, with := range append([]watcher{{}}, watchers...) {
			if trials[i], err = r.trial(b, b.emulator(rtl, with.flags...), false); err != nil {
				return err
			}
		}
		mips, err := b.race(ctx, trials...)
		if err != nil {
			return err
		}
		for i := range watchers {
			logarithms[i] += math.Log(mips[1+i]/mips[0]) / float64(len(chosen))
		}
	}
	for i, w := range watchers {
		b.results.add(fmt.Sprintf("%s, geometric mean of %d workloads", w.flags[0], len(chosen)), 100*math.Exp(logarithms[i]), atLeast(w.least, ofUnwatched))
	}
	return nil
}

// buildHandover gives the path of a firmware whose two tasks do nothing but switch.
func (b *bench) buildHandover() (string, error) {
	path, source := filepath.Join(b.programs, "handover.elf"), filepath.Join(b.root, guestDir, "handover.c")
	return path, guestbuild.Build(filepath.Join(b.root, "firmware"), guestbuild.Program{Sources: []string{source}}, path)
}

func measureWatchedSwitches(ctx context.Context, b *bench) error {
	path, err := b.buildHandover()
	if err != nil {
		return err
	}
	watchers := append([]watcher{{}, {[]string{"--tasks"}, 85}}, b.watchers()...)
	var trials []trial
	for _, w := range watchers {
		run := func(items uint32) command {
			return append(b.emulator(rtl, w.flags...)(path), "--set", fmt.Sprint("items=", items))
		}
		trials = append(trials, trial{run(1 + b.scaled(500_000)), run(1), 1})
	}
	speeds, err := b.race(ctx, trials...)
	for i := 1; i < len(speeds); i++ {
		b.results.add(watchers[i].flags[0]+" on two tasks that switch all the time", 100*speeds[i]/speeds[0], atLeast(watchers[i].least, ofUnwatched))
	}
	return err
}
