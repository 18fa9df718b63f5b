package measure

import (
	"encoding/hex"
	"runtime/debug"

	"github.com/pulpemu/pulpemu/internal/results/turnaround"
	"github.com/pulpemu/pulpemu/soc"
)

// Version gives the tag, or the commit, that the go command stamped on the binary.
func Version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// Given is what the command line said of the machine, for the record.
type Given struct {
	// Flags are --NAME=VALUE, and Files are those that they name.
	Flags []string
	Files []turnaround.File
}

// describe gives all that decided the counts of a machine that has stopped, and
// its totals.
func describe(m *soc.Machine, stop soc.Stop, given Given) *turnaround.Machine {
	config, stats, image := m.Config(), m.Stats(), m.Image().SHA256()
	described := &turnaround.Machine{
		Model: config.Model.String(), BankConflicts: new(config.BankConflicts), ExtEvents: config.ExtEvents, Zfinx: config.Zfinx,
		Files: given.Files, Image: hex.EncodeToString(image[:]), Version: Version(), Stop: stopOf(stop.Reason),
		Cycles: uint64(stats.Cycles), Nanoseconds: stats.Time.Nanoseconds(), Counters: turnaround.CountersOf(stats.Events),
	}
	described.Record(given.Flags)
	if stop.Reason == soc.Exited {
		described.ExitCode = &stop.ExitCode
	}
	return described
}

func stopOf(reason soc.Reason) turnaround.Stop {
	switch reason {
	case soc.Exited:
		return turnaround.Exited
	case soc.CycleLimit, soc.TimeLimit, soc.StepLimit:
		return turnaround.Limit
	case soc.Fault:
		return turnaround.Fault
	}
	return turnaround.Interrupted
}
