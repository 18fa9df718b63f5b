package session

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/pulpemu/pulpemu/internal/host/outfile"
	"github.com/pulpemu/pulpemu/internal/host/partfile"
	"github.com/pulpemu/pulpemu/internal/host/pins"
	"github.com/pulpemu/pulpemu/internal/watch/vcd"
	"github.com/pulpemu/pulpemu/soc"
)

// Pins drives the GPIO inputs from a file.
func Pins(path string) Feature {
	return Feature{
		Configure: func(s *Session) error {
			if path == "" {
				return errors.New("--pins needs a file name")
			}
			return s.Files.Protect(path)
		},
		Attach: func(s *Session) (Finish, error) {
			file, err := os.Open(path)
			if err != nil {
				return nil, fmt.Errorf("--pins: %w", err)
			}
			defer file.Close()
			changes, err := pins.Read(file)
			if err != nil {
				return nil, fmt.Errorf("--pins: %s: %w", path, err)
			}
			return nil, s.Machine.DrivePins(changes)
		},
	}
}

// Part attaches a part to a bus, and saves it at the end if its spec says so.
func Part(spec partfile.Spec) Feature {
	var file *outfile.File
	return Feature{
		Configure: func(s *Session) (err error) {
			if !spec.Save {
				return s.Files.Protect(spec.Path)
			}
			file, err = s.Files.Create(spec.Flag, spec.Path, outfile.Report)
			return err
		},
		Attach: func(s *Session) (Finish, error) {
			part, err := spec.Attach(s.Machine, func(text string) { s.Console.Notef("warning: %s", text) })
			if err != nil {
				return nil, fmt.Errorf("%s %s: %w", spec.Flag, spec.Text, err)
			}
			if !spec.Save {
				return nil, nil
			}
			return func(soc.Stop) error {
				changed := part.Changes()
				if changed == nil {
					return nil // Run discards the file
				}
				_, _ = file.Write(changed) // Close reports a failure
				return file.Close()
			}, nil
		},
	}
}

// VCD writes the wires and the running task to a file, as the run goes.
func VCD(path string) Feature {
	return Recording{Flag: "--vcd", Path: path, Kind: outfile.Stream, Reversible: true, Start: func(s *Session, w io.Writer) (Finish, error) {
		s.Limits.AtOnce = false // the wires may go on moving beside an endless loop
		recorder := vcd.Record(w, s.Machine, s.Accountant(), s.Abort)
		return func(soc.Stop) error { return recorder.Close() }, nil
	}}.Feature()
}
