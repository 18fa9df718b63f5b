package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
)

// fullExperiment is the experiment's N as published: about seven billion instructions.
const fullExperiment = 100

// onDemo gives a pulpemu command on the demo firmware, with n as the experiment's N.
func (b *bench) onDemo(verb string, n uint32, flags ...string) command {
	demo := filepath.Join(b.root, "firmware", "demo.elf")
	return append(command{b.pulpemu, verb, demo, "--set", fmt.Sprintf("experiment_n=%d", n)}, flags...)
}

func measureExperiment(ctx context.Context, b *bench) error {
	n := b.scaled(fullExperiment)
	u, err := best(ctx, 1, b.onDemo("run", n, "--tasks"), command{b.pulpemu, "demo"})
	if err != nil {
		return err
	}
	for i, what := range []string{fmt.Sprintf("The experiment at N = %d", n), "pulpemu demo"} {
		what += fmt.Sprintf(" (%.1f s of CPU time): peak memory", u[i].cpu.Seconds())
		b.results.add(what, u[i].megabytes, atMost(64, "%.1f MB"))
	}
	return nil
}

func measureObservedScaling(ctx context.Context, b *bench) error {
	timeline := filepath.Join(b.scratch, "timeline.json")
	return b.measureScaling(ctx, "--tasks and --timeline", b.scaled(fullExperiment/longer), func(n uint32) command {
		return b.onDemo("run", n, "--tasks", "--timeline", timeline)
	})
}

// measureSweep goes by the clock, since a second core saves no CPU time. So it needs two idle cores.
func measureSweep(ctx context.Context, b *bench) error {
	sweep := func(jobs string) command {
		return b.onDemo("sweep", b.scaled(30), "--vary", "pcer_policy=0..5", "--vary", "experiment_use_case=1..4", "--format", "csv", "--jobs", jobs)
	}
	u, err := best(ctx, b.runs, sweep("1"), sweep("2"))
	if err != nil {
		return err
	}
	if u[0].output != u[1].output {
		return errors.New("the results depend on the number of jobs")
	}
	b.results.add("A sweep on two cores, against one", u[0].wall.Seconds()/u[1].wall.Seconds(), atLeast(1.8, "%.2f x"))
	return nil
}
