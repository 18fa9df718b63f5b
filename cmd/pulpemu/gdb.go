package main

import (
	"errors"

	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/internal/session"
)

func gdbFlags(flags *pflag.FlagSet) feature {
	where := flags.String("gdb", "", "wait for a debugger at `PORT|HOST:PORT|stdio`; a bare port is on loopback")
	stopAtFailure := flags.Bool("stop-at-failure", false, "stop in GDB at an unmapped access, and before an exit with a status other than 0")
	return func(con *console) ([]session.Feature, error) {
		switch {
		case flags.Changed("gdb"):
			return []session.Feature{session.GDB(*where, *stopAtFailure, con.stderr)}, nil
		case *stopAtFailure:
			return nil, errors.New("--stop-at-failure needs --gdb")
		}
		return nil, nil
	}
}
