package session

import (
	"fmt"
	"io"

	"github.com/pulpemu/pulpemu/internal/host/outfile"
	"github.com/pulpemu/pulpemu/soc"
)

// Recording is a feature that writes a file, which is opened before the
// machine exists and closed after any stop.
type Recording struct {
	// Flag, such as "--json", names the file in messages.
	Flag, Path string
	Kind       outfile.Kind
	// Reversible says that a debugger may run backwards without making the file wrong.
	Reversible bool
	// Start begins to record, and gives what writes the rest. The writer is not buffered.
	Start func(*Session, io.Writer) (Finish, error)
}

// Feature gives the recording as a feature.
func (r Recording) Feature() Feature {
	var file *outfile.File
	return Feature{
		Configure: func(s *Session) (err error) {
			switch r.Path {
			case "":
				return fmt.Errorf("%s needs a file name", r.Flag)
			case "-":
				return fmt.Errorf("%s needs a file name: standard output is the firmware's", r.Flag)
			}
			if !r.Reversible {
				s.irreversible = append(s.irreversible, r.Flag)
			}
			file, err = s.Files.Create(r.Flag, r.Path, r.Kind)
			return err
		},
		Attach: func(s *Session) (Finish, error) {
			finish, err := r.Start(s, file)
			return func(stop soc.Stop) error {
				if err := finish(stop); err != nil {
					return err // Run discards the file
				}
				if r.Kind != outfile.Results || stop.Reason != soc.Cancelled {
					return file.Close()
				}
				note, err := file.CloseCutShort()
				if note != "" {
					s.Console.Notef("%s", note)
				}
				return err
			}, err
		},
	}
}
