package main

import (
	"context"
	"fmt"
	"math"
	"os/exec"
	"strings"
	"time"
)

// A command is a program and its arguments.
type command []string

// usage is what one run of a command took and printed.
type usage struct {
	cpu, wall        time.Duration
	megabytes        float64 // peak resident memory; NaN where the host does not say
	output, messages string
}

func (c command) run(ctx context.Context) (usage, error) {
	var stdout, stderr strings.Builder
	process := exec.CommandContext(ctx, c[0], c[1:]...)
	process.Stdout, process.Stderr = &stdout, &stderr
	start := time.Now()
	err := process.Run()
	wall := time.Since(start)
	if ctx.Err() != nil {
		return usage{}, context.Cause(ctx)
	}
	if err != nil {
		return usage{}, fmt.Errorf("%s: %w\n%s", strings.Join(c, " "), err, stderr.String())
	}
	state := process.ProcessState
	return usage{state.UserTime() + state.SystemTime(), wall, peakMegabytes(state), stdout.String(), stderr.String()}, nil
}

// best gives each command's least time and most memory over several runs. The
// commands take turns, so that a busy spell of the host falls on all of them.
func best(ctx context.Context, runs int, commands ...command) ([]usage, error) {
	bests := make([]usage, len(commands))
	for turn := range runs {
		for i, c := range commands {
			u, err := c.run(ctx)
			if err != nil {
				return nil, err
			}
			if b := bests[i]; turn > 0 {
				u.cpu, u.wall, u.megabytes = min(u.cpu, b.cpu), min(u.wall, b.wall), max(u.megabytes, b.megabytes)
			}
			bests[i] = u
		}
	}
	return bests, nil
}

// secondsBeyond is the CPU time that a run took beyond an empty run of the same
// program. That leaves out the emulator's start-up and keeps translation in.
// It is NaN if the run was too short to tell.
func (u usage) secondsBeyond(empty usage) float64 {
	if u.cpu <= empty.cpu {
		return math.NaN()
	}
	return (u.cpu - empty.cpu).Seconds()
}
