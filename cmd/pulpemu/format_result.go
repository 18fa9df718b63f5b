package main

import (
	"path/filepath"
	"strings"

	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/internal/results/read"
	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

// patternFlag is --pattern. Without it, pattern is nil: the usual form.
type patternFlag struct {
	text    string
	pattern *read.Pattern
}

func addPatternFlag(flags *pflag.FlagSet) *patternFlag {
	p := &patternFlag{}
	flags.Var(p, "pattern", "read results from lines that match a `REGEXP` with the groups name and turnaround")
	return p
}

func (p *patternFlag) Type() string   { return "regexp" }
func (p *patternFlag) String() string { return p.text }

func (p *patternFlag) Set(text string) (err error) {
	p.text = text
	p.pattern, err = read.NewPattern(text)
	return err
}

// runName names a run after its firmware's file and its SYMBOL=VALUE settings.
func runName(path string, settings []string) string {
	return strings.Join(append([]string{filepath.Base(path)}, settings...), " ")
}

func runSettings(settings []string) turnaround.Settings {
	values := turnaround.Settings{}
	for _, setting := range settings {
		symbol, value, _ := strings.Cut(setting, "=")
		values[symbol] = value
	}
	return values
}
