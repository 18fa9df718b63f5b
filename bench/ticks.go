package main

import (
	"context"
	"fmt"
)

// Guest times, in periods of the 32768 Hz reference clock. Ticks are rounded
// down, as pulp-freertos rounds them.
const (
	guestSecond = 32768
	slowTick    = guestSecond / 100
	fastTick    = guestSecond / 1000
)

// A tickingRun is one way to run guest/ticking.c.
type tickingRun struct {
	variant  string
	settings settings
}

func measureTick(ctx context.Context, b *bench) error {
	duration := b.scaled(20 * guestSecond)
	return b.compareTicking(ctx, "CPU time with a 1 kHz tick, against 100 Hz", atMost(115, "%.1f%%"),
		tickingRun{".1kHz", settings{"duration": duration, "tick_period": fastTick}},
		tickingRun{".100Hz", settings{"duration": duration, "tick_period": slowTick}})
}

func measureSleep(ctx context.Context, b *bench) error {
	duration := b.scaled(60 * guestSecond)
	return b.compareTicking(ctx, "CPU time asleep between 1 kHz ticks, against busy", atMost(5, "%.1f%%"),
		tickingRun{".asleep", settings{"duration": duration, "tick_period": fastTick, "asleep": 1}},
		tickingRun{".busy", settings{"duration": duration, "tick_period": fastTick}})
}

// compareTicking reports one run's CPU time as a percentage of another's, in each model and with each handler.
func (b *bench) compareTicking(ctx context.Context, what string, t target, subject, base tickingRun) error {
	p, err := b.compile(ctx, "ticking", apart(), []string{
		guestDir + "ticking.c", supportDir + "softfloat.c", workloadsDir + "aes.c", workloadsDir + "bitonic.c",
		workloadsDir + "paths.c", workloadsDir + "speech.c", workloadsDir + "invert.c",
	}, "-Os")
	if err != nil {
		return err
	}
	for charging, handler := range []string{"plain", "counting"} {
		var paths [3]string
		for i, r := range []tickingRun{subject, base, {".empty", settings{"duration": 0}}} {
			r.settings["charging"] = uint32(charging)
			if paths[i], err = p.save(r.variant+"."+handler, r.settings); err != nil {
				return err
			}
		}
		for _, m := range models() {
			run := b.emulator(m)
			u, err := best(ctx, b.runs, run(paths[0]), run(paths[1]), run(paths[2]))
			if err != nil {
				return err
			}
			b.results.add(fmt.Sprintf("%s, %s handler, %s", what, handler, m), 100*u[0].secondsBeyond(u[2])/u[1].secondsBeyond(u[2]), t)
		}
	}
	return nil
}
