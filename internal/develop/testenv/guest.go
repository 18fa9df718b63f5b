package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

// Compile builds a guest program from one source and gives the path of its ELF
// file. The extension of name chooses the language. The start-up code of the
// vectors calls main and exits with what it returns; flags override the
// defaults, which are RV32IMC, -O1 and debug information.
func Compile(t testing.TB, name, source string, flags ...string) string {
	t.Helper()
	compiler := Need(t, "riscv64-unknown-elf-gcc")
	support := Path(t, "testdata/vectors/gvsoc/support")
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(source), 0o644))

	args := []string{
		"-march=rv32imc", "-misa-spec=2.2", "-mabi=ilp32", "-O1", "-g", "-ffreestanding", "-nostdlib",
		"-Wall", "-Wextra", "-Werror", "-Wl,-n,--no-warn-rwx-segments",
		"-T", filepath.Join(support, "link.ld"), filepath.Join(support, "crt0.S"), name, "-o", "guest.elf",
	}
	build := exec.Command(compiler, append(args, flags...)...)
	build.Dir = dir
	output, err := build.CombinedOutput()
	require.NoError(t, err, "compiling %s: %s", name, output)
	return filepath.Join(dir, "guest.elf")
}
