package main

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// completeRequest is the hidden command through which the shell scripts ask
// what may come next, so that they never fall behind the flags.
const completeRequest = "__complete"

//go:embed completions
var completionScripts embed.FS

func completionCommand() command {
	return command{
		name:      "completion",
		arguments: "bash|zsh|fish",
		summary:   "Print a shell completion script",
		examples: []string{
			"source <(pulpemu completion bash)",
			"source <(pulpemu completion zsh)",
			"pulpemu completion fish | source",
		},
		define: func(*pflag.FlagSet) action { return printCompletionScript },
	}
}

func printCompletionScript(_ context.Context, con *console, args []string) (int, error) {
	script, err := completionScripts.ReadFile("completions/pulpemu." + strings.Join(args, " "))
	if err != nil {
		return 0, errors.New("completion needs a shell: bash, zsh or fish")
	}
	_, err = con.stdout.Write(script)
	return 0, err
}

func printCompletions(con *console, words []string) int {
	for _, candidate := range completions(words) {
		fmt.Fprintln(con.stdout, candidate)
	}
	return 0
}

// completions gives what the last of the words may grow into.
func completions(words []string) []string {
	if len(words) == 0 {
		return nil
	}
	before, current := words[:len(words)-1], words[len(words)-1]
	// Bash makes three words of --flag=value.
	if current == "=" {
		current = ""
	} else if n := len(before); n > 0 && before[n-1] == "=" {
		before = before[:n-1]
	}
	var matches []string
	for _, candidate := range candidates(before, current) {
		if strings.HasPrefix(candidate, current) {
			matches = append(matches, candidate)
		}
	}
	return matches
}

func candidates(before []string, current string) []string {
	if len(before) == 0 || len(before) == 1 && before[0] == "help" {
		var names []string
		for _, cmd := range commands() {
			names = append(names, cmd.name)
		}
		return names
	}
	cmd, err := findCommand(before[0])
	if err != nil || slices.Contains(before, "--") {
		return nil
	}
	flags, _ := cmd.flagSet()
	previous := before[len(before)-1]
	switch name, _, hasValue := strings.Cut(current, "="); {
	case strings.HasPrefix(current, "--") && hasValue:
		values := flagChoices(flags, name)
		if flag := flags.Lookup(name[2:]); flag != nil && flag.Value.Type() == "bool" {
			values = []string{"true", "false"}
		}
		for i := range values {
			values[i] = name + "=" + values[i]
		}
		return values
	case strings.HasPrefix(current, "-"):
		return append(flagNames(flags), "--help")
	case strings.HasPrefix(previous, "--"):
		return flagChoices(flags, previous)
	}
	return choices(cmd.arguments)
}

func flagChoices(flags *pflag.FlagSet, name string) []string {
	flag := flags.Lookup(strings.TrimPrefix(name, "--"))
	if flag == nil {
		return nil
	}
	placeholder, _ := pflag.UnquoteUsage(flag)
	return choices(placeholder)
}

// choices gives the fixed words of a placeholder such as "none|pty|file:PATH".
func choices(placeholder string) []string {
	if !strings.Contains(placeholder, "|") || strings.Contains(placeholder, " ") {
		return nil
	}
	var words []string
	for word := range strings.SplitSeq(placeholder, "|") {
		if word == strings.ToLower(word) {
			words = append(words, word)
		}
	}
	return words
}
