// Package outfile writes the files that flags name, and loses none of the user's.
package outfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/pulpemu/pulpemu/internal/host/stall"
	"github.com/pulpemu/pulpemu/internal/results/read"
)

// Kind says when a file takes the place of an earlier one, and of which.
type Kind uint8

// The kinds. None replaces an input, results or a firmware, except as stated.
const (
	// Report takes its place only when it is whole: a page, a profile, a timeline.
	Report Kind = iota
	// Results is a Report that may replace pulpemu's JSON.
	Results
	// Demo is a Report that may replace the demo's ELF file.
	Demo
	// Stream is written in place as the run goes, since its beginning is valid
	// alone: a trace, a VCD. If it cannot be written in full, its whole lines stay.
	Stream
	// Log is a Stream of the firmware's bytes, which may replace an earlier log.
	Log
)

// Set is the files of one command. Its zero value is ready for use.
type Set struct {
	// Pattern is the user's form of a result line, if there is one.
	Pattern *read.Pattern
	// Interrupted, once closed, lets writes give up on a pipe that nobody reads.
	Interrupted <-chan struct{}

	inputs []string
	files  []*File
}

// Protect names files that the command reads, before or after Create. It fails
// if one of them is also an output.
func (s *Set) Protect(inputs ...string) error {
	s.inputs = append(s.inputs, inputs...)
	for _, f := range s.files {
		if slices.ContainsFunc(inputs, f.takesPlaceOf) {
			return f.inUse()
		}
	}
	return nil
}

// Create claims the file that a flag, such as "--json", names. Call it before the
// work starts, so that a bad path costs no run; the old contents stay for now.
func (s *Set) Create(flag, path string, kind Kind) (*File, error) {
	if path == "" {
		return nil, fmt.Errorf("%s needs a file name", flag)
	}
	f := &File{flag: flag, name: path, place: resolve(path), kind: kind}
	if slices.ContainsFunc(s.inputs, f.takesPlaceOf) ||
		slices.ContainsFunc(s.files, func(other *File) bool { return f.takesPlaceOf(other.name) }) {
		return nil, f.inUse()
	}
	if f.standard = standardStream(path); f.standard == nil {
		if what := precious(path, kind, s.Pattern); what != "" {
			return nil, fmt.Errorf("%s: will not replace %s, which %s; give another name, or remove it first", flag, path, what)
		}
	}
	if err := f.open(); err != nil {
		return nil, fmt.Errorf("%s: %w", flag, WriteError(path, err))
	}
	f.writer = stall.Abandon(f.out, s.Interrupted)
	s.files = append(s.files, f)
	return f, nil
}

// Discard discards every file that has not been closed. Defer it.
func (s *Set) Discard() {
	for _, f := range s.files {
		f.Discard()
	}
}

// WriteError says that a file cannot be written, and names it once.
func WriteError(name string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot write %s: %w", name, err)
}

func (f *File) inUse() error {
	return fmt.Errorf("%s: %s is already in use as another file of this command", f.flag, f.name)
}

// takesPlaceOf is false for a device, which any number of flags may name.
func (f *File) takesPlaceOf(other string) bool {
	mine, err := os.Stat(f.name)
	if err != nil {
		return f.place == resolve(other)
	}
	theirs, err := os.Stat(other)
	return err == nil && mine.Mode().IsRegular() && os.SameFile(mine, theirs)
}

// resolve follows symbolic links, even to a file that is not there yet.
func resolve(path string) string {
	const mostLinks = 40
	for range mostLinks {
		dir, base := filepath.Split(path)
		dir, err := filepath.EvalSymlinks(dir + ".")
		if err != nil {
			return path
		}
		path = filepath.Join(dir, base)
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if path = target; !filepath.IsAbs(target) {
			path = dir + string(filepath.Separator) + target
		}
	}
	if absolute, err := filepath.Abs(path); err == nil {
		return absolute
	}
	return path
}

// standardStream gives the stream that the shell has redirected to the path.
// Opening that file again would cut off what the stream has written.
func standardStream(path string) *os.File {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		for _, stream := range []*os.File{os.Stdout, os.Stderr} {
			if open, err := stream.Stat(); err == nil && os.SameFile(info, open) {
				return stream
			}
		}
	}
	return nil
}
