// Package study does the work of compare, sweep and demo: it reads or makes
// runs, has them judged, and writes the report.
package study

import (
	"context"
	"errors"
	"io"

	"github.com/pulpemu/pulpemu/internal/results/judge"
	"github.com/pulpemu/pulpemu/internal/results/measure"
	"github.com/pulpemu/pulpemu/internal/results/report"
	"github.com/pulpemu/pulpemu/loader"
)

// Console shows a study's messages.
type Console interface {
	Notef(format string, args ...any)
	// Progressf shows a passing line, if HasProgress.
	Progressf(format string, args ...any)
	HasProgress() bool
	ClearProgress()
}

// Study is what the three commands share.
type Study struct {
	Console Console
	Stdout  io.Writer
	Output  Output
	Judge   judge.Judge

	// Batch says how firmware is run. The study sets its Notify and Finished.
	Batch measure.Batch
	// Prepare adds to every firmware the SYMBOL=VALUE Settings, and what else the flags load.
	Prepare  func(*loader.Image) (*loader.Image, error)
	Settings []string
	// Inputs are files that no output may replace.
	Inputs []string
}

// interrupted is a context.Canceled that says what was cut off.
type interrupted string

func (e interrupted) Error() string { return string(e) }
func (interrupted) Unwrap() error   { return context.Canceled }

func interruption(ctx context.Context) error {
	if ctx.Err() != nil {
		return interrupted("interrupted")
	}
	return nil
}

func (s *Study) note(notes []string) {
	for _, note := range notes {
		s.Console.Notef("%s", note)
	}
}

// conclude writes the report, and gives the worst that there is to say of it:
// trouble, an interruption, failed runs or a broken gate.
func (s *Study) conclude(out *files, r *report.Report, whole bool, trouble, cutOff error) error {
	r.OwnUnit = s.Batch.Pattern != nil
	if err := errors.Join(s.write(out, r, whole && trouble == nil && cutOff == nil), trouble, cutOff); err != nil {
		return err
	}
	if err := judge.Failures(r.Runs); err != nil {
		return err
	}
	notes, err := s.Judge.Gate(r.Runs, r.By)
	s.note(notes)
	return err
}
