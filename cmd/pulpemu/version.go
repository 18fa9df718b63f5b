package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"

	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/internal/results/measure"
)

func versionCommand() command {
	return command{
		name:     "version",
		summary:  "Print the version",
		examples: []string{"pulpemu version"},
		define:   func(*pflag.FlagSet) action { return printVersion },
	}
}

func printVersion(_ context.Context, con *console, args []string) (int, error) {
	if len(args) > 0 {
		return 0, errors.New("version takes no arguments")
	}
	fmt.Fprintf(con.stdout, "pulpemu %s %s %s/%s\n", measure.Version(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return 0, nil
}
