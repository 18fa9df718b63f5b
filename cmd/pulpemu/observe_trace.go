package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/watch/trace"
	"github.com/pulpemu/pulpemu/soc"
)

func traceExtension(flags *pflag.FlagSet) runExtension {
	cycles := cycleRange{to: bus.Never}
	var functions []string
	record := func(s *session, file *outputFile) (func(soc.Stop) error, error) {
		filter := trace.Filter{From: cycles.from, To: cycles.to}
		for _, name := range functions {
			code, err := trace.Function(s.image, name)
			if err != nil {
				return nil, fmt.Errorf("--trace-function: %w", err)
			}
			filter.Code = append(filter.Code, code...)
		}
		file.keepLines = true
		tracer := trace.New(file, s.machine, s.accountant(), filter, s.abort)
		s.callAt(filter.From, tracer.Watch)
		return func(soc.Stop) error {
			if tracer.Empty() {
				s.con.notef("--trace: no instruction that ran was selected; the run took %s cycles", grouped(uint64(s.machine.Now())))
			}
			return tracer.Close()
		}, nil
	}
	e := fileExtension(flags, "trace", "write each instruction, with its cycle and what it changed, to a `FILE`", record)
	flags.Var(&cycles, "trace-cycles", "trace only the cycles `FROM..TO`; either may be left out")
	flags.StringArrayVar(&functions, "trace-function", nil, "trace only the function of this `NAME` (repeatable)")
	return needing(flags, "trace", e, "trace-cycles", "trace-function")
}

// callAt has f called before the first instruction that starts in a cycle or
// later. Under a debugger, which runs the machine itself, that is at once.
func (s *session) callAt(cycle bus.Cycle, f func()) {
	if cycle == 0 || s.flags.Changed("gdb") {
		f()
		return
	}
	if s.limits.Cycles != 0 && s.limits.Cycles <= cycle {
		return
	}
	drive, limits := s.drive, s.limits
	s.drive = func(ctx context.Context) (soc.Stop, error) {
		s.limits.Cycles = cycle
		stop, err := drive(ctx)
		if s.limits = limits; err != nil || stop.Reason != soc.CycleLimit {
			return stop, err
		}
		f()
		return drive(ctx)
	}
}

// cycleRange includes both its ends.
type cycleRange struct {
	text     string
	from, to bus.Cycle
}

func (r *cycleRange) Type() string   { return "range" }
func (r *cycleRange) String() string { return r.text }

func (r *cycleRange) Set(text string) error {
	from, to, ok := strings.Cut(text, "..")
	end := func(text string, open bus.Cycle) bus.Cycle {
		var cycle cycleCount
		if text == "" {
			return open
		}
		ok = ok && (text == "0" || cycle.Set(text) == nil)
		return bus.Cycle(cycle)
	}
	*r = cycleRange{text, end(from, 0), end(to, bus.Never)}
	switch {
	case !ok:
		return errors.New("expected FROM..TO in cycles, such as 1000..2000, 5e6.. or ..300")
	case r.to < r.from:
		return errors.New("the range ends before it starts")
	}
	return nil
}
