package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/internal/session"
)

func runCommand() command {
	return command{
		name:      "run",
		arguments: "[flags] FIRMWARE [-- ARGUMENTS]",
		summary:   "Run, debug or profile a firmware",
		details: `
FIRMWARE is an ELF, Intel HEX or S-record file, or FILE@ADDRESS for raw bytes. It gets the ARGUMENTS
and standard input through semihosting.

Standard output carries the firmware's output and nothing else. The exit status is the firmware's,
124 when a limit ends the run, 125 for a fault or an error of pulpemu's, and 130 after Ctrl-C.`,
		examples: []string{
			"pulpemu run firmware.elf",
			"pulpemu run --model gvsoc --stats --max-time 2s firmware.elf",
			"pulpemu run --set repeats=10 --tasks firmware.elf",
			"pulpemu run --host-dir data --dump results=out.bin firmware.elf -- input.txt",
			"pulpemu run --gdb 3333 firmware.elf",
		},
		define: defineRun,
	}
}

// runFeatures declares the flags of all that can be added to a plain run, under
// the headings of the help. The features start and finish in this order.
func runFeatures(flags *pflag.FlagSet) []feature {
	return slices.Concat(
		group(flags, "Input and output", hostDirFlags, dumpFlags),
		group(flags, "Board", boardFlags, vcdFlags),
		group(flags, "Debugging", gdbFlags, traceFlags),
		group(flags, "Checking", stackFlags, coverageFlags),
		group(flags, "Measuring", statsFlags, tasksFlags, jsonFlags, timelineFlags, profileFlags),
	)
}

func statsFlags(flags *pflag.FlagSet) feature {
	return switchFlag(flags, "stats", "print instructions, cycles, every event, guest and host time at the end", session.Stats)
}

func defineRun(flags *pflag.FlagSet) action {
	machine := addMachineFlags(flags)
	heading(flags, "Machine")
	uart := flags.String("uart", "stdio", "the far end of the UART: `stdio|none|pty|file:PATH|tcp:PORT`")
	heading(flags, "Input and output")
	features := runFeatures(flags)

	return func(ctx context.Context, con *console, args []string) (int, error) {
		files := len(args)
		if dash := flags.ArgsLenAtDash(); dash >= 0 {
			files = min(max(dash, 1), files) // the firmware may stand behind the dashes too
		}
		if files != 1 {
			return 0, fmt.Errorf("run needs one firmware file, and has %d; the firmware's arguments go after --; see pulpemu help run", files)
		}
		s, err := newSession(con, machine, args[0])
		if err != nil {
			return 0, err
		}
		s.UART, s.Config.Args = *uart, append(s.Config.Args, args[1:]...)
		return runSession(ctx, con, s, features)
	}
}
