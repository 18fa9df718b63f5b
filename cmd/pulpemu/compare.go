package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/internal/results/judge"
	"github.com/pulpemu/pulpemu/internal/results/study"
)

// Exit statuses of compare, as diff(1) has them.
const (
	exitGateBroken     = 1
	exitCompareTrouble = 2
)

func compareCommand() command {
	return command{
		name:      "compare",
		arguments: "[flags] BASE OTHER...",
		summary:   "Compare the turnaround of tasks in logs, firmware or saved results",
		details: `
Each input is a log with lines such as "bitonic time : 123", an ELF file to run, or pulpemu's JSON;
- is standard input. The exit status is 0, 1 when a gate is broken, and 2 on trouble.`,
		examples: []string{
			"pulpemu compare round-robin.log lowest-cost.log",
			"pulpemu compare --html report.html before.elf after.elf",
			"pulpemu compare --label small/old a.log --label small/new b.log --label large/old c.log --label large/new d.log --svg figures",
			"pulpemu compare --fail-over 2 baseline.json firmware.elf",
			`pulpemu compare --pattern '(?P<name>\w+) took (?P<turnaround>\d+)' a.log b.log`,
		},
		troubleStatus: exitCompareTrouble,
		define:        defineCompare,
	}
}

func defineCompare(flags *pflag.FlagSet) action {
	f := &studyFlags{flags: flags}
	labels := flags.StringArray("label", nil, "name an input, once for each and in their order; groups are compared apart: `GROUP/NAME`")
	f.pattern.add(flags)
	heading(flags, "Inputs")
	rank := flags.Bool("rank", false,
		fmt.Sprintf("show a row for each run, the best first, as for more than %d runs; --rank=false shows the tasks", study.MostDetailedRuns))
	f.addOutput()
	f.addJudge()
	f.addMachine()
	f.addBoard()

	return func(ctx context.Context, con *console, paths []string) (int, error) {
		if len(paths) == 0 {
			return 0, errors.New("compare needs a base and what to set against it; see pulpemu help compare")
		}
		s, err := f.study(con)
		if err != nil {
			return 0, err
		}
		c := study.Comparison{Paths: paths, Stdin: con.stdin, Labels: *labels}
		if flags.Changed("rank") {
			c.Rank = rank
		}
		visitMachineFlags(flags, func(f *pflag.Flag) { c.FirmwareFlag = f.Name })
		if flags.Changed("deadline") {
			c.FirmwareFlag = "deadline"
		}
		err = s.Compare(ctx, c)
		if _, broken := errors.AsType[judge.Broken](err); broken {
			return exitGateBroken, err
		}
		return 0, err
	}
}
