package main

import (
	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/internal/session"
)

func tasksFlags(flags *pflag.FlagSet) feature {
	return switchFlag(flags, "tasks", "print each FreeRTOS task's times and events at the end", session.Tasks)
}

func timelineFlags(flags *pflag.FlagSet) feature {
	return fileFlag(flags, "timeline", "write tasks, interrupts and printed lines to a JSON `FILE` that Perfetto opens", session.Timeline)
}
