// Package layering has only this test.
package layering

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const module = "github.com/pulpemu/pulpemu/"

// TestImportsPointOneWay holds the packages to the layers in docs/architecture.md.
func TestImportsPointOneWay(t *testing.T) {
	mayImport := map[string][]string{
		"bus": {}, "csr": {}, "gdbstub": {"bus"},
		"loader": {"bus", "internal/text/suggest"},
		"wire":   {}, "parts": {"wire"},
		"periph": {"bus", "wire", "internal/platform"},
		"cpu":    {"bus", "csr", "internal/platform"},
		"soc":    {"bus", "csr", "cpu", "periph", "loader", "wire"},
	}
	listing, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, module+"...").Output()
	require.NoError(t, err)
	checked := map[string]bool{}
	for line := range strings.Lines(string(listing)) {
		paths := strings.Fields(line)
		layer, _, _ := strings.Cut(strings.TrimPrefix(paths[0], module), "/")
		allowed, isLayer := mayImport[layer]
		for _, path := range paths[1:] {
			if imported, ours := strings.CutPrefix(path, module); ours && isLayer && !strings.HasPrefix(imported, layer+"/") {
				assert.True(t, slices.Contains(allowed, imported), "%s imports %s", paths[0], imported)
			}
		}
		if isLayer {
			checked[layer] = true
		}
	}
	assert.NotEmpty(t, checked)
}
