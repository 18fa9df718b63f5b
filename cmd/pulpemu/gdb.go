package main

import (
	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/internal/session"
)

func gdbFlags(flags *pflag.FlagSet) feature {
	where := flags.String("gdb", "", "wait for a debugger at `PORT|HOST:PORT|stdio`; a bare port is on loopback")
	return func(con *console) ([]session.Feature, error) {
		if !flags.Changed("gdb") {
			return nil, nil
		}
		return []session.Feature{session.GDB(*where, con.stderr)}, nil
	}
}
