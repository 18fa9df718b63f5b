package session

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/pulpemu/pulpemu/internal/host/outfile"
	"github.com/pulpemu/pulpemu/internal/host/partfile"
	"github.com/pulpemu/pulpemu/internal/host/pins"
	"github.com/pulpemu/pulpemu/internal/results/turnaround"
	"github.com/pulpemu/pulpemu/internal/watch/vcd"
	"github.com/pulpemu/pulpemu/soc"
	"github.com/pulpemu/pulpemu/wire"
)

// Board is what the flags put around the chip. Its files are read once, and then
// serve any number of machines.
type Board struct {
	// Pins is the file that drives the GPIO inputs, or empty.
	Pins  string
	Parts []partfile.Spec

	changes  []wire.Change
	contents [][]byte
}

// Read reads the files, and gives their record.
func (b *Board) Read() (files []turnaround.File, err error) {
	if b.Pins != "" {
		file, err := b.readPins()
		if err != nil {
			return nil, fmt.Errorf("--pins: %w", err)
		}
		files = append(files, file)
	}
	b.contents = make([][]byte, len(b.Parts))
	for i, spec := range b.Parts {
		if b.contents[i], err = spec.Read(); err != nil {
			return nil, partError(spec, err)
		}
		sum := sha256.Sum256(b.contents[i])
		flag := spec.Flag + "=" + strings.TrimSuffix(spec.Text, spec.Path) + turnaround.PathMark
		files = append(files, turnaround.NewFile(flag, spec.Path, sum[:]))
	}
	return files, nil
}

func (b *Board) readPins() (turnaround.File, error) {
	file, err := os.Open(b.Pins)
	if err != nil {
		return turnaround.File{}, err
	}
	defer file.Close()
	hash := sha256.New()
	if b.changes, err = pins.Read(io.TeeReader(file, hash)); err != nil {
		return turnaround.File{}, fmt.Errorf("%s: %w", b.Pins, err)
	}
	return turnaround.NewFile("--pins="+turnaround.PathMark, b.Pins, hash.Sum(nil)), nil
}

func partError(spec partfile.Spec, err error) error {
	return fmt.Errorf("%s %s: %w", spec.Flag, spec.Text, err)
}

// Attach gives a machine the pins, and parts of its own, as Read found them.
func (b *Board) Attach(m *soc.Machine) error {
	_, err := b.attach(m)
	return err
}

func (b *Board) attach(m *soc.Machine) (parts []*partfile.Part, err error) {
	if b.Pins != "" {
		if err := m.DrivePins(b.changes); err != nil {
			return nil, err
		}
	}
	warn := func(text string) {
		if notify := m.Config().Notify; notify != nil {
			notify("warning: " + text)
		}
	}
	parts = make([]*partfile.Part, len(b.Parts))
	for i, spec := range b.Parts {
		if parts[i], err = spec.Attach(m, b.contents[i], warn); err != nil {
			return nil, partError(spec, err)
		}
	}
	return parts, nil
}

// Feature gives the board to a session, and saves at its end the parts whose specs say so.
func (b *Board) Feature() Feature {
	saved := make([]*outfile.File, len(b.Parts))
	return Feature{
		Configure: func(s *Session) (err error) {
			if b.Pins != "" {
				err = s.Files.Protect(b.Pins)
			}
			for i := 0; i < len(b.Parts) && err == nil; i++ {
				if spec := b.Parts[i]; spec.Save {
					saved[i], err = s.Files.Create(spec.Flag, spec.Path, outfile.Report)
				} else {
					err = s.Files.Protect(spec.Path)
				}
			}
			return err
		},
		Attach: func(s *Session) (Finish, error) {
			files, err := b.Read()
			if err != nil {
				return nil, err
			}
			s.Loaded = slices.Concat(s.Loaded, files)
			parts, err := b.attach(s.Machine)
			return func(soc.Stop) error { return saveParts(parts, saved) }, err
		},
	}
}

// saveParts leaves to Run the files that it has no changes for, to be discarded.
func saveParts(parts []*partfile.Part, files []*outfile.File) (err error) {
	for i, file := range files {
		if file == nil {
			continue
		}
		if changed := parts[i].Changes(); changed != nil {
			_, _ = file.Write(changed) // Close reports a failure
			err = errors.Join(err, file.Close())
		}
	}
	return err
}

// VCD writes the wires and the running task to a file, as the run goes.
func VCD(path string) Feature {
	return Recording{Flag: "--vcd", Path: path, Kind: outfile.Stream, Reversible: true, Start: func(s *Session, w io.Writer) (Finish, error) {
		s.Limits.AtOnce = false // the wires may go on moving beside an endless loop
		recorder := vcd.Record(w, s.Machine, s.Accountant(), s.Abort)
		return func(soc.Stop) error { return recorder.Close() }, nil
	}}.Feature()
}
