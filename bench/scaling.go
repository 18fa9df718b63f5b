package main

import (
	"context"
	"fmt"
)

// longer is how many times the usual length the long run of a scaling case is.
const longer = 10

func measureRewriteScaling(ctx context.Context, b *bench) error {
	rewrite := workload{name: "rewrite", function: "rewrite_run", sources: []string{guestDir + "rewrite.c"}}
	p, err := rewrite.compile(ctx, b, apart())
	if err != nil {
		return err
	}
	path, err := p.save("", nil)
	if err != nil {
		return err
	}
	return b.measureScaling(ctx, "Self-rewriting code", b.scaled(10_000), func(length uint32) command {
		return b.emulator(rtl, "--set", fmt.Sprintf("repetitions=%d", length))(path)
	})
}

// measureScaling reports how time and memory grow with the length of a run.
// The targets leave a tenth for noise.
func (b *bench) measureScaling(ctx context.Context, what string, length uint32, ofLength func(uint32) command) error {
	u, err := best(ctx, b.runs, ofLength(0), ofLength(length), ofLength(longer*length))
	if err != nil {
		return err
	}
	empty, usual, long := u[0], u[1], u[2]
	what = fmt.Sprintf("%s, %d times as long: ", what, longer)
	b.results.add(what+fmt.Sprintf("CPU time, from %.2f s", usual.cpu.Seconds()),
		long.secondsBeyond(empty)/usual.secondsBeyond(empty), atMost(1.1*longer, "%.1f x"))
	b.results.add(what+fmt.Sprintf("peak memory, from %.1f MB", usual.megabytes),
		long.megabytes/usual.megabytes, atMost(1.1, "%.2f x"))
	return nil
}
