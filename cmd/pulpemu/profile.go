package main

import (
	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/internal/session"
)

func profileFlags(flags *pflag.FlagSet) feature {
	return fileFlag(flags, "profile", "write cycles and events by call stack and task to a `FILE` for go tool pprof", session.Profile)
}
