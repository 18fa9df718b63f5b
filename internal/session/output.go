package session

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/pulpemu/pulpemu/soc"
)

// Files opens the files that flags name.
type Files interface {
	Create(flag, path string, keepLines bool, inUse ...string) (File, error)
	CheckNotInUse(flag, path string, inUse ...string) error
}

// File is an output that Discard leaves as it was found, if nothing has been written.
type File interface {
	io.WriteCloser
	Discard()
}

type output struct {
	path string
	file File
}

// Recording is a feature that writes a file, which is opened before the
// machine exists and closed after any stop.
type Recording struct {
	// Flag, such as "--json", names the file in messages.
	Flag, Path string
	// KeepLines keeps the whole lines of a file that cannot be written in full.
	KeepLines bool
	// Reversible says that a debugger may run backwards without making the file wrong.
	Reversible bool
	// Start begins to record, and gives what writes the rest. The writer is not buffered.
	Start func(*Session, io.Writer) (Finish, error)
}

// Feature gives the recording as a feature.
func (r Recording) Feature() Feature {
	var file File
	return Feature{
		Configure: func(s *Session) (err error) {
			if !r.Reversible {
				s.irreversible = append(s.irreversible, r.Flag)
			}
			file, err = s.create(r)
			return err
		},
		Attach: func(s *Session) (Finish, error) {
			finish, err := r.Start(s, file)
			return func(stop soc.Stop) error {
				err := finish(stop)
				return cmp.Or(file.Close(), err)
			}, err
		},
	}
}

func (s *Session) inputs() []string { return append([]string{s.Path}, s.Inputs...) }

func (s *Session) create(r Recording) (File, error) {
	switch r.Path {
	case "":
		return nil, fmt.Errorf("%s needs a file name", r.Flag)
	case "-":
		return nil, fmt.Errorf("%s needs a file name: standard output is the firmware's", r.Flag)
	}
	inUse := s.inputs()
	if uartFile, ok := strings.CutPrefix(s.UART, "file:"); ok {
		inUse = append(inUse, uartFile)
	}
	for _, o := range s.outputs {
		inUse = append(inUse, o.path)
	}
	file, err := s.Files.Create(r.Flag, r.Path, r.KeepLines, inUse...)
	if err == nil {
		s.outputs = append(s.outputs, output{r.Path, file})
	}
	return file, err
}

// discardOutputs sees to it that a session which never starts leaves its files untouched.
func (s *Session) discardOutputs() {
	for _, o := range s.outputs {
		o.file.Discard()
	}
}
