package session

import (
	"io"

	"github.com/pulpemu/pulpemu/internal/watch/profile"
	"github.com/pulpemu/pulpemu/soc"
)

// Profile writes cycles and events by call stack and task to a file for pprof.
func Profile(path string) Feature {
	return Recording{Flag: "--profile", Path: path, Start: func(s *Session, w io.Writer) (Finish, error) {
		profiler := profile.Start(s.Machine, s.Accountant())
		return func(soc.Stop) error {
			if profiler.Truncated() {
				s.Console.Notef("--profile: too many different call stacks; the later ones are counted without their callers")
			}
			return profiler.Finish(w, s.Path)
		}, nil
	}}.Feature()
}
