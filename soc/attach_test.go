package soc_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/internal/develop/testenv"
)

// TestFromAnotherModule runs the tests in testdata/library, which can reach only what is exported.
func TestFromAnotherModule(t *testing.T) {
	// The go command completes a copy of go.mod, so the original need not follow our dependencies.
	dir := t.TempDir()
	for _, from := range []string{"testdata/library/go.mod", "go.sum"} {
		text, err := os.ReadFile(testenv.Path(t, from))
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(filepath.Join(dir, filepath.Base(from)), text, 0o644))
	}
	test := exec.CommandContext(t.Context(), "go", "test", "-count=1", "-mod=mod", "-modfile", filepath.Join(dir, "go.mod"), ".")
	test.Dir = testenv.Path(t, "testdata/library")
	output, err := test.CombinedOutput()
	require.NoError(t, err, "%s", output)
}
