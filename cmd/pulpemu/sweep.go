package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/internal/results/judge"
	"github.com/pulpemu/pulpemu/internal/session"
)

const exitPointFailed = 1

func sweepCommand() command {
	return command{
		name:      "sweep",
		arguments: "[flags] FIRMWARE.elf --vary SYMBOL=VALUES...",
		summary:   "Run a firmware with every combination of settings, and rank them",
		details: `
Each SYMBOL is an initialised global, as for --set. A point that fails, and Ctrl-C, leave the other
results whole. The exit status is 0, 1 if a point failed or broke a gate, 125 on trouble, and 130
after Ctrl-C.`,
		examples: []string{
			"pulpemu sweep firmware.elf --vary pcer_policy=0..5 --base pcer_policy=0",
			"pulpemu sweep firmware.elf --vary pcer_policy=0,1 --vary slice=10..50:10 --html sweep.html",
			"pulpemu sweep firmware.elf --vary pcer_policy=0..5 --list --results out | parallel",
		},
		define: defineSweep,
	}
}

type sweepFlags struct {
	studyFlags
	vary    []string
	jobs    int
	list    bool
	results string
}

func defineSweep(flags *pflag.FlagSet) action {
	f := &sweepFlags{studyFlags: studyFlags{flags: flags}}
	flags.StringArrayVar(&f.vary, "vary", nil, "try each of `SYMBOL=VALUES`, such as n=1,2,4 or n=0..5 or n=0..100:10 (repeatable)")
	flags.IntVarP(&f.jobs, "jobs", "j", 0, "run `N` points at a time, instead of one for each core")
	f.pattern.add(flags)
	flags.BoolVar(&f.list, "list", false, "run nothing, but print a shell command for each point")
	flags.StringVar(&f.results, "results", ".", "the `DIRECTORY` in which the commands of --list save their JSON")
	heading(flags, "Points")
	f.addOutput()
	f.addJudge()
	f.addMachine()
	f.addBoard()
	return f.run
}

func (f *sweepFlags) run(ctx context.Context, con *console, args []string) (int, error) {
	if err := f.check(args); err != nil {
		return 0, err
	}
	s, err := f.study(con)
	if err != nil {
		return 0, err
	}
	s.Batch.Workers = f.jobs
	image, err := session.OpenImage(args[0])
	if err == nil {
		image, err = s.Prepare(image)
	}
	if err != nil {
		return 0, err
	}
	path, _, _ := session.SplitAddress(args[0])
	s.Inputs = append(s.Inputs, path)
	plan, err := s.PlanSweep(ctx, args[0], image, f.vary)
	if err != nil {
		return 0, err
	}
	if f.list {
		return 0, plan.List(ctx, f.results, f.runArgs())
	}
	err = plan.Run(ctx)
	_, failed := errors.AsType[*judge.Failed](err)
	if _, broken := errors.AsType[judge.Broken](err); failed || broken {
		return exitPointFailed, err
	}
	return 0, err
}

// runArgs gives the flags that pulpemu run needs to run a point as the sweep would.
func (f *sweepFlags) runArgs() []string {
	args := f.machine.args()
	for _, name := range slices.Sorted(maps.Keys(*f.deadlines)) {
		args = append(args, fmt.Sprintf("--deadline=%s=%dns", name, (*f.deadlines)[name]))
	}
	if f.pattern.text != "" {
		args = append(args, "--pattern="+f.pattern.text)
	}
	return args
}

func (f *sweepFlags) check(args []string) error {
	switch {
	case len(args) != 1:
		return fmt.Errorf("sweep needs one firmware file, and has %d; see pulpemu help sweep", len(args))
	case len(f.vary) == 0:
		return errors.New("sweep needs something to vary, such as --vary pcer_policy=0..5")
	case f.jobs < 0:
		return errors.New("--jobs cannot be negative")
	case !f.list && f.flags.Changed("results"):
		return errors.New("--results is for --list; to save a sweep, use --format json")
	}
	for _, name := range []string{"jobs", "format", "html", "svg", "base", "critical", "by", "fail-over", "fail-above", "allow-limit"} {
		if f.list && f.flags.Changed(name) {
			return fmt.Errorf("--list runs nothing, so --%s does not apply: give it to what runs or merges the points", name)
		}
	}
	return nil
}
