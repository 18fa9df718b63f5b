package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
)

// Binary is the pulpemu command, built on first use and shared by the tests of
// a package. The package's TestMain calls Remove when they have run.
type Binary struct {
	once   sync.Once
	dir    string
	path   string
	output []byte
	err    error
}

// Path builds the command if need be and gives its path.
func (b *Binary) Path(t testing.TB) string {
	t.Helper()
	source := Path(t, "cmd/pulpemu")
	b.once.Do(func() {
		if b.dir, b.err = os.MkdirTemp("", "pulpemu-test-"); b.err != nil {
			return
		}
		b.path = filepath.Join(b.dir, "pulpemu")
		if runtime.GOOS == "windows" {
			b.path += ".exe"
		}
		build := exec.Command("go", "build", "-o", b.path, ".")
		build.Dir, build.Env = source, append(os.Environ(), "CGO_ENABLED=0")
		b.output, b.err = build.CombinedOutput()
	})
	require.NoError(t, b.err, "building pulpemu: %s", b.output)
	return b.path
}

// Remove deletes the built command, if there is one.
func (b *Binary) Remove() {
	if b.dir != "" {
		_ = os.RemoveAll(b.dir)
	}
}
