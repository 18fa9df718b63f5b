package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/internal/results/report"
	"github.com/pulpemu/pulpemu/internal/results/study"
)

const demoNext = `Try next:
  pulpemu demo --html demo.html
  pulpemu demo --write-elf demo.elf
  pulpemu sweep demo.elf --vary pcer_policy=0..5 --base pcer_policy=0`

func demoCommand() command {
	return command{
		name:      "demo",
		arguments: "[flags]",
		summary:   "Compare six schedulers on built-in firmware; needs no files",
		details: `
Runs the experiment of the PCER scheduler, which picks tasks by their performance counters: four sets
of tasks under each of six policies. Turnaround is in ticks of 10 ms, and less is better.
` + study.DemoCaveat,
		examples: []string{
			"pulpemu demo",
			"pulpemu demo --model gvsoc --set experiment_n=10 --html demo.html",
			"pulpemu demo --set pcer_weight_jump=0 --tasks",
			"pulpemu demo --write-elf demo.elf",
		},
		define: defineDemo,
	}
}

func defineDemo(flags *pflag.FlagSet) action {
	f := &studyFlags{flags: flags}
	perTask := flags.Bool("tasks", false, "show each task's turnaround, counters and cost")
	elfPath := flags.String("write-elf", "", "instead of running the firmware, write it to `FILE`, for pulpemu run and GDB")
	f.addOutput()
	f.addMachine()

	return func(ctx context.Context, con *console, args []string) (int, error) {
		if len(args) > 0 {
			return 0, errors.New("demo takes no arguments; to run your own firmware, see pulpemu help run")
		}
		if flags.Changed("write-elf") {
			return 0, writeDemo(con, flags, *elfPath)
		}
		s, err := f.study(con)
		if err != nil {
			return 0, err
		}
		layout := report.Summary
		if *perTask {
			layout = report.Detailed
		}
		if err = s.Demo(ctx, layout); err == nil && f.output.Format == report.Table {
			fmt.Fprintf(con.stdout, "\n%s\n", demoNext)
		}
		return 0, err
	}
}

func writeDemo(con *console, flags *pflag.FlagSet, path string) (err error) {
	flags.Visit(func(f *pflag.Flag) {
		if f.Name != "write-elf" {
			err = fmt.Errorf("--write-elf runs nothing, so --%s would have no effect", f.Name)
		}
	})
	if err != nil {
		return err
	}
	if err := study.WriteDemo(path); err != nil {
		return err
	}
	con.notef("wrote %s; give it to pulpemu run, with --gdb 3333 to debug it", path)
	return nil
}
