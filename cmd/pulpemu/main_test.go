package main

import (
	"bytes"
	"context"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pulpemu/pulpemu/internal/develop/testenv"
)

// binary serves the tests that need a process: signals, pipes and terminals.
var binary testenv.Binary

func TestMain(m *testing.M) {
	status := m.Run()
	binary.Remove()
	os.Exit(status)
}

type outcome struct {
	status         int
	stdout, stderr string
}

// pulpemu runs a command line in this process.
func pulpemu(t *testing.T, args ...string) outcome {
	t.Helper()
	return pulpemuWith(t.Context(), "", args...)
}

func pulpemuWith(ctx context.Context, stdin string, args ...string) outcome {
	var stdout, stderr bytes.Buffer
	status := execute(ctx, newConsole(strings.NewReader(stdin), &stdout, &stderr), args)
	return outcome{status, stdout.String(), stderr.String()}
}

func TestEveryCommandHasHelpWithExamples(t *testing.T) {
	for _, cmd := range commands() {
		assert.Contains(t, pulpemu(t, "--help").stdout, "\n  "+cmd.name+" ")
		help := pulpemu(t, cmd.name, "--help")
		assert.Equal(t, pulpemu(t, "help", cmd.name), help)
		_, examples, _ := strings.Cut(help.stdout, "Examples:\n")
		assert.Contains(t, examples, "pulpemu "+cmd.name)
	}
}

func TestVersion(t *testing.T) {
	assert.Regexp(t, `^pulpemu \S+ go\S+ \w+/\w+\n$`, pulpemu(t, "version").stdout)
	assert.Equal(t, pulpemu(t, "version"), pulpemu(t, "--version"))
}
