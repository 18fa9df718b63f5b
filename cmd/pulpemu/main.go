// Command pulpemu runs, debugs and measures firmware for the RI5CY core and the
// PULPissimo SoC.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/internal/host/stall"
	"github.com/pulpemu/pulpemu/internal/session"
	"github.com/pulpemu/pulpemu/internal/text/suggest"
)

const (
	exitLimit       = session.ExitLimit
	exitTrouble     = session.ExitTrouble
	exitInterrupted = session.ExitInterrupted
)

// commands lists the commands in the order of the help text.
func commands() []command {
	return []command{
		demoCommand(),
		runCommand(),
		compareCommand(),
		sweepCommand(),
		gvsocCommand(),
		completionCommand(),
		versionCommand(),
		helpCommand(),
	}
}

type command struct {
	name string
	// arguments is the rest of the usage line, such as "[flags] FIRMWARE.elf".
	arguments string
	summary   string
	// details is optional text for the command's own help.
	details  string
	examples []string
	// troubleStatus is the exit status after an error, if not exitTrouble.
	troubleStatus int
	// define declares the flags and gives the action that reads them.
	define func(flags *pflag.FlagSet) action
}

// An action gives the exit status. An error is printed and, unless the status
// is already non-zero, turns it into the command's troubleStatus. Ctrl-C
// cancels the context.
type action func(ctx context.Context, con *console, args []string) (status int, err error)

func main() {
	paceCollector()
	con := newConsole(os.Stdin, os.Stdout, os.Stderr)
	os.Exit(withSignals(con, func(ctx context.Context) int {
		con.out.w, con.err.w = stall.Abandon(con.out.w, ctx.Done()), stall.Abandon(con.err.w, ctx.Done())
		return execute(ctx, con, os.Args[1:])
	}))
}

// execute runs one command line and gives its exit status.
func execute(ctx context.Context, con *console, args []string) int {
	if len(args) == 0 {
		fmt.Fprint(con.stderr, overview())
		return exitTrouble
	}
	if args[0] == completeRequest {
		return printCompletions(con, args[1:])
	}
	cmd, err := findCommand(args[0])
	if err != nil {
		con.notef("%v", err)
		return exitTrouble
	}

	status, err := cmd.invoke(ctx, con, args[1:])
	con.clearProgress()
	if err == nil {
		err = con.stdoutError()
	}
	if err == nil {
		return status
	}
	con.notef("%v", err)
	switch {
	case status != 0:
		return status
	case errors.Is(err, context.Canceled):
		return exitInterrupted
	case cmd.troubleStatus != 0:
		return cmd.troubleStatus
	}
	return exitTrouble
}

func findCommand(name string) (command, error) {
	switch name {
	case "-h", "--help":
		name = "help"
	case "--version":
		name = "version"
	}
	var names []string
	for _, cmd := range commands() {
		if cmd.name == name {
			return cmd, nil
		}
		names = append(names, cmd.name)
	}
	hint := suggest.Hint(name, names)
	if _, err := os.Stat(name); err == nil && hint == "" {
		hint = "; did you mean pulpemu run " + name + "?"
	}
	if hint == "" {
		hint = "; see pulpemu help"
	}
	return command{}, fmt.Errorf("unknown command %q%s", name, hint)
}

func (cmd command) flagSet() (*pflag.FlagSet, action) {
	flags := pflag.NewFlagSet(cmd.name, pflag.ContinueOnError)
	flags.SortFlags = false
	flags.Usage = func() {}
	return flags, cmd.define(flags)
}

func (cmd command) invoke(ctx context.Context, con *console, args []string) (int, error) {
	flags, act := cmd.flagSet()
	err := flags.Parse(args)
	if errors.Is(err, pflag.ErrHelp) {
		fmt.Fprint(con.stdout, cmd.help())
		return 0, nil
	}
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		err = cmd.unknownFlag(flags, unknown)
	}
	if err != nil {
		return 0, err
	}
	return act(ctx, con, flags.Args())
}

func (cmd command) unknownFlag(flags *pflag.FlagSet, unknown *pflag.NotExistError) error {
	typed := "--" + unknown.GetSpecifiedName()
	if letters := unknown.GetSpecifiedShortnames(); letters != "" {
		typed = "-" + letters
	}
	hint := suggest.Hint(typed, flagNames(flags))
	if hint == "" {
		hint = "; see pulpemu help " + cmd.name
	}
	return fmt.Errorf("%s has no flag %s%s", cmd.name, typed, hint)
}

func flagNames(flags *pflag.FlagSet) []string {
	var names []string
	flags.VisitAll(func(f *pflag.Flag) {
		if !f.Hidden {
			names = append(names, "--"+f.Name)
		}
	})
	return names
}
