package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/internal/results/measure"
	"github.com/pulpemu/pulpemu/internal/results/report"
	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

// Exit statuses of compare, as diff(1) has them.
const (
	exitOverThreshold  = 1
	exitCompareTrouble = 2
)

// maxDetailedRuns is how many runs fit side by side in a terminal.
const maxDetailedRuns = 4

func compareCommand() command {
	return command{
		name:      "compare",
		arguments: "[flags] BASE OTHER...",
		summary:   "Compare the turnaround of tasks in logs, firmware or saved results",
		details: `
Each input is a log with lines such as "bitonic time : 123", an ELF file to run, or pulpemu's JSON;
- is standard input. The exit status is 0, 1 when --fail-over is broken, and 2 on trouble.`,
		examples: []string{
			"pulpemu compare round-robin.log lowest-cost.log",
			"pulpemu compare --html report.html before.elf after.elf",
			"pulpemu compare --fail-over 2 baseline.json firmware.elf",
			`pulpemu compare --pattern '(?P<name>\w+) took (?P<turnaround>\d+)' a.log b.log`,
		},
		troubleStatus: exitCompareTrouble,
		define:        defineCompare,
	}
}

type compareFlags struct {
	flags    *pflag.FlagSet
	output   *reportFlags
	failOver threshold
	judge    *judgeFlags
	rank     bool
	pattern  *patternFlag
	machine  *machineFlags
	// forFirmware holds the flags that mean nothing without an ELF file.
	forFirmware *pflag.FlagSet
}

func defineCompare(flags *pflag.FlagSet) action {
	c := &compareFlags{flags: flags, output: addReportFlags(flags), forFirmware: pflag.NewFlagSet("", pflag.ContinueOnError)}
	flags.Var(&c.failOver, "fail-over", "exit with 1 if a run's total is more than `PERCENT` above the base's")
	c.judge = addJudgeFlags(flags)
	flags.BoolVar(&c.rank, "rank", false, fmt.Sprintf("show a row for each run, the best first, as for more than %d runs; --rank=false shows the tasks", maxDetailedRuns))
	c.pattern = addPatternFlag(flags)
	c.forFirmware.SortFlags = false
	c.machine = addMachineFlags(c.forFirmware)
	flags.AddFlagSet(c.forFirmware)
	return c.run
}

func (c *compareFlags) run(ctx context.Context, con *console, paths []string) (int, error) {
	if len(paths) == 0 {
		return 0, errors.New("compare needs a base and what to set against it; see pulpemu help compare")
	}
	if err := c.output.open(paths...); err != nil {
		return 0, err
	}
	defer c.output.discard()
	inputs, err := readInputs(ctx, con, paths, c.pattern.pattern)
	if err != nil {
		return 0, err
	}
	if err := c.runFirmware(ctx, con, inputs); err != nil {
		return 0, err
	}
	runs := runsOf(inputs)
	turnaround.AlignStarts(runs)
	for i := range runs {
		c.judge.excuse(&runs[i])
	}
	by := c.judge.by
	if !slices.ContainsFunc(runs, func(run turnaround.Run) bool { return len(run.Settings) == 0 }) {
		by = c.judge.sweepMetric(runs)
	}
	requireFigure(runs, by)

	if err := c.output.write(con, &report.Report{Title: "Turnaround compared", Runs: runs, Layout: c.layout(runs), By: by}); err != nil {
		return 0, err
	}
	if ctx.Err() != nil {
		return exitInterrupted, errors.New("interrupted")
	}
	if err := countFailures(runs); err != nil || !c.flags.Changed("fail-over") {
		return 0, err
	}
	broken, err := c.failOver.gate(runs, by)
	if len(broken) > 0 {
		return exitOverThreshold, errors.New(strings.Join(broken, "\n"))
	}
	return 0, err
}

// runFirmware gives each input that is an ELF file its run.
func (c *compareFlags) runFirmware(ctx context.Context, con *console, inputs []input) error {
	config, err := c.machine.config()
	if err != nil {
		return err
	}
	var jobs []measure.Job
	var firmware []*input
	for i := range inputs {
		in := &inputs[i]
		if in.image == nil {
			continue
		}
		image, err := c.machine.apply(in.image)
		if err != nil {
			return fmt.Errorf("%s: %w", in.name, err)
		}
		jobs = append(jobs, measure.Job{Name: in.name, Settings: runSettings(c.machine.settings), Image: measure.Ready(image)})
		firmware = append(firmware, in)
	}
	if len(jobs) == 0 {
		c.forFirmware.VisitAll(func(f *pflag.Flag) {
			if f.Changed {
				err = fmt.Errorf("--%s is for running firmware, and no input is an ELF file", f.Name)
			}
		})
		return err
	}
	batch := measure.Batch{Config: config, Limits: c.machine.limits(), Pattern: c.pattern.pattern, Finished: c.judge.excuse}
	for i, run := range measureAll(ctx, con, batch, jobs) {
		firmware[i].runs = []turnaround.Run{run}
	}
	return nil
}

func (c *compareFlags) layout(runs []turnaround.Run) report.Layout {
	rank := c.rank
	if !c.flags.Changed("rank") {
		// Programs read CSV, so its columns must not depend on the number of runs.
		rank = c.output.format != report.CSV &&
			slices.ContainsFunc(turnaround.Groups(runs), func(group []*turnaround.Run) bool { return len(group) > maxDetailedRuns })
	}
	if rank {
		return report.Ranked
	}
	return report.Detailed
}
