package session

import (
	"context"
	"time"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/soc"
)

// runFree runs the machine to its end, with a progress line on a terminal.
func (s *Session) runFree(ctx context.Context) (soc.Stop, error) {
	if !s.Console.HasProgress() {
		return s.Machine.Run(ctx, s.Limits), nil
	}
	const period = 250 * time.Millisecond
	for {
		before, started := s.Machine.Stats(), time.Now()
		slice, cancel := context.WithTimeout(ctx, period)
		stop := s.Machine.Run(slice, s.Limits)
		cancel()
		if stop.Reason != soc.Cancelled || ctx.Err() != nil {
			return stop, nil
		}
		now := s.Machine.Stats()
		s.Console.Progressf("pulpemu: %.2f s of guest time, %s cycles, %.0f MIPS", now.Time.Seconds(), grouped(uint64(now.Cycles)),
			mips(now.Events[csr.Instr]-before.Events[csr.Instr], time.Since(started)))
	}
}

// callAt has f called before the first instruction that starts in a cycle or
// later. Under a debugger, which runs the machine itself, that is at once.
func (s *Session) callAt(cycle bus.Cycle, f func()) {
	if cycle == 0 || s.Debugged {
		f()
		return
	}
	if s.Limits.Cycles != 0 && s.Limits.Cycles <= cycle {
		return
	}
	drive, limits := s.Drive, s.Limits
	s.Drive = func(ctx context.Context) (soc.Stop, error) {
		s.Limits.Cycles = cycle
		stop, err := drive(ctx)
		if s.Limits = limits; err != nil || stop.Reason != soc.CycleLimit || stop.Err != nil {
			return stop, err
		}
		f()
		return drive(ctx)
	}
}
