package study

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/pulpemu/pulpemu/internal/results/measure"
	"github.com/pulpemu/pulpemu/internal/results/report"
	"github.com/pulpemu/pulpemu/internal/results/sweep"
	"github.com/pulpemu/pulpemu/internal/results/turnaround"
	"github.com/pulpemu/pulpemu/loader"
)

// Sweep is a firmware and the points at which to run it.
type Sweep struct {
	*Study
	path   string
	image  *loader.Image
	points []sweep.Point
}

// PlanSweep checks all that it can, so that a slip costs no run and sends
// nothing to a cluster. The image is prepared and its file is among the Inputs.
// Each of vary is SYMBOL=VALUES.
func (s *Study) PlanSweep(ctx context.Context, path string, image *loader.Image, vary []string) (*Sweep, error) {
	axes, err := s.axes(vary)
	if err != nil {
		return nil, err
	}
	points, err := sweep.Points(axes)
	if err != nil {
		return nil, fmt.Errorf("--vary: %w", err)
	}
	for _, axis := range axes {
		for _, value := range axis.Telling() {
			if err := interruption(ctx); err != nil {
				return nil, err
			}
			if _, err := image.With(axis.Symbol, value); err != nil {
				return nil, fmt.Errorf("--vary: %w", err)
			}
		}
	}
	m, err := s.Batch.NewMachine(image, nil)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	m.Close()
	return &Sweep{s, path, image, points}, nil
}

func (s *Study) axes(vary []string) (axes []sweep.Axis, err error) {
	fixed := turnaround.SettingsOf(s.Settings)
	for _, text := range vary {
		axis, err := sweep.ParseAxis(text)
		if err != nil {
			return nil, fmt.Errorf("--vary %s: %w", text, err)
		}
		if _, both := fixed[axis.Symbol]; both {
			return nil, fmt.Errorf("%s has both --set and --vary", axis.Symbol)
		}
		axes = append(axes, axis)
	}
	return axes, nil
}

// Run runs the points and reports on them, or on those that finished.
func (s *Sweep) Run(ctx context.Context) error {
	jobs, err := s.jobs()
	if err != nil {
		return err
	}
	var out files
	defer out.discard()
	if err := s.open(ctx, &out); err != nil {
		return err
	}
	runs := slices.DeleteFunc(s.measure(ctx, jobs), func(run turnaround.Run) bool {
		return run.Error == measure.NotStarted || run.Machine != nil && run.Machine.Stop == turnaround.Interrupted
	})
	notes, unmarked := s.Judge.Mark(runs)
	s.note(append(notes, s.Judge.LimitNotes(runs)...))
	by := s.Judge.Weigh(runs, true)
	r := &report.Report{Title: "Sweep of " + filepath.Base(s.path), Runs: s.Judge.Rank(runs, by), Layout: report.Ranked, By: by}
	var cutOff error
	if len(runs) < len(jobs) && ctx.Err() != nil {
		r.Intro = fmt.Sprintf("Interrupted: %d of %d points ran.", len(runs), len(jobs))
		cutOff = interrupted(fmt.Sprintf("interrupted while sweeping: %d of %d points ran", len(runs), len(jobs)))
	}
	return s.conclude(&out, r, slices.ContainsFunc(runs, func(run turnaround.Run) bool { return !failed(run) }), unmarked, cutOff)
}

// jobs has each group's base first, so that it runs before the others.
func (s *Sweep) jobs() ([]measure.Job, error) {
	planned := make([]turnaround.Run, len(s.points))
	for i, point := range s.points {
		settings := slices.Concat(s.Settings, point.Strings())
		planned[i] = turnaround.Run{Name: turnaround.RunName(s.path, settings), Settings: turnaround.SettingsOf(settings)}
	}
	planned, err := s.Judge.Arrange(planned)
	jobs := make([]measure.Job, len(planned))
	for i, run := range planned {
		jobs[i] = measure.Job{Name: run.Name, Group: run.Group, Settings: run.Settings, Image: s.imageWith(run.Settings)}
	}
	return jobs, err
}

func (s *Sweep) imageWith(settings turnaround.Settings) func() (*loader.Image, error) {
	return func() (image *loader.Image, err error) {
		image = s.image
		for _, varied := range s.points[0] {
			if image, err = image.With(varied.Symbol, settings[varied.Symbol]); err != nil {
				return nil, err
			}
		}
		return image, nil
	}
}
