package session

import (
	"io"

	"github.com/pulpemu/pulpemu/internal/host/outfile"
	"github.com/pulpemu/pulpemu/internal/results/measure"
	"github.com/pulpemu/pulpemu/internal/results/read"
	"github.com/pulpemu/pulpemu/internal/results/turnaround"
	"github.com/pulpemu/pulpemu/soc"
)

// JSON saves the run's result with the SYMBOL=VALUE settings and the machine flags
// that were given. The pattern may be nil.
func JSON(path string, settings, flags []string, pattern *read.Pattern) Feature {
	recording := Recording{Flag: "--json", Path: path, Kind: outfile.Results, Start: func(s *Session, w io.Writer) (Finish, error) {
		recorder := measure.Record(s.Machine, s.Accountant(), measure.Given{Flags: flags, Files: s.Loaded}, pattern)
		return func(stop soc.Stop) error {
			run, notes := recorder.Finish(stop, Explain(s.Machine, stop))
			for _, note := range notes {
				s.Console.Notef("%s", note)
			}
			run.Name, run.Settings = turnaround.RunName(s.Path, settings), turnaround.SettingsOf(settings)
			return turnaround.WriteJSON(w, []turnaround.Run{run})
		}, nil
	}}.Feature()
	return Feature{Attach: recording.Attach, Configure: func(s *Session) error {
		s.Files.Pattern = pattern
		return recording.Configure(s)
	}}
}
