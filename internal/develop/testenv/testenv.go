// Package testenv gives tests what lies outside their package: external tools,
// the repository's files and the pulpemu binary.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

// Need gives the path of an external tool. If it is missing the test is
// skipped, except in CI, where a skip would hide that nothing was checked.
func Need(t testing.TB, tool string) string {
	t.Helper()
	path, err := exec.LookPath(tool)
	if err != nil {
		if os.Getenv("CI") != "" {
			t.Fatalf("%s is needed in CI: %v", tool, err)
		}
		t.Skipf("%s is not installed", tool)
	}
	return path
}

// Path gives the absolute form of a slash-separated path in the repository.
func Path(t testing.TB, relative string) string {
	t.Helper()
	dir, err := os.Getwd()
	require.NoError(t, err)
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return filepath.Join(dir, filepath.FromSlash(relative))
		}
		parent := filepath.Dir(dir)
		require.NotEqual(t, dir, parent, "the test does not run inside the repository")
		dir = parent
	}
}
