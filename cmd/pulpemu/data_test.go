package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/internal/develop/testenv"
)

func runTool(t *testing.T, name string, args ...string) {
	t.Helper()
	output, err := exec.Command(testenv.Need(t, name), args...).CombinedOutput()
	require.NoError(t, err, "%s", output)
}

func fileWith(t *testing.T, dir, name, contents string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	require.NoError(t, os.WriteFile(path, []byte(contents), 0o644))
	return path
}

func TestFirmwareAndDataInEveryFormat(t *testing.T) {
	elf := compileGuest(t, `volatile char copy[4]; volatile int ending = 1;
		int main(void) {
			for (int i = 0; i < 4; i++) copy[i] = ((volatile char *)0x1c020000)[i];
			print("hello");
			while (ending == 2) {}
			if (ending == 3) REGISTER(0x1a1ff000) = 0;
			return 0;
		}`)
	dir := t.TempDir()
	data, out := fileWith(t, dir, "a@b.bin", "data"), filepath.Join(dir, "out")
	for format, flags := range map[string][]string{"ihex": {""}, "srec": {""}, "binary": {"@0x1c000100", "--entry=0x1c008080"}} {
		path := filepath.Join(dir, format)
		runTool(t, "riscv64-unknown-elf-objcopy", "-O", format, elf, path)
		got := pulpemu(t, append([]string{"run", path + flags[0], "--load", data + "@0x1c020001", "--dump=0x1c020000+5=" + out}, flags[1:]...)...)
		assert.Equal(t, outcome{stdout: "hello"}, got, format)
		assert.Equal(t, "\x00data", contentsOf(t, out))
	}
	for status, flags := range map[int][]string{0: {"ending=1"}, exitLimit: {"ending=2", "--max-time=1h"}, exitTrouble: {"ending=3"}} {
		require.NoError(t, os.Remove(out))
		assert.Equal(t, status, pulpemu(t, append([]string{"run", elf, "--load", data + "@0x1c020000", "--dump=copy=" + out, "--set"}, flags...)...).status)
		assert.Equal(t, "data", contentsOf(t, out))
	}
	for want, flags := range map[string][]string{
		"overlaps what is loaded already at 0x1c000100, in ending": {"--load", data + "@0x1c000100"},
		"give raw bytes as FILE@ADDRESS":                           {"--load", data},
		`"1c020000" is no 32-bit number`:                           {"--load", data + "@1c020000"},
		"4 bytes at 0x20000000 lies outside RAM":                   {"--load", data + "@0x20000000"},
		"already in use":                                           {"--load", data + "@0x1c020000", "--dump=copy=" + data},
		"copyy; did you mean copy?":                                {"--dump=copyy=" + out},
		"has no size":                                              {"--dump=0x1c000000=" + out},
		"nothing can be read at 0x1c090000":                        {"--dump=0x1c08ffff+2=" + out},
		"--dump needs SYMBOL=FILE":                                 {"--dump=copy"},
		"odd address":                                              {"--entry=0x1c008081"},
		"--host-dir":                                               {"--host-dir", data},
		"arguments go after --":                                    {"argument"},
	} {
		got := pulpemu(t, append([]string{"run", elf}, flags...)...)
		assert.Equal(t, exitTrouble, got.status, want)
		assert.Empty(t, got.stdout, want)
		assert.Contains(t, got.stderr, want)
	}
	assert.Equal(t, "data", contentsOf(t, out))
}

const hostedSource = `#include <stdio.h>
#include <time.h>
#include <unistd.h>
int main(int argc, char **argv) {
	char line[32];
	FILE *in = fopen(argv[1], "r"), *out = fopen(argv[2], "w");
	if (argc != 3 || !in || !out) return 2;
	while (fgets(line, sizeof line, in)) fprintf(out, "<%s", line);
	fputc(getchar(), out);
	for (int n; (n = read(0, line, sizeof line)) > 0;) fwrite(line, 1, n, out);
	fclose(out);
	while (clock() < CLOCKS_PER_SEC / 1000) {}
	printf("%d", (int)time(0));
	return 3;
}
`

func TestAProgramOfPicolibc(t *testing.T) {
	dir := t.TempDir()
	elf, tracefile := filepath.Join(dir, "main.elf"), filepath.Join(dir, "main.info")
	runTool(t, "riscv64-unknown-elf-gcc", "-march=rv32imc", "-mabi=ilp32", "-Os", "-g", "-Wall", "-Wextra", "-Werror",
		"--specs=picolibc.specs", "--oslib=semihost", "--crt0=semihost", "-Wl,--defsym=__flash=0x1c000000,--defsym=__ram=0x1c010000",
		fileWith(t, dir, "main.c", hostedSource), "-o", elf)
	fileWith(t, dir, "in.txt", "a\nb\n")

	got := pulpemuWith(t.Context(), "typed\nlines", "run", "--host-dir", dir, "--check-stack", "--max-time=1s", elf, "--", "in.txt", "--out")
	assert.Equal(t, outcome{status: 3, stdout: "0"}, got)
	assert.Equal(t, "<a\n<b\ntyped\nlines", contentsOf(t, filepath.Join(dir, "--out")))

	got = pulpemu(t, "run", "--host-dir", dir, "--stats", "--coverage", tracefile, "--", elf, "in.txt", "out")
	assert.InDelta(t, 1.05, statistic(t, got.stderr, "guest time"), 0.05)
	runTool(t, "genhtml", "--branch-coverage", "-o", filepath.Join(dir, "html"), tracefile)

	got = pulpemu(t, "run", elf, "--", "in.txt", "out")
	assert.Equal(t, 2, got.status)
	assert.Regexp(t, `"in.txt".*--host-dir`, strings.Split(got.stderr, "\n")[0])
}
