package session

import (
	"fmt"
	"io"
	"path/filepath"

	"github.com/pulpemu/pulpemu/internal/watch/tasks"
	"github.com/pulpemu/pulpemu/internal/watch/timeline"
	"github.com/pulpemu/pulpemu/soc"
)

// Tasks prints each task's times and events at the end.
func Tasks() Feature {
	return Feature{Attach: func(s *Session) (Finish, error) {
		accountant := s.Accountant()
		if !accountant.HasKernel() {
			s.Console.Notef("--tasks: %s has no symbol pxCurrentTCB, so only interrupts are told apart", s.Path)
		}
		return func(soc.Stop) error { return accountant.Report().WriteTable(s.Console.Report()) }, nil
	}}
}

// Deadlines counts the responses that take too long, and tells of them at the end.
func Deadlines(deadlines tasks.Deadlines) Feature {
	return Feature{Attach: func(s *Session) (Finish, error) {
		accountant := s.Accountant()
		if !accountant.HasKernel() {
			return nil, fmt.Errorf("--deadline: %s has no symbol pxCurrentTCB, so its tasks cannot be found", s.Path)
		}
		accountant.SetDeadlines(deadlines)
		return func(soc.Stop) error {
			report := accountant.Report()
			for _, verdict := range report.Verdicts() {
				s.Console.Notef("%s", verdict)
			}
			return report.CheckDeadlines()
		}, nil
	}}
}

// Timeline writes tasks, interrupts and printed lines to a file that Perfetto opens.
func Timeline(path string) Feature {
	return Recording{Flag: "--timeline", Path: path, Start: func(s *Session, w io.Writer) (Finish, error) {
		recorder := timeline.Record(w, filepath.Base(s.Path), s.Machine, s.Accountant(), s.Abort)
		return func(soc.Stop) error { return recorder.Close() }, nil
	}}.Feature()
}
