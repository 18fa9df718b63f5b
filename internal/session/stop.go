package session

import (
	"errors"
	"fmt"
	"strings"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/watch/freertos"
	"github.com/pulpemu/pulpemu/soc"
)

// Exit statuses of pulpemu's own, as timeout(1) and the shells use them.
const (
	ExitLimit       = 124
	ExitTrouble     = 125
	ExitInterrupted = 130
)

// Explain says why and where a run ended, or is nil if the firmware exited.
func Explain(m *soc.Machine, stop soc.Stop) error {
	reason := "stopped"
	switch stop.Reason {
	case soc.Exited:
		return nil
	case soc.Fault:
		return blameTask(m, stop.Err)
	case soc.CycleLimit:
		reason = "--max-cycles reached"
	case soc.TimeLimit:
		reason = "--max-time reached"
	case soc.Cancelled:
		reason = "interrupted"
	}
	stats := m.Stats()
	if stop.Err != nil {
		return fmt.Errorf("%s early, after %s cycles (%s of guest time): %w",
			reason, grouped(uint64(stats.Cycles)), shortDuration(stats.Time), blameTask(m, stop.Err))
	}
	return fmt.Errorf("%s at %s, after %s cycles (%s of guest time)",
		reason, m.Image().Describe(stop.PC), grouped(uint64(stats.Cycles)), shortDuration(stats.Time))
}

// blameTask adds what FreeRTOS knows to the end of a run.
func blameTask(m *soc.Machine, err error) error {
	kernel, ok := freertos.Find(m.Image())
	if !ok || !kernel.SchedulerRunning(m) {
		return err
	}
	task, ok := kernel.Task(m, kernel.Current(m))
	if !ok || strings.Contains(err.Error(), fmt.Sprintf("task %q", task.Name)) {
		return err
	}
	// Most ports send a task that returns to this function, which fails an assertion.
	const ra = 1
	for _, pc := range []bus.Addr{m.PC(), bus.Addr(m.Reg(ra)) - 2} {
		if function, _ := m.Image().FunctionAt(pc); function.Name == "prvTaskExitError" {
			return fmt.Errorf("task %q returned from its function, which a task must not do; then %w", task.Name, err)
		}
	}
	return fmt.Errorf("%w; task %q was running", err, task.Name)
}

// outcome gives the exit status for a stop, and what to say about it.
func (s *Session) outcome(stop soc.Stop) (int, error) {
	err := Explain(s.Machine, stop)
	switch stop.Reason {
	case soc.Exited:
		status := s.Status(stop.ExitCode)
		if uint32(status) != stop.ExitCode {
			err = fmt.Errorf("the firmware exited with status %d (%#x)", stop.ExitCode, stop.ExitCode)
		}
		return status, err
	case soc.CycleLimit, soc.TimeLimit:
		return ExitLimit, err
	case soc.Cancelled:
		return ExitInterrupted, err
	}
	if failure := s.Console.StdoutError(); failure != nil && errors.Is(err, failure) {
		err = failure // it says all, and the machine's words would repeat it
	}
	return ExitTrouble, err
}

// ProcessStatus keeps the 8 bits that a process can exit with, but never turns
// a failure into 0.
func ProcessStatus(code uint32) int {
	if code != 0 && uint8(code) == 0 {
		return 1
	}
	return int(uint8(code))
}
