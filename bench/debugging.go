package main

import (
	"context"
	"fmt"
	"math"
	"os/exec"
	"strings"
)

const gdb = "gdb-multiarch"

// measureConditions has a real GDB set a breakpoint that two tasks reach in turn, with a
// condition on an argument and two variables. It holds at the far end of the run only.
func measureConditions(ctx context.Context, b *bench) error {
	const what = "A conditional breakpoint, "
	want := atLeast(200_000, "%.0f hits/s")
	if found, _ := exec.LookPath(gdb); found == "" {
		b.results.add(what+"which needs "+gdb, math.NaN(), want)
		return nil
	}
	path, err := b.buildHandover()
	if err != nil {
		return err
	}
	last := 1 + b.scaled(250_000)
	session := func(commands ...string) command {
		// GDB waits for the pulpemu that it starts, so its CPU time has both.
		c := command{gdb, "-nx", "-batch", path, "-ex", fmt.Sprintf("target remote | '%s' run --gdb stdio --set items=%d '%s'", b.pulpemu, last+1, path)}
		for _, text := range append(commands, "print item", "kill") {
			c = append(c, "-ex", text)
		}
		return c
	}
	breakAt := func(item uint32) string {
		return fmt.Sprintf("break xSemaphoreGive if semaphore == filled && item == %d", item)
	}
	u, err := best(ctx, b.runs,
		session(breakAt(last), "continue"),
		session(breakAt(1), "continue"),
		session("break board_exit", "continue", breakAt(1), "reverse-continue"),
		session("break board_exit", "continue"))
	if err != nil {
		return err
	}
	for i, way := range []struct {
		name string
		item uint32
	}{{"forwards", last}, {"backwards", 1}} {
		run, base := u[2*i], u[2*i+1]
		if !strings.Contains(run.output, fmt.Sprintf("$1 = %d\n", way.item)) {
			return fmt.Errorf("%s, GDB did not stop at item %d:\n%s%s", way.name, way.item, run.output, run.messages)
		}
		const hitsPerItem = 2
		b.results.add(what+way.name, hitsPerItem*float64(last-1)/run.secondsBeyond(base), want)
	}
	return nil
}
