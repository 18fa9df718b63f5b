package firmware_test

import (
	"bytes"
	"encoding/binary"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/develop/guestbuild"
	"github.com/pulpemu/pulpemu/internal/develop/testenv"
	"github.com/pulpemu/pulpemu/loader"
	"github.com/pulpemu/pulpemu/soc"
)

const moduleOn = "-DconfigUSE_PCER_SCHEDULING_POLICY=1"

func models() []soc.Model { return []soc.Model{soc.RTL, soc.GVSoC} }

// build compiles a program of testdata for the stand-in kernel.
func build(t *testing.T, source string, flags ...string) *loader.Image {
	t.Helper()
	testenv.Need(t, guestbuild.Compiler)
	elf := filepath.Join(t.TempDir(), "guest.elf")
	require.NoError(t, guestbuild.Build(".", guestbuild.Program{Sources: []string{"testdata/" + source}, Flags: flags}, elf))
	image, err := loader.Open(elf)
	require.NoError(t, err)
	return image
}

type guest struct {
	*soc.Machine
	t      *testing.T
	output strings.Builder
	notes  []string
}

// boot makes a machine, with each SYMBOL=VALUE of settings applied.
func boot(t *testing.T, image *loader.Image, model soc.Model, settings ...string) *guest {
	t.Helper()
	for _, setting := range settings {
		symbol, value, _ := strings.Cut(setting, "=")
		var err error
		image, err = image.With(symbol, value)
		require.NoError(t, err)
	}
	g := &guest{t: t}
	machine, err := soc.New(image, soc.Config{Model: model, Notify: func(text string) { g.notes = append(g.notes, text) }})
	require.NoError(t, err)
	t.Cleanup(func() { machine.Close() })
	g.Machine, g.notes = machine, nil // notes so far concern the host
	machine.Observe(soc.Observer{Output: func(_ bus.Cycle, b byte) { g.output.WriteByte(b) }})
	return g
}

// finish runs the guest to its end and gives its exit status.
func (g *guest) finish() int {
	g.t.Helper()
	stop := g.Run(g.t.Context(), soc.Limits{Time: 10 * time.Second})
	require.Equal(g.t, soc.Exited, stop.Reason, "%v\n%s", stop.Err, &g.output)
	return int(stop.ExitCode)
}

func (g *guest) symbol(name string) loader.Symbol {
	g.t.Helper()
	symbol, ok := g.Image().Symbol(name)
	require.True(g.t, ok, "no symbol %s", name)
	return symbol
}

// write stores fixed-size values, one after another, in a global.
func (g *guest) write(name string, values ...any) {
	g.t.Helper()
	var data bytes.Buffer
	for _, value := range values {
		require.NoError(g.t, binary.Write(&data, binary.LittleEndian, value))
	}
	symbol := g.symbol(name)
	require.LessOrEqual(g.t, data.Len(), int(symbol.Size))
	require.NoError(g.t, g.WriteMemory(symbol.Addr, data.Bytes()))
}

func (g *guest) read(name string) []byte {
	g.t.Helper()
	symbol := g.symbol(name)
	data := make([]byte, symbol.Size)
	require.NoError(g.t, g.ReadMemory(symbol.Addr, data))
	return data
}

func (g *guest) word(name string) uint32 {
	g.t.Helper()
	return binary.LittleEndian.Uint32(g.read(name))
}
