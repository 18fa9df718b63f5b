package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/internal/results/judge"
	"github.com/pulpemu/pulpemu/internal/results/measure"
	"github.com/pulpemu/pulpemu/internal/results/study"
	"github.com/pulpemu/pulpemu/internal/results/turnaround"
	"github.com/pulpemu/pulpemu/internal/session"
	"github.com/pulpemu/pulpemu/internal/watch/tasks"
)

// studyFlags are those that demo, compare and sweep share. Each declares the
// groups that it has.
type studyFlags struct {
	flags     *pflag.FlagSet
	output    study.Output
	judge     judge.Judge
	pattern   patternFlag
	machine   *machineFlags
	board     func() (*session.Board, error)
	deadlines *tasks.Deadlines
}

func (f *studyFlags) addOutput() {
	f.flags.Var(&f.output.Format, "format", "print the results as `table|csv|json|markdown|latex`")
	f.flags.StringVar(&f.output.Page, "html", "", "also write a page with charts, which works offline, to `FILE`")
	f.flags.StringVar(&f.output.Charts, "svg", "", "also write each chart as a file in a `DIRECTORY`")
	heading(f.flags, "Output")
}

func (f *studyFlags) addJudge() {
	f.flags.StringVar(&f.judge.Base, "base", "", "count changes from the run of this `NAME` or with these settings, in each group")
	f.flags.StringSliceVar(&f.judge.Critical, "critical", nil, "mark the tasks that the scheduler is meant to favour, and total both classes: `TASK,...`")
	f.deadlines = addDeadlineFlag(f.flags)
	f.flags.Var(&f.judge.By, "by", "the figure that ranks and gates: `"+judge.Figures+"`")
	f.flags.Var(&f.judge.Over, "fail-over", "exit with 1 if a run's figure is more than `PERCENT` above the base's")
	f.flags.Var(&f.judge.Above, "fail-above", "exit with 1 if a run's figure is above a `VALUE`, such as 0 misses or 250us")
	f.flags.BoolVar(&f.judge.AllowLimit, "allow-limit", false, "count a run that --max-cycles or --max-time ended, for firmware that never exits")
	heading(f.flags, "Judging")
}

func (f *studyFlags) addMachine() {
	f.machine = addMachineFlags(f.flags)
	heading(f.flags, "Machine")
}

func (f *studyFlags) addBoard() {
	f.board = addBoardFlags(f.flags, false)
	heading(f.flags, "Board")
}

func (f *studyFlags) study(con *console) (*study.Study, error) {
	if f.flags.Changed("svg") && f.output.Charts == "" {
		return nil, errors.New("--svg needs a directory")
	}
	config, err := f.machine.config()
	if err != nil {
		return nil, err
	}
	f.output.Colour = con.colour
	s := &study.Study{
		Console: sessionConsole{con}, Stdout: con.stdout, Output: f.output, Judge: f.judge,
		Settings: f.machine.additions.Settings, Prepare: f.machine.additions.Apply,
		Batch: measure.Batch{
			Config: config, Limits: f.machine.limits(), Pattern: f.pattern.pattern, Explain: session.Explain,
			Given: measure.Given{Flags: givenMachineFlags(f.flags)},
		},
	}
	if f.deadlines != nil {
		s.Batch.Deadlines = *f.deadlines
	}
	if err := f.judge.Check(); err != nil {
		return nil, err
	}
	return s, f.readFiles(s)
}

// readFiles reads those that the flags name, once for all the study's runs.
func (f *studyFlags) readFiles(s *study.Study) (err error) {
	board := &session.Board{}
	if f.board != nil {
		if board, err = f.board(); err != nil {
			return err
		}
	}
	if err := f.machine.additions.Read(); err != nil {
		return err
	}
	files, err := board.Read()
	files = slices.Concat(f.machine.additions.Files, files)
	s.Batch.Board, s.Batch.Given.Files, s.Inputs = board.Attach, files, turnaround.Paths(files)
	return err
}

// visitMachineFlags visits the given flags that describe the machine or its board.
func visitMachineFlags(flags *pflag.FlagSet, visit func(*pflag.Flag)) {
	machine := pflag.NewFlagSet("", pflag.ContinueOnError)
	addMachineFlags(machine)
	addBoardFlags(machine, true)
	flags.Visit(func(f *pflag.Flag) {
		if machine.Lookup(f.Name) != nil {
			visit(f)
		}
	})
}

// givenMachineFlags gives those that differ from their defaults, as --NAME=VALUE.
func givenMachineFlags(flags *pflag.FlagSet) (args []string) {
	visitMachineFlags(flags, func(f *pflag.Flag) {
		values := []string{f.Value.String()}
		if list, ok := f.Value.(pflag.SliceValue); ok {
			values = list.GetSlice()
		}
		for _, value := range values {
			if value != f.DefValue {
				args = append(args, fmt.Sprintf("--%s=%s", f.Name, value))
			}
		}
	})
	return args
}
