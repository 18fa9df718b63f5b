package main

import (
	"context"
	"fmt"

	"github.com/spf13/pflag"
)

func runCommand() command {
	return command{
		name:      "run",
		arguments: "[flags] FIRMWARE.elf",
		summary:   "Run, debug or profile a firmware",
		details: `
Standard output carries the firmware's output and nothing else. The exit status is the firmware's,
124 when a limit ends the run, 125 for a fault or an error of pulpemu's, and 130 after Ctrl-C.`,
		examples: []string{
			"pulpemu run firmware.elf",
			"pulpemu run --model gvsoc --stats --max-time 2s firmware.elf",
			"pulpemu run --set repeats=10 --tasks firmware.elf",
			"pulpemu run --gdb 3333 firmware.elf",
		},
		define: defineRun,
	}
}

// runExtensions declares the flags of all that can be added to a plain run.
func runExtensions(flags *pflag.FlagSet) []runExtension {
	return []runExtension{
		gdbExtension(flags),
		statsExtension(flags),
		tasksExtension(flags),
		jsonExtension(flags),
		traceExtension(flags),
		timelineExtension(flags),
		profileExtension(flags),
	}
}

func defineRun(flags *pflag.FlagSet) action {
	machine := addMachineFlags(flags)
	uart := flags.String("uart", "stdio", "the far end of the UART: `stdio|none|pty|file:PATH|tcp:PORT`")
	extensions := runExtensions(flags)

	return func(ctx context.Context, con *console, args []string) (int, error) {
		if len(args) != 1 {
			return 0, fmt.Errorf("run needs one firmware file, and has %d; see pulpemu help run", len(args))
		}
		s, err := newSession(con, flags, machine, args[0])
		if err != nil {
			return 0, err
		}
		s.uart = *uart
		return s.run(ctx, extensions)
	}
}
