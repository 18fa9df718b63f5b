package session

import (
	"fmt"
	"io"
	"path/filepath"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/watch/coverage"
	"github.com/pulpemu/pulpemu/internal/watch/stacks"
	"github.com/pulpemu/pulpemu/soc"
)

// CheckStack ends the run where sp leaves its stack, and tells the accounts, if any are kept, of each task's deepest use.
func CheckStack() Feature {
	return Feature{Attach: func(s *Session) (Finish, error) {
		checker := stacks.Attach(s.Machine, func(tcb bus.Addr, used, size uint32) {
			if s.accounts != nil {
				s.accounts.NoteStack(tcb, used, size)
			}
		})
		return func(soc.Stop) error {
			if !checker.HasChecked() {
				s.Console.Notef("--check-stack: nothing was checked, as sp was never in a known stack; mark it with the symbols __stack_bottom and __stack_top")
			}
			return nil
		}, nil
	}}
}

// Coverage writes the lines, functions and branches that have run to a file in lcov's format.
func Coverage(path string) Feature {
	return Recording{Flag: "--coverage", Path: path, Start: func(s *Session, w io.Writer) (Finish, error) {
		if len(s.Image.Lines()) == 0 {
			return nil, fmt.Errorf("--coverage: %s has no source lines that can be read: build it with -g", s.Path)
		}
		recorder := coverage.Start(s.Machine)
		return func(soc.Stop) error {
			if found, missing := recorder.Locate(filepath.Dir(s.Path)); found == 0 {
				s.Console.Notef("--coverage: none of the source files is here; run genhtml where the firmware was built")
			} else if missing != 0 {
				s.Console.Notef("--coverage: %d of %d source files are not here, and are left out", missing, found+missing)
			}
			return recorder.WriteLCOV(w)
		}, nil
	}}.Feature()
}
