package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/internal/results/measure"
	"github.com/pulpemu/pulpemu/internal/results/report"
	"github.com/pulpemu/pulpemu/internal/results/sweep"
	"github.com/pulpemu/pulpemu/internal/results/turnaround"
	"github.com/pulpemu/pulpemu/loader"
	"github.com/pulpemu/pulpemu/soc"
)

const (
	exitPointFailed = 1
	// maxAccountedPoints is the largest sweep that keeps each point's accounting,
	// which is ten times the size of its results.
	maxAccountedPoints = 1000
)

func sweepCommand() command {
	return command{
		name:      "sweep",
		arguments: "[flags] FIRMWARE.elf --vary SYMBOL=VALUES...",
		summary:   "Run a firmware with every combination of settings, and rank them",
		details: `
Each SYMBOL is an initialised global, as for --set. A point that fails, and Ctrl-C, leave the other
results whole. The exit status is 0, 1 if a point failed, 125 on trouble, and 130 after Ctrl-C.`,
		examples: []string{
			"pulpemu sweep firmware.elf --vary pcer_policy=0..5",
			"pulpemu sweep firmware.elf --vary pcer_policy=0,1 --vary slice=10..50:10 --html sweep.html",
			"pulpemu sweep firmware.elf --vary pcer_policy=0..5 --list --results out | parallel",
		},
		define: defineSweep,
	}
}

type sweepFlags struct {
	flags   *pflag.FlagSet
	vary    []string
	jobs    int
	output  *reportFlags
	judge   *judgeFlags
	pattern *patternFlag
	list    bool
	results string
	machine *machineFlags
}

func defineSweep(flags *pflag.FlagSet) action {
	s := &sweepFlags{flags: flags}
	flags.StringArrayVar(&s.vary, "vary", nil, "try each of `SYMBOL=VALUES`, such as n=1,2,4 or n=0..5 or n=0..100:10 (repeatable)")
	flags.IntVarP(&s.jobs, "jobs", "j", 0, "run `N` points at a time, instead of one for each core")
	s.output, s.judge, s.pattern = addReportFlags(flags), addJudgeFlags(flags), addPatternFlag(flags)
	flags.BoolVar(&s.list, "list", false, "run nothing, but print a shell command for each point")
	flags.StringVar(&s.results, "results", ".", "the `DIRECTORY` in which the commands of --list save their JSON")
	s.machine = addMachineFlags(flags)
	return s.run
}

func (s *sweepFlags) run(ctx context.Context, con *console, args []string) (int, error) {
	if err := s.check(args); err != nil {
		return 0, err
	}
	config, err := s.machine.config()
	if err != nil {
		return 0, err
	}
	path := args[0]
	image, err := s.machine.load(path)
	if err != nil {
		return 0, err
	}
	points, err := s.points(image)
	if err != nil {
		return 0, err
	}
	// What no point can run is said once, and before any is sent to a cluster.
	m, err := soc.New(image, config)
	if err != nil {
		return 0, fmt.Errorf("%s: %w", path, err)
	}
	m.Close()
	if s.list {
		return 0, s.printCommands(con, path, points)
	}
	if err := s.output.open(path); err != nil {
		return 0, err
	}
	defer s.output.discard()

	batch := measure.Batch{Config: config, Limits: s.machine.limits(), Pattern: s.pattern.pattern, Workers: s.jobs}
	batch.Finished = func(run *turnaround.Run) {
		if s.judge.excuse(run); len(points) > maxAccountedPoints {
			run.Accounting = nil
		}
	}
	return s.report(ctx, con, path, measureAll(ctx, con, batch, s.jobsFor(path, image, points)))
}

func (s *sweepFlags) check(args []string) error {
	switch {
	case len(args) != 1:
		return fmt.Errorf("sweep needs one firmware file, and has %d; see pulpemu help sweep", len(args))
	case len(s.vary) == 0:
		return errors.New("sweep needs something to vary, such as --vary pcer_policy=0..5")
	case s.jobs < 0:
		return errors.New("--jobs cannot be negative")
	case !s.list && s.flags.Changed("results"):
		return errors.New("--results is for --list; to save a sweep, use --format json")
	}
	for _, name := range []string{"jobs", "format", "html", "by", "allow-limit"} {
		if s.list && s.flags.Changed(name) {
			return fmt.Errorf("--list runs nothing, so --%s does not apply: give it to what runs or merges the points", name)
		}
	}
	return nil
}

// points tries every value on the image, so that a slip costs no run.
func (s *sweepFlags) points(image *loader.Image) ([]sweep.Point, error) {
	fixed := runSettings(s.machine.settings)
	var axes []sweep.Axis
	for _, text := range s.vary {
		axis, err := sweep.ParseAxis(text)
		if err != nil {
			return nil, fmt.Errorf("--vary %s: %w", text, err)
		}
		if _, both := fixed[axis.Symbol]; both {
			return nil, fmt.Errorf("%s has both --set and --vary", axis.Symbol)
		}
		axes = append(axes, axis)
	}
	points, err := sweep.Points(axes)
	if err != nil {
		return nil, fmt.Errorf("--vary: %w", err)
	}
	for _, axis := range axes {
		for _, value := range axis.Values {
			if _, err := image.With(axis.Symbol, value); err != nil {
				return nil, fmt.Errorf("--vary: %w", err)
			}
		}
	}
	return points, nil
}

func (s *sweepFlags) jobsFor(path string, image *loader.Image, points []sweep.Point) []measure.Job {
	jobs := make([]measure.Job, len(points))
	for i, point := range points {
		settings := slices.Concat(s.machine.settings, point.Strings())
		jobs[i] = measure.Job{Name: runName(path, settings), Settings: runSettings(settings), Image: func() (*loader.Image, error) {
			return (&machineFlags{settings: point.Strings()}).apply(image)
		}}
	}
	return jobs
}

func (s *sweepFlags) report(ctx context.Context, con *console, path string, runs []turnaround.Run) (int, error) {
	points := len(runs)
	runs = slices.DeleteFunc(runs, func(run turnaround.Run) bool {
		return run.Error == measure.NotStarted || run.Machine != nil && run.Machine.Stop == turnaround.Interrupted
	})
	by := s.judge.sweepMetric(runs)
	requireFigure(runs, by)
	ranked := make([]turnaround.Run, 0, len(runs))
	for _, group := range turnaround.Groups(runs) {
		for _, run := range by.Rank(group) {
			ranked = append(ranked, *run)
		}
	}
	r := report.Report{Title: "Sweep of " + filepath.Base(path), Runs: ranked, Layout: report.Ranked, By: by}
	var interrupted error
	if len(runs) < points && ctx.Err() != nil {
		r.Intro = fmt.Sprintf("Interrupted: %d of %d points ran.", len(runs), points)
		interrupted = interruptedError{fmt.Sprintf("sweeping: %d of %d points ran", len(runs), points)}
	}
	if err := errors.Join(s.output.write(con, &r), interrupted); err != nil {
		return 0, err
	}
	if err := countFailures(runs); err != nil {
		return exitPointFailed, err
	}
	return 0, nil
}
