// Command bench measures pulpemu beside qemu-system-riscv32 and holds the
// results against the project's speed and memory targets. Run it from inside
// the repository, with riscv64-unknown-elf-gcc and QEMU installed:
//
//	go run ./bench
//	go run ./bench --only 'sort|xpulp' --keep programs
//
// Every guest program checks its own results, and a wrong one ends the
// benchmark with status 1. A missed target is only reported.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"regexp"

	"github.com/spf13/pflag"
)

type options struct {
	only        *regexp.Regexp
	runs        int
	scale       float64
	interpreter bool
	markdown    bool
	list        bool
	keep        string
	pulpemu     string
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	if err != nil && !errors.Is(err, pflag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func parseOptions(args []string, stderr io.Writer) (options, error) {
	var o options
	flags := pflag.NewFlagSet("bench", pflag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.SortFlags = false
	only := flags.String("only", "", "run the cases whose names match this `regexp`")
	flags.BoolVar(&o.list, "list", false, "print the names of the cases and stop")
	flags.IntVar(&o.runs, "runs", 3, "take the best of this many runs")
	flags.Float64Var(&o.scale, "scale", 1, "multiply the length of every run by this `factor`")
	flags.BoolVar(&o.interpreter, "interpreter", true, "also measure the interpreter")
	flags.StringVar(&o.keep, "keep", "", "leave the guest programs in this `directory`")
	flags.StringVar(&o.pulpemu, "pulpemu", "", "measure this `binary` instead of building one")
	flags.BoolVar(&o.markdown, "markdown", false, "print the tables as Markdown")

	err := flags.Parse(args)
	switch {
	case err != nil:
		return o, err
	case flags.NArg() > 0:
		return o, fmt.Errorf("unexpected argument %q; --only chooses cases", flags.Arg(0))
	case o.runs < 1:
		return o, errors.New("--runs must be at least 1")
	case !(o.scale > 0 && o.scale <= maxScale):
		return o, fmt.Errorf("--scale must be above 0 and at most %d", maxScale)
	}
	if o.only, err = regexp.Compile(*only); err != nil {
		return o, fmt.Errorf("--only: %w", err)
	}
	return o, nil
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	o, err := parseOptions(args, stderr)
	if err != nil {
		return err
	}
	cases := selectCases(o.only)
	if len(cases) == 0 {
		return fmt.Errorf("no case matches %q; --list names them", o.only)
	}
	if o.list {
		for _, c := range cases {
			fmt.Fprintln(stdout, c.name)
		}
		return nil
	}

	b, err := newBench(ctx, o)
	if err != nil {
		return err
	}
	defer b.close()
	// What was measured before a failure or Ctrl-C is still worth having.
	defer func() { b.results.print(stdout, o.markdown) }()
	for i, c := range cases {
		fmt.Fprintf(stderr, "[%d/%d] %s\n", i+1, len(cases), c.name)
		if err := c.measure(ctx, b); err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
	}
	return nil
}
