package main

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/internal/results/measure"
	"github.com/pulpemu/pulpemu/internal/results/turnaround"
	"github.com/pulpemu/pulpemu/internal/watch/profile"
	"github.com/pulpemu/pulpemu/internal/watch/tasks"
	"github.com/pulpemu/pulpemu/internal/watch/timeline"
	"github.com/pulpemu/pulpemu/soc"
)

// accountant gives the session's one accountant. Call it before the machine starts.
func (s *session) accountant() *tasks.Accountant {
	if s.accounts == nil {
		s.accounts = tasks.Attach(s.machine)
	}
	return s.accounts
}

// rewindable reports whether nothing records the run in a way that cannot be taken back.
func rewindable(flags *pflag.FlagSet) bool {
	return !slices.ContainsFunc([]string{"trace", "timeline", "profile", "json"}, flags.Changed)
}

func tasksExtension(flags *pflag.FlagSet) runExtension {
	wanted := flags.Bool("tasks", false, "print each FreeRTOS task's times and events at the end")
	return runExtension{attach: func(s *session) (func(soc.Stop) error, error) {
		if !*wanted {
			return nil, nil
		}
		accountant := s.accountant()
		if !accountant.HasKernel() {
			s.con.notef("--tasks: %s has no symbol pxCurrentTCB, so only interrupts are told apart", s.path)
		}
		return func(soc.Stop) error {
			s.con.startLine()
			return accountant.Report().WriteTable(s.con.stderr)
		}, nil
	}}
}

// recording starts to record a session in a file, and gives what writes the rest of it.
type recording func(*session, *outputFile) (finish func(soc.Stop) error, err error)

// fileExtension declares a flag that names a file, which is opened before
// anything else is and closed after any stop.
func fileExtension(flags *pflag.FlagSet, name, usage string, record recording) runExtension {
	path := flags.String(name, "", usage)
	var file *outputFile
	return runExtension{
		configure: func(s *session) (err error) {
			if !flags.Changed(name) {
				return nil
			}
			if *path == "" {
				return fmt.Errorf("--%s needs a file name", name)
			}
			file, err = s.output("--"+name, *path)
			return err
		},
		attach: func(s *session) (func(soc.Stop) error, error) {
			if file == nil {
				return nil, nil
			}
			finish, err := record(s, file)
			return func(stop soc.Stop) error {
				err := finish(stop)
				return cmp.Or(file.Close(), err)
			}, err
		},
	}
}

func jsonExtension(flags *pflag.FlagSet) runExtension {
	pattern := addPatternFlag(flags)
	record := func(s *session, file *outputFile) (func(soc.Stop) error, error) {
		settings := flags.Lookup("set").Value.(pflag.SliceValue).GetSlice()
		recorder, accountant := measure.Record(s.machine, runName(s.path, settings), pattern.pattern), s.accountant()
		return func(stop soc.Stop) error {
			var accounting *turnaround.Accounting
			if accountant.HasKernel() {
				accounting = accountant.Report().Accounting()
			}
			run, notes := recorder.Finish(stop, stopError(s.machine, stop), accounting)
			for _, note := range notes {
				s.con.notef("%s", note)
			}
			run.Settings = runSettings(settings)
			return turnaround.WriteJSON(file, []turnaround.Run{run})
		}, nil
	}
	return needing(flags, "json", fileExtension(flags, "json", "write the totals and each task's results to a `FILE`, for compare and other programs", record), "pattern")
}

func timelineExtension(flags *pflag.FlagSet) runExtension {
	record := func(s *session, file *outputFile) (func(soc.Stop) error, error) {
		recorder := timeline.Record(file, filepath.Base(s.path), s.machine, s.accountant(), s.abort)
		return func(soc.Stop) error { return recorder.Close() }, nil
	}
	return fileExtension(flags, "timeline", "write tasks, interrupts and printed lines to a JSON `FILE` that Perfetto opens", record)
}

func profileExtension(flags *pflag.FlagSet) runExtension {
	record := func(s *session, file *outputFile) (func(soc.Stop) error, error) {
		profiler := profile.Start(s.machine, s.accountant())
		return func(soc.Stop) error {
			if profiler.Truncated() {
				s.con.notef("--profile: too many different call stacks; the later ones are counted without their callers")
			}
			return profiler.Finish(file, s.path)
		}, nil
	}
	return fileExtension(flags, "profile", "write cycles and events by call stack and task to a `FILE` for go tool pprof", record)
}

// needing refuses flags that mean nothing without an extension's own.
func needing(flags *pflag.FlagSet, name string, e runExtension, dependents ...string) runExtension {
	configure := e.configure
	e.configure = func(s *session) error {
		if i := slices.IndexFunc(dependents, flags.Changed); i >= 0 && !flags.Changed(name) {
			return fmt.Errorf("--%s needs --%s FILE", dependents[i], name)
		}
		return configure(s)
	}
	return e
}
