package firmware_test

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/firmware"
	"github.com/pulpemu/pulpemu/internal/develop/guestbuild"
	"github.com/pulpemu/pulpemu/internal/develop/testenv"
	"github.com/pulpemu/pulpemu/loader"
	"github.com/pulpemu/pulpemu/soc"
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
		assert.Regexp(t, `^.* stand-ins .*\n(\w+ time : \d+\n\w+ start : \d+\n\w+`+totalsPattern+`){7}$`, g.output.String())
		assert.Empty(t, g.notes, "a newcomer's first run must draw no warning")

		// The tick is 327 periods of 32768 Hz, and a slice half a million cycles, in both models.
		ticks := float64(g.word("xTickCount"))
		assert.InEpsilon(t, ticks*500_000, float64(g.Stats().Cycles), 0.03, "%v", model)
	}
}

func TestOnlyTheWorkloadsAreUncompressed(t *testing.T) {
	t.Parallel()
	g := runDemo(t, "experiment_use_case=4")
	// None of these calls the float routines, so what is compressed is the kernel's part.
	for _, row := range regexp.MustCompile(`BRANCH (\d+) .* RVC (\d+)`).FindAllStringSubmatch(g.output.String(), -1) {
		assert.Less(t, number(t, row[2]), number(t, row[1])/10, row[0])
	}
	assert.Positive(t, g.Stats().Events[csr.Compressed])
}

func TestAStartIsTheWaitForTheFirstInstruction(t *testing.T) {
	t.Parallel()
	g := runDemo(t, "experiment_use_case=3", "pcer_policy=PCER_RUN_TO_COMPLETION")
	rows := regexp.MustCompile(`time : (\d+)\n\w+ start : (\d+)`).FindAllStringSubmatch(g.output.String(), -1)
	require.Len(t, rows, 4)
	finish := 0
	for _, row := range rows {
		assert.InDelta(t, finish, number(t, row[2]), 2, "each starts when the one before has printed")
		finish = number(t, row[2]) + number(t, row[1])
	}
	assert.InDelta(t, g.word("xTickCount"), finish, 3)
}

func runDemo(t *testing.T, settings ...string) *guest {
	t.Helper()
	image, err := loader.Parse(firmware.Demo())
	require.NoError(t, err)
	g := boot(t, image, soc.RTL, settings...)
	require.Zero(t, g.finish())
	return g
}

func number(t *testing.T, digits string) int {
	t.Helper()
	n, err := strconv.Atoi(digits)
	require.NoError(t, err)
	return n
}
