package main

import (
	"fmt"
	"strings"

	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/internal/session"
)

func hostDirFlags(flags *pflag.FlagSet) feature {
	return fileFlag(flags, "host-dir", "let semihosting read and write the files beneath `DIR`", session.HostDir)
}

func dumpFlags(flags *pflag.FlagSet) feature {
	dumps := flags.StringArray("dump", nil, "save SYMBOL or ADDRESS+LENGTH when the run ends (repeatable): `WHAT=FILE`")
	return func(*console) (features []session.Feature, err error) {
		for _, dump := range *dumps {
			what, path, ok := strings.Cut(dump, "=")
			if !ok || what == "" {
				return nil, fmt.Errorf("--dump needs SYMBOL=FILE or ADDRESS+LENGTH=FILE, not %q", dump)
			}
			features = append(features, session.Dump(what, path))
		}
		return features, nil
	}
}
