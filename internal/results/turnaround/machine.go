package turnaround

import (
	"slices"
	"strconv"
	"strings"
)

// Machine is what the emulator made a run on, and the run's totals.
type Machine struct {
	Model string `json:"model"`
	// BankConflicts is nil in results that are too old to have recorded it, or
	// anything else down to the Version.
	BankConflicts *bool `json:"bank_conflicts,omitempty"`
	ExtEvents     bool  `json:"ext_events,omitempty"`
	Zfinx         bool  `json:"zfinx,omitempty"`
	// Flags are the other flags that can change the counts, as --NAME=VALUE.
	Flags []string `json:"flags,omitempty"`
	// Files are those that the Flags name.
	Files   []File `json:"files,omitempty"`
	Image   string `json:"image_sha256,omitempty"`
	Version string `json:"pulpemu_version,omitempty"`

	Stop Stop `json:"stop"`
	// ExitCode is the firmware's, if it exited.
	ExitCode *uint32 `json:"exit_code,omitempty"`
	// Cycles and Nanoseconds are elapsed guest time, sleep included.
	Cycles      uint64   `json:"cycles"`
	Nanoseconds int64    `json:"nanoseconds"`
	Counters    Counters `json:"counters"`
}

// Stop says what ended a run.
type Stop string

// The ways in which a run ends.
const (
	Exited      Stop = "exit"
	Limit       Stop = "limit"
	Fault       Stop = "fault"
	Interrupted Stop = "interrupted"
)

// Record keeps those of the command line's machine flags that have no field of
// their own and can change the counts.
func (m *Machine) Record(args []string) {
	m.Flags = slices.DeleteFunc(slices.Clone(args), func(arg string) bool {
		return slices.Contains([]string{"--model", "--bank-conflicts", "--ext-events", "--zfinx", "--set", "--engine"}, flagName(arg))
	})
}

func flagName(arg string) string {
	name, _, _ := strings.Cut(arg, "=")
	return name
}

// Recorded says whether the results are new enough to tell more than the model.
func (m *Machine) Recorded() bool { return m.BankConflicts != nil }

// Differences gives the flags to add to the run on m, and those to take from it,
// for it to run on the same machine as base. It knows only what both recorded.
func (m *Machine) Differences(base *Machine) (add, drop []string) {
	if m.Model != base.Model {
		add = append(add, "--model="+base.Model)
	}
	if !m.Recorded() || !base.Recorded() {
		return add, nil
	}
	// Only the rtl model has conflicts, and has them unless it is told otherwise.
	if base.Model == "rtl" && (*m.BankConflicts || m.Model != base.Model) != *base.BankConflicts {
		add = append(add, "--bank-conflicts="+strconv.FormatBool(*base.BankConflicts))
	}
	limited := m.Stop == Limit || base.Stop == Limit
	have, want := m.switches(limited), base.switches(limited)
	for _, flag := range want {
		if !slices.Contains(have, flag) && !m.hasCopy(base.fileOf(flag)) {
			add = append(add, flag)
		}
	}
	for _, flag := range have {
		if !slices.Contains(want, flag) && !base.hasCopy(m.fileOf(flag)) {
			drop = append(drop, flag)
		}
	}
	return add, drop
}

// Changed gives the paths that both runs had in one flag, but with other contents.
func (m *Machine) Changed(base *Machine) (paths []string) {
	for _, f := range m.files() {
		if was := base.fileOf(f.Arg()); was != (File{}) && was.SHA256 != f.SHA256 {
			paths = append(paths, f.Path)
		}
	}
	return paths
}

// mostFlags is far more than a command line has.
const mostFlags = 100

func (m *Machine) files() []File { return m.Files[:min(len(m.Files), mostFlags)] }

// fileOf gives the zero File for a flag that names none.
func (m *Machine) fileOf(flag string) File {
	for _, f := range m.files() {
		if strings.Contains(flag, f.Path) && f.Arg() == flag {
			return f
		}
	}
	return File{}
}

// hasCopy says whether the machine had the same bytes in the same place, under any name.
func (m *Machine) hasCopy(of File) bool {
	return of.SHA256 != "" && slices.ContainsFunc(m.files(), func(f File) bool { return f.SHA256 == of.SHA256 && f.Flag == of.Flag })
}

// switches gives the flags that are off unless they are given. A limit is among
// them only if it matters.
func (m *Machine) switches(limited bool) []string {
	flags := slices.DeleteFunc(slices.Clone(m.Flags[:min(len(m.Flags), mostFlags)]), func(flag string) bool {
		return !limited && (flagName(flag) == "--max-cycles" || flagName(flag) == "--max-time")
	})
	if m.ExtEvents {
		flags = append(flags, "--ext-events")
	}
	if m.Zfinx {
		flags = append(flags, "--zfinx")
	}
	return flags
}
