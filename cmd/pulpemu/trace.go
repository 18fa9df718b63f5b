package main

import (
	"errors"
	"strings"

	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/session"
)

func traceFlags(flags *pflag.FlagSet) feature {
	cycles := cycleRange{to: bus.Never}
	var functions []string
	trace := fileFlag(flags, "trace", "write each instruction, with its cycle and what it changed, to a `FILE`",
		func(path string) session.Feature { return session.Trace(path, cycles.from, cycles.to, functions) },
		"trace-cycles", "trace-function")
	flags.Var(&cycles, "trace-cycles", "trace only the cycles `FROM..TO`; either may be left out")
	flags.StringArrayVar(&functions, "trace-function", nil, "trace only the function of this `NAME` (repeatable)")
	return trace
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
