package main

import (
	"context"
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/soc"
)

const defaultGVSoCConfig = "pulp@config_file=chips/pulp/pulp.json"

func gvsocCommand() command {
	return command{
		name:      "gvsoc",
		arguments: "--binary=PROG [flags] [prepare] run",
		summary:   "Stand in for GVSoC's launcher in existing makefiles and scripts",
		details: `
Takes the command line of pulp-freertos's run-gvsoc target and runs the gvsoc model. As with the
launcher, any failure of the firmware gives exit status 1. Other GVSoC options are refused by name.`,
		examples: []string{
			`make -o gvsoc run-gvsoc GVSOC="pulpemu gvsoc"`,
			"pulpemu gvsoc --dir=gvsim --binary=hello prepare run --trace=insn:insn.txt",
		},
		define: defineGVSoC,
	}
}

func defineGVSoC(flags *pflag.FlagSet) action {
	configFile := flags.String("config-file", defaultGVSoCConfig, "the chip's `CONFIG`: pulp or pulpissimo")
	platform := flags.String("platform", "gvsoc", "the platform's `NAME`; only gvsoc")
	dir := flags.String("dir", "", "the `DIRECTORY` that PROG and trace files are relative to")
	binaries := flags.StringArray("binary", nil, "the ELF file, `PROG`")
	stdin := flags.Bool("stdin", false, "send standard input to the UART")
	features := []feature{gvsocTraceFlags(flags, dir), statsFlags(flags)}
	machine := &machineFlags{machine: soc.Config{Model: soc.GVSoC}}
	machine.addChipIndependent(flags)
	refuseUnsupported := addUnsupportedGVSoCFlags(flags)

	return func(ctx context.Context, con *console, steps []string) (int, error) {
		if err := refuseUnsupported(); err != nil {
			return 0, err
		}
		sharedRegisters, err := floatsShareRegisters(*configFile)
		switch {
		case err != nil:
			return 0, err
		case *platform != "gvsoc":
			return 0, fmt.Errorf("--platform=%s is not supported: only gvsoc is", *platform)
		case len(*binaries) != 1:
			return 0, fmt.Errorf("gvsoc needs one --binary, and has %d", len(*binaries))
		}
		if err := checkGVSoCSteps(steps); err != nil {
			return 0, err
		}
		s, err := newSession(con, machine, relativeTo(*dir, (*binaries)[0]))
		if err != nil || !slices.Contains(steps, "run") {
			return 0, err
		}

		s.Config.Zfinx = sharedRegisters && !s.Image.ISA.HardFloatABI
		if sharedRegisters && s.Image.ISA.HardFloatABI {
			con.notef("%s needs F registers, which GVSoC's pulp chip lacks: running it as on chips/pulpissimo", s.Path)
		}
		if !*stdin {
			s.Input = nil
		}
		s.Status = func(code uint32) int { return int(min(code, 1)) }
		return runSession(ctx, con, s, features)
	}
}

// addUnsupportedGVSoCFlags declares the options of GVSoC that have no
// counterpart, so that the check which it gives can say what to use instead.
func addUnsupportedGVSoCFlags(flags *pflag.FlagSet) (check func() error) {
	const waveforms = "pulpemu run --vcd writes pins, buses, interrupts and tasks as waveforms"
	const traces = "--trace=insn is the only trace"
	const debugger = "use pulpemu run --model gvsoc --gdb PORT"
	alternatives := map[string]string{
		"vcd": waveforms, "event": waveforms, "event-tags": waveforms, "event-format": waveforms, "gtkw": waveforms,
		"trace-enable": traces, "trace-level": traces,
		"gdb": debugger, "gdbserver": debugger,
		"config-opt": "the chip's configuration is fixed", "config-user": "the chip's configuration is fixed",
	}
	for name := range alternatives {
		flags.String(name, "", "")
		flag := flags.Lookup(name)
		flag.Hidden, flag.NoOptDefVal = true, "true"
	}
	return func() (err error) {
		flags.Visit(func(f *pflag.Flag) {
			if alternative, ok := alternatives[f.Name]; ok {
				err = errors.Join(err, fmt.Errorf("--%s is not supported: %s", f.Name, alternative))
			}
		})
		return err
	}
}

// floatsShareRegisters tells the two chips that are modelled apart by their one difference.
func floatsShareRegisters(configFile string) (bool, error) {
	file := configFile
	if _, after, ok := strings.Cut(configFile, "@config_file="); ok {
		file = after
	}
	switch path.Base(filepath.ToSlash(file)) {
	case "pulp.json":
		return true, nil
	case "pulpissimo.json":
		return false, nil
	}
	return false, fmt.Errorf("--config-file=%s is not supported: only chips/pulp/pulp.json and chips/pulpissimo/pulpissimo.json are", configFile)
}

// checkGVSoCSteps accepts prepare, which has nothing to do as no flash image is needed.
func checkGVSoCSteps(steps []string) error {
	if len(steps) == 0 {
		return errors.New("gvsoc needs a step: prepare, run or both")
	}
	for _, step := range steps {
		if step != "prepare" && step != "run" {
			return fmt.Errorf("the step %q is not supported: only prepare and run are", step)
		}
	}
	return nil
}

func relativeTo(dir, name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(dir, name)
}
