package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/pflag"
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
	// The go command stamps the tag, or the commit, that the binary was built from.
	version := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		version = info.Main.Version
	}
	fmt.Fprintf(con.stdout, "pulpemu %s %s %s/%s\n", version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return 0, nil
}
