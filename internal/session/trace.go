package session

import (
	"fmt"
	"io"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/host/outfile"
	"github.com/pulpemu/pulpemu/internal/watch/trace"
	"github.com/pulpemu/pulpemu/soc"
)

// Trace writes each instruction in a range of cycles to a file; with functions, only theirs.
func Trace(path string, from, to bus.Cycle, functions []string) Feature {
	return Recording{Flag: "--trace", Path: path, Kind: outfile.Stream, Start: func(s *Session, w io.Writer) (Finish, error) {
		filter := trace.Filter{From: from, To: to}
		for _, name := range functions {
			code, err := trace.Function(s.Image, name)
			if err != nil {
				return nil, fmt.Errorf("--trace-function: %w", err)
			}
			filter.Code = append(filter.Code, code...)
		}
		tracer := trace.New(w, s.Machine, s.Accountant(), filter, s.Abort)
		s.callAt(filter.From, tracer.Watch)
		return func(soc.Stop) error {
			if tracer.Empty() {
				s.Console.Notef("--trace: no instruction that ran was selected; the run took %s cycles", grouped(uint64(s.Machine.Now())))
			}
			return tracer.Close()
		}, nil
	}}.Feature()
}
