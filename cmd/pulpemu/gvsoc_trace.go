package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/watch/gvsoctrace"
	"github.com/pulpemu/pulpemu/soc"
)

// gvsocLineLimit is how much of a line GVSoC's stdout device holds back.
const gvsocLineLimit = 1023

func gvsocTraceExtension(flags *pflag.FlagSet, dir *string) runExtension {
	requests := flags.StringArray("trace", nil, "trace instructions to standard output or to a file: `insn|insn:FILE`")
	noPositions := flags.Bool("no-debug-syms", false, "leave function and line out of the trace")
	var out *bufio.Writer
	var file *outputFile

	configure := func(s *session) error {
		name, err := instructionTraceFile(*requests)
		switch {
		case err != nil || len(*requests) == 0:
			return err
		case name == "":
			// The firmware's lines go into the trace, each where it ends.
			out, s.config.Stdout = bufio.NewWriter(s.con.stdout), io.Discard
			return nil
		}
		if file, err = s.output("--trace", relativeTo(*dir, name)); err == nil {
			out, file.keepLines = bufio.NewWriterSize(file, 1<<16), true
		}
		return err
	}

	attach := func(s *session) (func(soc.Stop) error, error) {
		if out == nil {
			return nil, nil
		}
		trace := gvsoctrace.NewWriter(out, s.machine, !*noPositions)
		observer := soc.Observer{Step: func(step *soc.Step) {
			if err := trace.Write(step); err != nil {
				s.abort(err)
			}
		}}
		if file != nil {
			s.machine.Observe(observer)
			return func(soc.Stop) error { return joinDistinct([]error{out.Flush(), file.Close()}) }, nil
		}
		var printed []byte
		observer.Output = func(_ bus.Cycle, b byte) {
			if printed = append(printed, b); b == '\n' || len(printed) == gvsocLineLimit {
				_, _ = out.Write(printed) // the next step meets the same failure
				printed = printed[:0]
			}
		}
		s.machine.Observe(observer)
		return func(soc.Stop) error {
			_, _ = out.Write(printed)
			return out.Flush()
		}, nil
	}
	return runExtension{configure: configure, attach: attach}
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
