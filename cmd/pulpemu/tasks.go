package main

import (
	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/internal/session"
	"github.com/pulpemu/pulpemu/internal/watch/tasks"
)

func tasksFlags(flags *pflag.FlagSet) feature {
	table := flags.Bool("tasks", false, "print each FreeRTOS task's times, latencies and events at the end")
	deadlines := addDeadlineFlag(flags)
	return func(*console) ([]session.Feature, error) {
		var features []session.Feature
		if *table {
			features = append(features, session.Tasks())
		}
		if len(*deadlines) > 0 {
			features = append(features, session.Deadlines(*deadlines))
		}
		return features, nil
	}
}

func addDeadlineFlag(flags *pflag.FlagSet) *tasks.Deadlines {
	deadlines := new(tasks.Deadlines)
	flags.Var(deadlines, "deadline", "count the responses that exceed a `TASK=DURATION`, such as control=2ms (repeatable)")
	return deadlines
}

func timelineFlags(flags *pflag.FlagSet) feature {
	return fileFlag(flags, "timeline", "write tasks, interrupts and printed lines to a JSON `FILE` that Perfetto opens", session.Timeline)
}
