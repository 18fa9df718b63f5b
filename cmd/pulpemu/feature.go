package main

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/internal/session"
	"github.com/pulpemu/pulpemu/loader"
)

// feature gives what some flags, once parsed, add to a session.
type feature func(*console) ([]session.Feature, error)

// group declares the flags of some features under one heading of the help.
func group(flags *pflag.FlagSet, title string, declarations ...func(*pflag.FlagSet) feature) []feature {
	var features []feature
	for _, declare := range declarations {
		features = append(features, declare(flags))
	}
	heading(flags, title)
	return features
}

// switchFlag declares a flag that turns a feature on.
func switchFlag(flags *pflag.FlagSet, name, usage string, build func() session.Feature) feature {
	wanted := flags.Bool(name, false, usage)
	return func(*console) ([]session.Feature, error) {
		if !*wanted {
			return nil, nil
		}
		return []session.Feature{build()}, nil
	}
}

// fileFlag declares a flag that names a feature's file. Its dependents are
// flags that mean nothing without it.
func fileFlag(flags *pflag.FlagSet, name, usage string, build func(path string) session.Feature, dependents ...string) feature {
	path := flags.String(name, "", usage)
	return func(*console) ([]session.Feature, error) {
		if flags.Changed(name) {
			return []session.Feature{build(*path)}, nil
		}
		if i := slices.IndexFunc(dependents, flags.Changed); i >= 0 {
			return nil, fmt.Errorf("--%s needs --%s FILE", dependents[i], name)
		}
		return nil, nil
	}
}

func newSession(con *console, machine *machineFlags, spec string) (*session.Session, error) {
	path, _, _ := session.SplitAddress(spec)
	s := &session.Session{
		Console: sessionConsole{con}, Path: path, Limits: machine.limits(),
		UART: "stdio", Input: con.stdin, Status: session.ProcessStatus,
		Reload: func() (*loader.Image, error) { return machine.additions.Open(spec) }, Set: machine.additions.Set,
	}
	var err error
	if s.Config, err = machine.config(); err != nil {
		return nil, err
	}
	s.Config.Stdout = con.stdout
	s.Config.Notify = func(text string) { con.notef("%s", text) }
	s.Config.Args = []string{filepath.Base(path)}
	if s.Image, err = s.Reload(); err != nil {
		return nil, err
	}
	s.Loaded = machine.additions.Files
	return s, nil
}

func runSession(ctx context.Context, con *console, s *session.Session, features []feature) (int, error) {
	var wanted []session.Feature
	for _, f := range features {
		more, err := f(con)
		if err != nil {
			return 0, err
		}
		wanted = append(wanted, more...)
	}
	return s.Run(ctx, wanted)
}

// sessionConsole is the console as a session sees it.
type sessionConsole struct{ *console }

func (c sessionConsole) Notef(format string, args ...any)     { c.notef(format, args...) }
func (c sessionConsole) Progressf(format string, args ...any) { c.progressf(format, args...) }
func (c sessionConsole) HasProgress() bool                    { return c.screen != nil }
func (c sessionConsole) ClearProgress()                       { c.clearProgress() }
func (c sessionConsole) StdoutError() error                   { return c.stdoutError() }

func (c sessionConsole) Report() io.Writer {
	c.startLine()
	return c.stderr
}
