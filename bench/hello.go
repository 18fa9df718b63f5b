package main

import (
	"context"
	"fmt"
)

// measureHello times the whole process by the clock, as someone waiting for it would.
func measureHello(ctx context.Context, b *bench) error {
	p, err := b.compile(ctx, "hello", apart(), []string{guestDir + "hello.c"})
	if err != nil {
		return err
	}
	path, err := p.save("", nil)
	if err != nil {
		return err
	}
	for _, m := range models() {
		u, err := best(ctx, 5*b.runs, b.emulator(m)(path))
		if err != nil {
			return err
		}
		if u[0].output != "hello, world\n" {
			return fmt.Errorf("the %s model printed %q", m, u[0].output)
		}
		b.results.add("Hello world, elapsed time, "+string(m), u[0].wall.Seconds()*1e3, atMost(20, "%.1f ms"))
		b.results.add("Hello world, peak memory, "+string(m), u[0].megabytes, atMost(40, "%.1f MB"))
	}
	return nil
}
