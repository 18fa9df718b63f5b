package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/firmware"
	"github.com/pulpemu/pulpemu/internal/results/measure"
	"github.com/pulpemu/pulpemu/internal/results/report"
	"github.com/pulpemu/pulpemu/internal/results/turnaround"
	"github.com/pulpemu/pulpemu/loader"
)

const (
	demoTitle = "The PCER scheduler's experiment"
	demoIntro = "The kernel and the seven workloads are stand-ins of our own for FreeRTOS and TACLeBench."

	demoUseCases  = 4
	useCaseSymbol = "experiment_use_case"
	policySymbol  = "pcer_policy"
)

// demoPolicies is in the order of enum pcer_policy.
func demoPolicies() []string {
	return []string{"round robin", "lowest cost", "rounds", "lowest rate", "adaptive", "run to completion"}
}

func demoCommand() command {
	return command{
		name:      "demo",
		arguments: "[flags]",
		summary:   "Compare six schedulers on built-in firmware; needs no files",
		details: `
Runs the experiment of the PCER scheduler, which picks tasks by their performance counters: four sets
of tasks under each of six policies. Turnaround is in ticks of 10 ms, and less is better.
` + demoIntro,
		examples: []string{
			"pulpemu demo",
			"pulpemu demo --model gvsoc --set experiment_n=10 --html demo.html",
			"pulpemu demo --set pcer_weight_rvc=0 --tasks",
			"pulpemu demo --write-elf demo.elf",
		},
		define: defineDemo,
	}
}

type demoFlags struct {
	flags   *pflag.FlagSet
	output  *reportFlags
	perTask bool
	elfPath string
	machine *machineFlags
}

func defineDemo(flags *pflag.FlagSet) action {
	d := &demoFlags{flags: flags, output: addReportFlags(flags)}
	flags.BoolVar(&d.perTask, "tasks", false, "show each task's turnaround, counters and cost")
	flags.StringVar(&d.elfPath, "write-elf", "", "instead of running the firmware, write it to `FILE`, for pulpemu run and GDB")
	d.machine = addMachineFlags(flags)
	return d.run
}

func (d *demoFlags) run(ctx context.Context, con *console, args []string) (int, error) {
	if len(args) > 0 {
		return 0, errors.New("demo takes no arguments; to run your own firmware, see pulpemu help run")
	}
	if d.flags.Changed("write-elf") {
		return 0, d.writeELF(con)
	}
	config, err := d.machine.config()
	if err != nil {
		return 0, err
	}
	jobs, err := d.jobs()
	if err != nil {
		return 0, err
	}
	if err := d.output.open(); err != nil {
		return 0, err
	}
	defer d.output.discard()

	runs := measureAll(ctx, con, measure.Batch{Config: config, Limits: d.machine.limits()}, jobs)
	caveats := append([]string{demoIntro}, controlCaveat(runs)...)
	result := &report.Report{Title: demoTitle, Intro: strings.Join(caveats, " "), Runs: runs, Layout: report.Summary}
	if d.perTask {
		result.Layout = report.Detailed
	}
	if err := d.output.write(con, result); err != nil {
		return 0, err
	}
	if d.output.format.HasRemarks() {
		fmt.Fprintf(con.stdout, "\n%s\n", strings.Join(caveats, "\n"))
	} else {
		con.notef("%s", demoIntro)
	}
	if ctx.Err() != nil {
		return exitInterrupted, errors.New("interrupted")
	}
	return 0, countFailures(runs)
}

// jobs gives each use case under each policy, with round robin first as the base.
func (d *demoFlags) jobs() ([]measure.Job, error) {
	for _, symbol := range []string{useCaseSymbol, policySymbol} {
		if _, given := runSettings(d.machine.settings)[symbol]; given {
			return nil, fmt.Errorf("--set: the demo tries every value of %s; for one, use --write-elf and then pulpemu run", symbol)
		}
	}
	image, err := loader.Parse(firmware.Demo())
	if err != nil {
		return nil, err
	}
	if image, err = d.machine.apply(image); err != nil {
		return nil, err
	}
	var jobs []measure.Job
	for number := range demoUseCases {
		useCase := strconv.Itoa(number + 1)
		chosen, err := image.With(useCaseSymbol, useCase)
		if err != nil {
			return nil, err
		}
		for number, name := range demoPolicies() {
			policy := strconv.Itoa(number)
			jobs = append(jobs, measure.Job{
				Name:     name,
				Group:    "use case " + useCase,
				Settings: runSettings(slices.Concat(d.machine.settings, []string{useCaseSymbol + "=" + useCase, policySymbol + "=" + policy})),
				Image:    func() (*loader.Image, error) { return chosen.With(policySymbol, policy) },
			})
		}
	}
	return jobs, nil
}

// controlCaveat gives run to completion's gain on equal terms, if every run ended well.
func controlCaveat(runs []turnaround.Run) []string {
	if countFailures(runs) != nil {
		return nil
	}
	sumOfFinishes := func(run *turnaround.Run) (sum turnaround.Ticks) {
		for _, task := range run.Finished() {
			sum += task.Start + *task.Turnaround
		}
		return sum
	}
	var changes []string
	for _, group := range turnaround.Groups(runs) {
		roundRobin, control := group[0], group[len(group)-1]
		changes = append(changes, report.Percent(turnaround.Percent(sumOfFinishes(roundRobin), sumOfFinishes(control))))
	}
	return []string{
		"Turnaround counts from a task's first instruction, which flatters run to completion.",
		"With the wait before it, its changes are " + strings.Join(changes, ", ") + ".",
	}
}

func (d *demoFlags) writeELF(con *console) error {
	var err error
	d.flags.Visit(func(f *pflag.Flag) {
		if f.Name != "write-elf" {
			err = fmt.Errorf("--write-elf runs nothing, so --%s would have no effect", f.Name)
		}
	})
	if err != nil {
		return err
	}
	file, err := createOutput("--write-elf", d.elfPath)
	if err != nil {
		return err
	}
	_, _ = file.Write(firmware.Demo()) // Close reports a failure
	if err := file.Close(); err != nil {
		return err
	}
	con.notef("wrote %s; give it to pulpemu run, with --gdb 3333 to debug it", d.elfPath)
	return nil
}
