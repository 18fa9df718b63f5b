package firmware_test

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/firmware"
	"github.com/pulpemu/pulpemu/internal/develop/guestbuild"
	"github.com/pulpemu/pulpemu/internal/develop/testenv"
	"github.com/pulpemu/pulpemu/loader"
)

func TestDemoImageIsCurrent(t *testing.T) {
	t.Parallel()
	version, err := exec.Command(testenv.Need(t, guestbuild.Compiler), "-dumpversion").Output()
	require.NoError(t, err)
	producer := " " + strings.TrimSpace(string(version)) + " -m"
	if os.Getenv("CI") == "" && !bytes.Contains(firmware.Demo(), []byte(producer)) {
		t.Skip("demo.elf was built by another version of GCC")
	}

	// From a copy, which shows that the bytes do not depend on where the sources lie.
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS(".")))
	elf := filepath.Join(dir, "rebuilt.elf")
	require.NoError(t, guestbuild.Build(dir, guestbuild.Demo(), elf))
	rebuilt, err := os.ReadFile(elf)
	require.NoError(t, err)
	assert.True(t, bytes.Equal(rebuilt, firmware.Demo()), "demo.elf is out of date: run go generate ./firmware")
}

func TestDemoImage(t *testing.T) {
	t.Parallel()
	image, err := loader.Parse(firmware.Demo())
	require.NoError(t, err)
	for _, model := range models() {
		g := boot(t, image, model)
		require.Zero(t, g.finish(), "%s", &g.output)
		assert.Regexp(t, `^.* stand-ins .*\n(\w+ time : \d+\n\w+`+totalsPattern+`){7}$`, g.output.String())
		assert.Empty(t, g.notes, "a newcomer's first run must draw no warning")

		// The tick is 327 periods of 32768 Hz, and a slice half a million cycles, in both models.
		ticks := float64(g.word("xTickCount"))
		assert.InEpsilon(t, ticks*500_000, float64(g.Stats().Cycles), 0.03, "%v", model)
	}
}
