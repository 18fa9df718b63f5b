package main

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/internal/develop/testenv"
)

func TestCompletions(t *testing.T) {
	for line, want := range map[string]string{
		"ru":               "run",
		"help gv":          "gvsoc",
		"run --max":        "--max-cycles --max-time",
		"run --model ":     "rtl gvsoc",
		"run --model=g":    "--model=gvsoc",
		"run --model = g":  "gvsoc",
		"run --engine =":   "auto jit interp",
		"run --uart ":      "stdio none pty",
		"run --stats firm": "",
		"completion ":      "bash zsh fish",
		"nonsense --":      "",
	} {
		assert.Equal(t, want, strings.Join(completions(strings.Split(line, " ")), " "), line)
	}
}

func TestBashCompletesAFlag(t *testing.T) {
	const script = `eval "$("$0" completion bash)"; COMP_WORDS=(pulpemu run --mod) COMP_CWORD=2; _pulpemu "$0"; echo "${COMPREPLY[@]}"`
	output, err := exec.Command(testenv.Need(t, "bash"), "-c", script, binary.Path(t)).CombinedOutput()
	require.NoError(t, err)
	assert.Equal(t, "--model\n", string(output))
}
