package main

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/internal/session"
	"github.com/pulpemu/pulpemu/internal/watch/gvsoctrace"
)

func gvsocTraceFlags(flags *pflag.FlagSet, dir *string) feature {
	requests := flags.StringArray("trace", nil, "trace instructions to standard output or to a file: `insn|insn:FILE`")
	noPositions := flags.Bool("no-debug-syms", false, "leave function and line out of the trace")
	return func(*console) ([]session.Feature, error) {
		name, err := instructionTraceFile(*requests)
		switch {
		case err != nil || len(*requests) == 0:
			return nil, err
		case name == "":
			return []session.Feature{session.GVSoCTraceInOutput(!*noPositions)}, nil
		}
		return []session.Feature{session.GVSoCTrace(relativeTo(*dir, name), !*noPositions)}, nil
	}
}

// instructionTraceFile gives the file that --trace names, if any. GVSoC takes a
// pattern of trace names, and only that of the instructions can be honoured.
func instructionTraceFile(requests []string) (file string, err error) {
	for _, request := range requests {
		var pattern string
		pattern, file, _ = strings.Cut(request, ":")
		if matches, _ := regexp.MatchString(pattern, gvsoctrace.Path); !matches || !strings.Contains(pattern, "insn") {
			return "", fmt.Errorf("--trace=%s is not supported: insn is the only trace", request)
		}
	}
	if len(requests) > 1 {
		return "", errors.New("--trace=insn is given more than once")
	}
	return file, nil
}
