package session

import (
	"bufio"
	"io"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/host/outfile"
	"github.com/pulpemu/pulpemu/internal/watch/gvsoctrace"
	"github.com/pulpemu/pulpemu/soc"
)

// gvsocLineLimit is how much of a line GVSoC's stdout device holds back.
const gvsocLineLimit = 1023

// GVSoCTrace writes the instructions to a file in GVSoC's format, with or without their source positions.
func GVSoCTrace(path string, positions bool) Feature {
	return Recording{Flag: "--trace", Path: path, Kind: outfile.Stream, Start: func(s *Session, w io.Writer) (Finish, error) {
		out := bufio.NewWriterSize(w, 1<<16)
		s.traceAsGVSoC(out, positions)
		return func(soc.Stop) error { return out.Flush() }, nil
	}}.Feature()
}

// GVSoCTraceInOutput writes that trace to standard output, with each of the firmware's lines where it ends.
func GVSoCTraceInOutput(positions bool) Feature {
	var out *bufio.Writer
	return Feature{
		Configure: func(s *Session) error {
			out, s.Config.Stdout = bufio.NewWriter(s.Config.Stdout), io.Discard
			return nil
		},
		Attach: func(s *Session) (Finish, error) {
			s.traceAsGVSoC(out, positions)
			var printed []byte
			s.Machine.Observe(soc.Observer{Output: func(_ bus.Cycle, b byte) {
				if printed = append(printed, b); b == '\n' || len(printed) == gvsocLineLimit {
					_, _ = out.Write(printed) // the next step meets the same failure
					printed = printed[:0]
				}
			}})
			return func(soc.Stop) error {
				_, _ = out.Write(printed)
				return out.Flush()
			}, nil
		},
	}
}

func (s *Session) traceAsGVSoC(out *bufio.Writer, positions bool) {
	trace := gvsoctrace.NewWriter(out, s.Machine, positions)
	s.Machine.Observe(soc.Observer{Step: func(step *soc.Step) {
		if err := trace.Write(step); err != nil {
			s.Abort(err)
		}
	}})
}
