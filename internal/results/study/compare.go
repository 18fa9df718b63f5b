package study

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pulpemu/pulpemu/internal/results/measure"
	"github.com/pulpemu/pulpemu/internal/results/read"
	"github.com/pulpemu/pulpemu/internal/results/report"
	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

const (
	// MostDetailedRuns is how many runs fit side by side in a terminal.
	MostDetailedRuns = 4
	// mostDetailedTasks bounds the tables, which are held in memory to be aligned.
	mostDetailedTasks = 50_000
)

// Comparison is logs, saved results and firmware to set against each other.
type Comparison struct {
	// Paths may hold "-" once, for Stdin.
	Paths []string
	Stdin io.Reader
	// Labels is empty, or has GROUP/NAME or NAME for each path.
	Labels []string
	// Rank asks for a row for each run, or for each task. If it is nil, the
	// number of runs decides.
	Rank *bool
	// FirmwareFlag names a flag that was given, and means nothing without an ELF file.
	FirmwareFlag string
}

// Compare reports on the comparison.
func (s *Study) Compare(ctx context.Context, c Comparison) error {
	if len(c.Labels) > 0 && len(c.Labels) != len(c.Paths) {
		return fmt.Errorf("--label is needed once for each input, in their order: there are %d for %d", len(c.Labels), len(c.Paths))
	}
	var out files
	defer out.discard()
	if err := s.open(ctx, &out, c.Paths...); err != nil {
		return err
	}
	inputs, err := s.readInputs(ctx, c.Paths, c.Stdin)
	if err != nil {
		return err
	}
	if err := s.name(inputs, c.Labels); err != nil {
		return err
	}
	if _, err := s.Judge.Arrange(runsOf(inputs)); err != nil {
		return err
	}
	ran, err := s.runFirmware(ctx, inputs)
	if err != nil {
		return err
	}
	if len(ran) == 0 && c.FirmwareFlag != "" {
		return fmt.Errorf("--%s is for running firmware, and no input is an ELF file", c.FirmwareFlag)
	}
	runs, err := s.Judge.Arrange(runsOf(inputs))
	if err != nil {
		return err
	}
	s.matchNames(runs)
	notes, unmarked := s.Judge.Mark(runs)
	s.note(append(notes, s.Judge.LimitNotes(runs)...))
	points := !slices.ContainsFunc(runs, func(run turnaround.Run) bool { return len(run.Settings) == 0 })
	r := &report.Report{Title: "Turnaround compared", Runs: runs, By: s.Judge.Weigh(runs, points), Layout: s.layout(runs, c.Rank)}
	return s.conclude(&out, r, !slices.ContainsFunc(ran, failed), unmarked, interruption(ctx))
}

// matchNames tells of the first few runs whose tasks it renames after their base's.
func (s *Study) matchNames(runs []turnaround.Run) {
	const mostNotes = 10
	var notes []string
	for _, group := range turnaround.Groups(runs) {
		for _, run := range group[1:] {
			if note := read.MatchNames(group[0], run); note != "" && len(notes) < mostNotes {
				notes = append(notes, note)
			}
		}
	}
	s.note(notes)
}

func failed(run turnaround.Run) bool { return run.Error != "" }

// name gives every run its name and group, and each firmware a run to fill in.
func (s *Study) name(inputs []input, labels []string) error {
	uses := map[string]int{}
	for i := range inputs {
		in := &inputs[i]
		if in.image != nil {
			in.runs = []turnaround.Run{{Name: in.name, Settings: turnaround.SettingsOf(s.Settings)}}
		}
		for r := range in.runs {
			in.runs[r].RecallStarts()
			uses[in.runs[r].Group+"/"+in.runs[r].Name]++
		}
	}
	for i, in := range inputs {
		if len(labels) > 0 {
			if slices.Contains(labels[:i], labels[i]) && !strings.HasSuffix(labels[i], "/") {
				return fmt.Errorf("--label %s is given twice", labels[i])
			}
			if err := in.label(labels[i]); err != nil {
				return err
			}
		} else if run := &in.runs[0]; len(in.runs) == 1 && uses[run.Group+"/"+run.Name] > 1 {
			// Results that were saved from the same firmware at different times share a name.
			run.Name = in.name
		}
	}
	return nil
}

func (in *input) label(label string) error {
	group, name, grouped := strings.Cut(label, "/")
	if !grouped {
		group, name = "", label
	}
	switch group, name = strings.TrimSpace(group), strings.TrimSpace(name); {
	case group+name == "":
		return fmt.Errorf("--label needs GROUP/NAME or NAME for %s, not %q", in.name, label)
	case name != "" && len(in.runs) > 1:
		return fmt.Errorf("--label %s: %s holds %d runs, which cannot share a name; give GROUP/ alone", label, in.name, len(in.runs))
	}
	for i := range in.runs {
		run := &in.runs[i]
		if name == "" && run.Group != "" {
			run.Group = group + ", " + run.Group
			continue
		}
		if run.Group = group; name != "" {
			run.Name, run.Input = name, in.name
		}
	}
	return nil
}

func runsOf(inputs []input) (runs []turnaround.Run) {
	for _, in := range inputs {
		runs = append(runs, in.runs...)
	}
	return runs
}

// runFirmware fills in the run of each input that is an ELF file, and gives those.
func (s *Study) runFirmware(ctx context.Context, inputs []input) ([]turnaround.Run, error) {
	var jobs []measure.Job
	var places []*turnaround.Run
	for _, in := range inputs {
		if in.image == nil {
			continue
		}
		image, err := s.Prepare(in.image)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", in.name, err)
		}
		run := &in.runs[0]
		jobs, places = append(jobs, measure.Job{Name: run.Name, Group: run.Group, Settings: run.Settings, Image: measure.Ready(image)}), append(places, run)
	}
	runs := s.measure(ctx, jobs)
	for i, run := range runs {
		run.Input = places[i].Input
		*places[i] = run
	}
	return runs, nil
}

func (s *Study) layout(runs []turnaround.Run, rank *bool) report.Layout {
	switch {
	case rank != nil && *rank:
		return report.Ranked
	case s.Output.Format == report.CSV:
		// Programs read CSV, so its columns must not depend on the number of runs.
		return report.Detailed
	case rank == nil && slices.ContainsFunc(turnaround.Groups(runs), func(group []*turnaround.Run) bool { return len(group) > MostDetailedRuns }):
		return report.Ranked
	}
	rows := 0
	for i := range runs {
		rows += len(runs[i].Tasks) + len(runs[i].Responses)
	}
	if rows > mostDetailedTasks && s.Output.Format != report.JSON {
		s.Console.Notef("%d tasks are more than the %d that tables show, so each run has one row; --format csv has them all", rows, mostDetailedTasks)
		return report.Ranked
	}
	return report.Detailed
}
