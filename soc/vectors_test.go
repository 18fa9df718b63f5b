package soc

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/internal/host/uartlink"
	"github.com/pulpemu/pulpemu/loader"
)

// runner is one way of running code. The eager ones plan blocks even for code
// that runs once, which is most of a vector.
type runner struct {
	name   string
	adjust func(*Config)
}

func runners() []runner {
	list := []runner{
		{"step", func(c *Config) { c.Engine, c.stepOnly = Interp, true }},
		{"interp", func(c *Config) { c.Engine = Interp }},
		{"interp-eager", func(c *Config) { c.Engine, c.eager = Interp, true }},
	}
	if runtime.GOARCH == "amd64" {
		list = append(list,
			runner{"jit", func(c *Config) { c.Engine = JIT }},
			runner{"jit-eager", func(c *Config) { c.Engine, c.eager = JIT, true }})
	}
	if testing.Short() { // the last one passes through every tier
		return list[len(list)-1:]
	}
	return list
}

func TestVectors(t *testing.T) {
	for _, set := range []struct {
		pattern string
		config  Config
		count   int
	}{
		{"rtl/*.elf", Config{}, 22},
		{"soc/dev-*.elf", Config{}, 7},
		{"soc/dev-*.elf", Config{BankConflicts: true}, 7},
		{"soc/soc-*.elf", Config{BankConflicts: true}, 9},
		// These two have no conflict.
		{"soc/soc-[pt][ei]*.elf", Config{}, 2},
		{"gvsoc/[cimprt]_*.elf", Config{Model: GVSoC}, 21},
		{"gvsoc/x_loops.elf", Config{Model: GVSoC}, 1},
		{"gvsoc/x_float.elf", Config{Model: GVSoC, Zfinx: true}, 1},
	} {
		paths, err := filepath.Glob("../testdata/vectors/" + set.pattern)
		require.NoError(t, err)
		assert.Len(t, paths, set.count, set.pattern)
		for _, path := range paths {
			for _, way := range runners() {
				t.Run(strings.TrimSuffix(filepath.Base(path), ".elf")+"/"+way.name, func(t *testing.T) {
					config := set.config
					way.adjust(&config)
					checkVector(t, path, config)
				})
			}
		}
	}
}

func checkVector(t *testing.T, path string, config Config) {
	expected, err := os.ReadFile(strings.TrimSuffix(path, ".elf") + ".expected")
	require.NoError(t, err)
	image, err := loader.Open(path)
	require.NoError(t, err)
	var output bytes.Buffer
	config.Stdout = &output
	if config.Model == GVSoC { // GVSoC prints what its UART sends; the RTL's vectors leave that out
		config.UART, err = uartlink.Open("stdio", uartlink.Host{Stdout: &output})
		require.NoError(t, err)
	}
	if input, err := os.Open(strings.TrimSuffix(path, ".elf") + ".input"); err == nil {
		defer input.Close()
		config.UART, err = uartlink.Open("stdio", uartlink.Host{Stdin: input, Stdout: io.Discard})
		require.NoError(t, err)
	}
	m, err := New(image, config)
	require.NoError(t, err)
	defer m.Close()

	stop := m.Run(t.Context(), Limits{Cycles: 200_000_000})

	assert.Equal(t, Stop{Reason: Exited, PC: stop.PC}, stop)
	assert.Equal(t, string(expected), output.String())
}
