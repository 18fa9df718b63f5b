package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/jedib0t/go-pretty/v6/text"
	"github.com/spf13/pflag"
)

const helpWidth, helpIndent = 100, 28

func helpCommand() command {
	return command{
		name:      "help",
		arguments: "[COMMAND]",
		summary:   "Show the flags and examples of a command",
		examples:  []string{"pulpemu help run"},
		define:    func(*pflag.FlagSet) action { return printHelp },
	}
}

func printHelp(_ context.Context, con *console, args []string) (int, error) {
	switch len(args) {
	case 0:
		fmt.Fprint(con.stdout, overview())
		return 0, nil
	case 1:
		cmd, err := findCommand(args[0])
		if err == nil {
			fmt.Fprint(con.stdout, cmd.help())
		}
		return 0, err
	}
	return 0, errors.New("help takes one command")
}

func overview() string {
	var b strings.Builder
	b.WriteString("pulpemu emulates the RI5CY core and the PULPissimo SoC, with their cycles and counters.\n\n")
	b.WriteString("Usage:\n  pulpemu COMMAND [flags] [arguments]\n\nCommands:\n")
	for _, cmd := range commands() {
		fmt.Fprintf(&b, "  %-12s%s\n", cmd.name, cmd.summary)
	}
	b.WriteString("\nExamples:\n  pulpemu demo\n  pulpemu run --stats firmware.elf\n  pulpemu help run\n")
	return b.String()
}

func (cmd command) help() string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s.\n\nUsage:\n  %s\n", cmd.summary, strings.TrimSpace("pulpemu "+cmd.name+" "+cmd.arguments))
	if cmd.details != "" {
		fmt.Fprintf(&b, "\n%s\n", strings.TrimSpace(cmd.details))
	}
	if flags, _ := cmd.flagSet(); flags.HasAvailableFlags() {
		fmt.Fprintf(&b, "\nFlags:\n%s", flagUsages(flags))
	}
	fmt.Fprintf(&b, "\nExamples:\n  %s\n", strings.Join(cmd.examples, "\n  "))
	return b.String()
}

// flagUsages differs from pflag's list in that one long placeholder does not
// push every description to the right.
func flagUsages(flags *pflag.FlagSet) string {
	var b strings.Builder
	flags.VisitAll(func(f *pflag.Flag) {
		if f.Hidden {
			return
		}
		placeholder, usage := pflag.UnquoteUsage(f)
		if f.Value.Type() == "bool" {
			placeholder = ""
		}
		usage = strings.TrimSuffix(usage, ": "+placeholder)
		if !slices.Contains([]string{"", "0", "false", "[]"}, f.DefValue) {
			usage += " (default " + f.DefValue + ")"
		}
		name := "--" + f.Name + " " + placeholder
		if f.Shorthand != "" {
			name = "-" + f.Shorthand + ", " + name
		}
		for _, line := range strings.Split(text.WrapSoft(usage, helpWidth-helpIndent), "\n") {
			if len(name) > helpIndent-4 {
				fmt.Fprintf(&b, "  %s\n", name)
				name = ""
			}
			fmt.Fprintf(&b, "  %-*s%s\n", helpIndent-2, name, strings.TrimSpace(line))
			name = ""
		}
	})
	return b.String()
}
