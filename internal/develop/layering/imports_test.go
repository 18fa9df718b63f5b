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

// A room is a folder with the packages beneath it that have no row of their own, and the other rooms that they may import.
type room struct {
	name      string
	mayImport []string
}

// rooms are the picture in docs/architecture.md, from the bottom up.
func rooms() []room {
	machine := []string{"bus", "csr", "wire", "loader", "soc", "internal/text"}
	above := func(more ...string) []string { return slices.Concat(machine, more) }
	return []room{
		{"bus", nil}, {"csr", nil}, {"wire", nil}, {"internal/text", nil}, {"internal/develop", nil},
		{"bench", []string{"internal/develop"}},
		{"firmware", []string{"internal/develop"}},
		{"gdbstub", []string{"bus"}},
		{"parts", []string{"wire"}},
		{"loader", []string{"bus", "internal/text"}},
		{"internal/platform", []string{"bus"}},
		{"internal/trail", []string{"bus", "csr"}},
		{"periph/internal", []string{"bus", "wire", "internal/platform"}},
		{"periph", []string{"bus", "wire", "internal/platform", "periph/internal"}},
		{"cpu", []string{"bus", "csr", "internal/platform", "internal/trail"}},
		{"soc", []string{"bus", "csr", "wire", "loader", "cpu", "periph", "internal/platform", "internal/trail"}},
		{"internal/results/turnaround", []string{"csr", "internal/text"}},
		{"internal/results/read", []string{"csr", "internal/text", "internal/results/turnaround"}},
		{"internal/host", above("periph", "parts", "firmware", "internal/results/read")},
		{"internal/watch", above("internal/trail", "internal/host", "internal/results/turnaround")},
		{"accounts", above("internal/watch")},
		{"internal/debugger", above("gdbstub", "internal/watch")},
		{"internal/results", above("firmware", "internal/host", "internal/watch", "internal/results/turnaround", "internal/results/read")},
		{"internal/session", above("internal/host", "internal/watch", "internal/debugger", "internal/results", "internal/results/turnaround", "internal/results/read")},
		{"cmd", above("internal/host", "internal/watch", "internal/session", "internal/results", "internal/results/turnaround", "internal/results/read")},
	}
}

// roomOf gives the index of the innermost room that holds a package, or -1.
func roomOf(path string) int {
	found := -1
	for i, r := range rooms() {
		if strings.HasPrefix(path+"/", r.name+"/") && (found < 0 || len(r.name) > len(rooms()[found].name)) {
			found = i
		}
	}
	return found
}

// imports gives, for each of our packages, those of ours that it imports.
func imports(t *testing.T) map[string][]string {
	listing, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, module+"...").Output()
	require.NoError(t, err)
	all := map[string][]string{}
	for line := range strings.Lines(string(listing)) {
		var ours []string
		for _, path := range strings.Fields(line) {
			if name, ok := strings.CutPrefix(path, module); ok {
				ours = append(ours, name)
			}
		}
		all[ours[0]] = ours[1:]
	}
	return all
}

func TestImportsPointOneWay(t *testing.T) {
	inUse := map[string]bool{}
	for path, imported := range imports(t) {
		from := roomOf(path)
		require.GreaterOrEqual(t, from, 0, "%s is in no room", path)
		inUse[rooms()[from].name] = true
		for _, other := range imported {
			if to := roomOf(other); to != from {
				assert.True(t, to >= 0 && to < from && slices.Contains(rooms()[from].mayImport, rooms()[to].name), "%s imports %s", path, other)
			}
		}
	}
	assert.Len(t, inUse, len(rooms()))
}

func TestOnlyTheEmitterKnowsTheHost(t *testing.T) {
	const translator, emitter = "cpu/internal/jit", "cpu/internal/jit/amd64"
	var users []string
	for path, imported := range imports(t) {
		if !strings.HasPrefix(path, emitter) && slices.ContainsFunc(imported, func(p string) bool { return strings.HasPrefix(p, emitter) }) {
			users = append(users, path)
		}
	}
	assert.Equal(t, []string{translator}, users)
}
