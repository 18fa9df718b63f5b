package main

import (
	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/internal/session"
)

func jsonFlags(flags *pflag.FlagSet) feature {
	pattern := addPatternFlag(flags)
	build := func(path string) session.Feature {
		settings := flags.Lookup("set").Value.(pflag.SliceValue).GetSlice()
		return session.JSON(path, runName(flags.Arg(0), settings), runSettings(settings), pattern.pattern)
	}
	return fileFlag(flags, "json", "write the totals and each task's results to a `FILE`, for compare and other programs", build, "pattern")
}
