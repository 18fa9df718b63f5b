package study

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/pulpemu/pulpemu/internal/host/outfile"
	"github.com/pulpemu/pulpemu/internal/results/report"
)

// Output says how to print the report, and which files to write beside it.
type Output struct {
	Format report.Format
	Colour bool
	// Page is a file for the HTML page, and Charts a directory for the SVG files.
	Page, Charts string
}

// files are those of the Output.
type files struct {
	outfile.Set
	page *outfile.File
	// made is the directory of the charts, if it was not there before.
	made string
}

// open claims the files before the work starts. Defer discard, even on an error.
func (s *Study) open(ctx context.Context, out *files, inputs ...string) (err error) {
	out.Pattern, out.Interrupted = s.Batch.Pattern, ctx.Done()
	if err := out.Protect(slices.Concat(inputs, s.Inputs)...); err != nil {
		return err
	}
	if directory := s.Output.Charts; directory != "" {
		if _, err := os.Lstat(directory); err != nil {
			out.made = directory
		}
		if err := makeDirectory("--svg", directory); err != nil {
			return err
		}
		// The charts' names depend on the results, so any name must do for the trial.
		var trial outfile.Set
		_, err := trial.Create("--svg", filepath.Join(directory, "chart.svg"), outfile.Report)
		if trial.Discard(); err != nil {
			return err
		}
	}
	if s.Output.Page != "" {
		out.page, err = out.Create("--html", s.Output.Page, outfile.Report)
	}
	return err
}

func makeDirectory(flag, path string) error {
	if err := os.MkdirAll(path, 0o777); err != nil {
		return fmt.Errorf("%s: %w", flag, outfile.WriteError(path, err))
	}
	return nil
}

func (f *files) discard() {
	if f.Discard(); f.made != "" {
		_ = os.Remove(f.made) // only if it is empty
	}
}

// write prints the report and writes its files. If one fails, the others are
// kept. A report that is not whole replaces no earlier file.
func (s *Study) write(out *files, r *report.Report, whole bool) error {
	problems := []error{s.writePage(out, r, whole), s.writeCharts(out, r, whole), r.Write(s.Stdout, s.Output.Format, s.Output.Colour)}
	s.note(r.RemarksBeside(s.Output.Format))
	return errors.Join(problems...)
}

func (s *Study) writePage(out *files, r *report.Report, whole bool) error {
	if out.page == nil {
		return nil
	}
	if err := r.WriteHTML(out.page); err != nil {
		return err
	}
	if whole {
		return out.page.Close()
	}
	note, err := out.page.CloseCutShort()
	if note != "" {
		s.Console.Notef("%s", note)
	}
	return err
}

func (s *Study) writeCharts(out *files, r *report.Report, whole bool) error {
	if s.Output.Charts == "" {
		return nil
	}
	if !whole {
		s.Console.Notef("--svg: the results are not whole, so no chart is written to %s", s.Output.Charts)
		return nil
	}
	// All are written before any takes its place, so that they are of one report.
	var drafts []*outfile.File
	for _, chart := range r.Charts() {
		file, err := out.Create("--svg", filepath.Join(s.Output.Charts, chart.Name+".svg"), outfile.Report)
		if err != nil {
			return err
		}
		if _, err := io.WriteString(file, chart.SVG()); err != nil {
			return err
		}
		drafts = append(drafts, file)
	}
	for _, file := range drafts {
		if err := file.Close(); err != nil {
			return err
		}
	}
	return nil
}
