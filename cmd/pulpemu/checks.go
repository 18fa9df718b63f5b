package main

import (
	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/internal/session"
)

func stackFlags(flags *pflag.FlagSet) feature {
	return switchFlag(flags, "check-stack", "end the run where sp leaves its stack; --tasks then shows each task's deepest use", session.CheckStack)
}

func coverageFlags(flags *pflag.FlagSet) feature {
	return fileFlag(flags, "coverage", "write the lines, functions and branches that ran to a `FILE` for genhtml", session.Coverage)
}
