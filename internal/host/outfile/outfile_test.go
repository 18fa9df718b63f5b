package outfile

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/firmware"
	"github.com/pulpemu/pulpemu/internal/results/read"
)

var allKinds = []Kind{Report, Results, Demo, Stream, Log}

func existing(t *testing.T, contents string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	require.NoError(t, os.WriteFile(path, []byte(contents), 0o640))
	return path
}

func contentsOf(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(data)
}

func written(t *testing.T, path string, kind Kind) *File {
	t.Helper()
	f, err := new(Set).Create("--out", path, kind)
	require.NoError(t, err)
	_, err = f.Write([]byte("new\n"))
	require.NoError(t, err)
	return f
}

func TestWhatEachKindMayReplace(t *testing.T) {
	pattern, err := read.NewPattern(`(\w+) took (\d+)`)
	require.NoError(t, err)
	for name, c := range map[string]struct {
		contents string
		pattern  *read.Pattern
		by       []Kind
	}{
		"nothing":         {"", nil, allKinds},
		"a page":          {"<!doctype html>\n", nil, allKinds},
		"a log":           {"boot\nsort time : 12\n", nil, []Kind{Log}},
		"a log of a form": {"sort took 12\n", pattern, []Kind{Log}},
		"results":         {`{"version":1,"runs":[{"name":"a","tasks":[]}]}`, nil, []Kind{Results}},
		"a HEX file":      {":020000041C00DE\n:020000000100FD\n:00000001FF\n", nil, []Kind{Log}},
		"the demo":        {string(firmware.Demo()), nil, []Kind{Demo}},
		"a patched demo":  {string(firmware.Demo()) + "\x00", nil, nil},
	} {
		for _, kind := range allKinds {
			path := existing(t, c.contents)
			set := Set{Pattern: c.pattern}
			_, err := set.Create("--out", path, kind)
			assert.Equal(t, slices.Contains(c.by, kind), err == nil, "%s by kind %d: %v", name, kind, err)
			set.Discard()
			assert.Equal(t, c.contents, contentsOf(t, path))
		}
	}
}

func TestNoFileServesTwice(t *testing.T) {
	input := existing(t, "input")
	link := filepath.Join(t.TempDir(), "link")
	require.NoError(t, os.Link(input, link))

	var set Set
	defer set.Discard()
	require.NoError(t, set.Protect(input))
	_, err := set.Create("--out", link, Report)
	assert.ErrorContains(t, err, "already in use")

	t.Chdir(t.TempDir())
	_, err = set.Create("--first", "new", Report)
	require.NoError(t, err)
	_, err = set.Create("--second", "./new", Stream)
	assert.ErrorContains(t, err, "--second: ./new is already in use")
	assert.ErrorContains(t, set.Protect("new"), "--first: new is already in use")
	for range 2 {
		_, err = set.Create("--out", os.DevNull, Report)
		assert.NoError(t, err)
	}
}

func TestAReportTakesItsPlaceOnlyWhenWhole(t *testing.T) {
	path := existing(t, "earlier")
	written(t, path, Report).Discard()
	f := written(t, path, Report)
	assert.Equal(t, "earlier", contentsOf(t, path))
	require.NoError(t, f.Close())
	assert.Equal(t, "new\n", contentsOf(t, path))

	info, err := os.Stat(path)
	require.NoError(t, err)
	assert.Equal(t, os.FileMode(0o640), info.Mode())
	written(t, path+"2", Report).Discard()
	entries, err := os.ReadDir(filepath.Dir(path))
	require.NoError(t, err)
	assert.Len(t, entries, 1)
}

func TestAStreamKeepsWhatWasWritten(t *testing.T) {
	path := existing(t, "earlier")
	written(t, path, Stream).Discard()
	assert.Equal(t, "new\n", contentsOf(t, path))
}

func TestInterruptedResultsGoBesideEarlierOnes(t *testing.T) {
	path := existing(t, "earlier")
	note, err := written(t, path, Results).CloseCutShort()
	require.NoError(t, err)
	assert.Contains(t, note, path+".partial")
	assert.Equal(t, "earlier", contentsOf(t, path))
	assert.Equal(t, "new\n", contentsOf(t, path+".partial"))

	require.NoError(t, os.WriteFile(path+".partial", []byte("a time : 1\n"), 0o644))
	note, err = written(t, path, Results).CloseCutShort()
	require.NoError(t, err)
	assert.Contains(t, note, "is a log with results")
	assert.Equal(t, "a time : 1\n", contentsOf(t, path+".partial"))

	note, err = written(t, path+"2", Results).CloseCutShort()
	require.NoError(t, err)
	assert.Empty(t, note)
	assert.Equal(t, "new\n", contentsOf(t, path+"2"))
}

func TestLinksStayLinks(t *testing.T) {
	dangling := func(target, link string) error {
		require.NoError(t, os.Remove(target))
		return os.Symlink(filepath.Base(target), link)
	}
	for _, makeLink := range []func(target, link string) error{os.Symlink, os.Link, dangling} {
		for _, kind := range allKinds {
			target := existing(t, "earlier")
			require.NoError(t, makeLink(target, target+".link"))
			require.NoError(t, written(t, target+".link", kind).Close())
			assert.Equal(t, "new\n", contentsOf(t, target))
		}
	}
}
