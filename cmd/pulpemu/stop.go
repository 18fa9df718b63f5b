package main

import (
	"errors"
	"fmt"

	"github.com/pulpemu/pulpemu/soc"
)

// stopError says why and where a run ended, or is nil if the firmware exited.
func stopError(m *soc.Machine, stop soc.Stop) error {
	reason := "stopped"
	switch stop.Reason {
	case soc.Exited:
		return nil
	case soc.Fault:
		return stop.Err
	case soc.CycleLimit:
		reason = "--max-cycles reached"
	case soc.TimeLimit:
		reason = "--max-time reached"
	case soc.Cancelled:
		reason = "interrupted"
	}
	stats := m.Stats()
	return fmt.Errorf("%s at %s, after %s cycles (%s of guest time)",
		reason, m.Image().Describe(stop.PC), grouped(uint64(stats.Cycles)), shortDuration(stats.Time))
}

// outcome gives the exit status for a stop, and what to say about it.
func (s *session) outcome(stop soc.Stop) (int, error) {
	err := stopError(s.machine, stop)
	switch stop.Reason {
	case soc.Exited:
		status := s.status(stop.ExitCode)
		if uint32(status) != stop.ExitCode {
			err = fmt.Errorf("the firmware exited with status %d (%#x)", stop.ExitCode, stop.ExitCode)
		}
		return status, err
	case soc.CycleLimit, soc.TimeLimit:
		return exitLimit, err
	case soc.Cancelled:
		return exitInterrupted, err
	}
	if failure := s.con.stdoutError(); failure != nil && errors.Is(err, failure) {
		err = failure // it says all, and the machine's words would repeat it
	}
	return exitTrouble, err
}

// processStatus keeps the 8 bits that a process can exit with, but never turns
// a failure into 0.
func processStatus(code uint32) int {
	if code != 0 && uint8(code) == 0 {
		return 1
	}
	return int(uint8(code))
}
