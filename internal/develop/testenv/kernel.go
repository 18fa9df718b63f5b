package testenv

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/internal/develop/guestbuild"
)

// CompileOnKernel is Compile for an application of the stand-in FreeRTOS kernel
// under firmware/, whose flags default to RV32IMC, -Os and debug information.
func CompileOnKernel(t testing.TB, name, source string, flags ...string) string {
	t.Helper()
	Need(t, guestbuild.Compiler)
	dir := t.TempDir()
	path, elf := filepath.Join(dir, name), filepath.Join(dir, "guest.elf")
	require.NoError(t, os.WriteFile(path, []byte(source), 0o644))
	require.NoError(t, guestbuild.Build(Path(t, "firmware"), guestbuild.Program{Sources: []string{path}, Flags: flags}, elf))
	return elf
}
