package main

import (
	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/internal/results/read"
	"github.com/pulpemu/pulpemu/internal/session"
)

func jsonFlags(flags *pflag.FlagSet) feature {
	var pattern patternFlag
	pattern.add(flags)
	build := func(path string) session.Feature {
		settings := flags.Lookup("set").Value.(pflag.SliceValue).GetSlice()
		return session.JSON(path, settings, givenMachineFlags(flags), pattern.pattern)
	}
	return fileFlag(flags, "json", "write the totals and each task's results to a `FILE`, for compare and other programs", build, "pattern")
}

// patternFlag is --pattern. Without it, pattern is nil: the usual form.
type patternFlag struct {
	text    string
	pattern *read.Pattern
}

func (p *patternFlag) add(flags *pflag.FlagSet) {
	flags.Var(p, "pattern", "read results from lines that match a `REGEXP` with the groups name and turnaround")
}

func (p *patternFlag) Type() string   { return "regexp" }
func (p *patternFlag) String() string { return p.text }

func (p *patternFlag) Set(text string) (err error) {
	p.text = text
	p.pattern, err = read.NewPattern(text)
	return err
}
