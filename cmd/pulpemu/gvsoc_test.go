package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// launcherArgs is the command line of pulp-freertos's run-gvsoc target.
func launcherArgs(firmware string, more ...string) []string {
	return append([]string{
		"gvsoc", "--config-file=pulp@config_file=chips/pulp/pulp.json", "--platform=gvsoc",
		"--dir=" + filepath.Dir(firmware), "--binary=" + filepath.Base(firmware), "prepare", "run",
	}, more...)
}

func TestGVSoCTakesTheLaunchersCommandLine(t *testing.T) {
	for _, name := range []string{"r_tick", "x_float"} {
		assert.Equal(t, outcome{stdout: contentsOf(t, gvsocVector(t, name+".expected"))},
			pulpemu(t, launcherArgs(gvsocVector(t, name+".elf"))...))
	}
	assert.Equal(t, outcome{}, pulpemu(t, "gvsoc", "--binary", gvsocVector(t, "r_tick.elf"), "prepare"))
	assert.Equal(t, outcome{status: 1, stderr: "pulpemu: the firmware exited with status 7 (0x7)\n"},
		pulpemu(t, launcherArgs(compileGuest(t, "int main(void) { return 7; }"))...))
}

func TestGVSoCRunsHardFloatCodeWithFRegisters(t *testing.T) {
	firmware := compileGuest(t, "volatile float x = 1.5f; int main(void) { print_number(x * x * 4); return 0; }",
		"-march=rv32imfc", "-mabi=ilp32f")
	got := pulpemu(t, launcherArgs(firmware)...)
	assert.Equal(t, "9\n", got.stdout)
	assert.Contains(t, got.stderr, "running it as on chips/pulpissimo")
	assert.Equal(t, outcome{stdout: "9\n"},
		pulpemu(t, launcherArgs(firmware, "--config-file=pulpissimo@config_file=chips/pulpissimo/pulpissimo.json")...))
}

func TestGVSoCReadsStandardInputOnlyOnRequest(t *testing.T) {
	firmware := compileGuest(t, strings.Replace(echoSource, "433", "623", 1))
	assert.Equal(t, outcome{stdout: "ping"}, pulpemuWith(t.Context(), "ping", launcherArgs(firmware, "--stdin")...))
	assert.Empty(t, pulpemuWith(t.Context(), "ping", launcherArgs(firmware, "--max-time=5ms")...).stdout)
}

func TestGVSoCRefusesByName(t *testing.T) {
	for _, refused := range []string{
		"--vcd", "--event=.*", "--gdbserver", "--trace-level=debug", "--trace=l2:l2.txt", "--trace=.*", "--trace=cluster/pe0/insn",
		"--platform=rtl", "--config-file=gap@config_file=chips/gap/gap.json", "flash", "--never-heard-of",
	} {
		got := pulpemu(t, launcherArgs(gvsocVector(t, "r_tick.elf"), refused)...)
		name, _, _ := strings.Cut(refused, "=")
		assert.Equal(t, exitTrouble, got.status, refused)
		assert.Empty(t, got.stdout, refused)
		assert.Contains(t, got.stderr, name)
	}
}

func TestGVSoCTrace(t *testing.T) {
	firmware := compileGuest(t, `int main(void) { print("hello\nlast"); return 0; }`)
	assert.Equal(t, outcome{stdout: "hello\nlast"}, pulpemu(t, launcherArgs(firmware, "--trace=insn:insn.txt")...))
	trace := contentsOf(t, filepath.Join(filepath.Dir(firmware), "insn.txt"))
	assert.Regexp(t, `insn +\x1b\[0m\] main: +M 1c0080`, trace)

	mixed := pulpemu(t, launcherArgs(firmware, "--trace=fc/insn")...).stdout
	assert.Equal(t, trace+"last", strings.Replace(mixed, "\nhello\n", "\n", 1), "output comes in whole lines among the trace's")
	assert.NotContains(t, pulpemu(t, launcherArgs(firmware, "--trace=insn", "--no-debug-syms")...).stdout, "main:")
}

func TestARunThatNeverStartsLeavesItsFilesAlone(t *testing.T) {
	firmware := compileGuest(t, "int main(void) { return 0; }", "-Wl,-Ttext=0x80000000")
	old, fresh := filepath.Join(t.TempDir(), "old.txt"), filepath.Join(t.TempDir(), "new.txt")
	require.NoError(t, os.WriteFile(old, []byte("kept"), 0o644))
	for _, path := range []string{old, fresh} {
		assert.Contains(t, pulpemu(t, launcherArgs(firmware, "--trace=insn:"+path)...).stderr, "outside RAM")
	}
	assert.Equal(t, "kept", contentsOf(t, old))
	assert.NoFileExists(t, fresh)
}
