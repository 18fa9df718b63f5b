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
	flags, _ := cmd.flagSet()
	heading(flags, "Flags")
	b.WriteString(flagUsages(flags))
	fmt.Fprintf(&b, "\nExamples:\n  %s\n", strings.Join(cmd.examples, "\n  "))
	return b.String()
}

const headingKey = "heading"

// heading gives a title in the help to the flags declared since the last call.
// Flags with the same title are listed together.
func heading(flags *pflag.FlagSet, title string) {
	flags.VisitAll(func(f *pflag.Flag) {
		if f.Annotations[headingKey] == nil {
			_ = flags.SetAnnotation(f.Name, headingKey, []string{title}) // fails only for an unknown name
		}
	})
}

func flagUsages(flags *pflag.FlagSet) string {
	var titles []string
	lists := map[string]string{}
	flags.VisitAll(func(f *pflag.Flag) {
		if f.Hidden {
			return
		}
		title := f.Annotations[headingKey][0]
		if lists[title] == "" {
			titles = append(titles, title)
		}
		lists[title] += flagUsage(f)
	})
	var b strings.Builder
	for _, title := range titles {
		fmt.Fprintf(&b, "\n%s:\n%s", title, lists[title])
	}
	return b.String()
}

// flagUsage differs from pflag's in that one long placeholder does not push
// every description to the right.
func flagUsage(f *pflag.Flag) string {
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
	var b strings.Builder
	for _, line := range strings.Split(text.WrapSoft(usage, helpWidth-helpIndent), "\n") {
		if len(name) > helpIndent-4 {
			fmt.Fprintf(&b, "  %s\n", name)
			name = ""
		}
		fmt.Fprintf(&b, "  %-*s%s\n", helpIndent-2, name, strings.TrimSpace(line))
		name = ""
	}
	return b.String()
}
