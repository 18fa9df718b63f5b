package read

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return out.String()
}

// tarred and zipped take names and contents in turn.
func tarred(files ...string) string {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for i := 0; i < len(files); i += 2 {
		_ = w.WriteHeader(&tar.Header{Name: files[i], Size: int64(len(files[i+1]))})
		_, _ = io.WriteString(w, files[i+1])
	}
	_ = w.Close()
	return out.String()
}

func zipped(files ...string) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for i := 0; i < len(files); i += 2 {
		file, _ := w.CreateHeader(&zip.FileHeader{Name: files[i]})
		_, _ = io.WriteString(file, files[i+1])
	}
	_ = w.Close()
	return out.String()
}

func TestEachFileOfAnArchiveIsAnInput(t *testing.T) {
	files := []string{"logs/", "", "./logs/a.log", "a time : 1\n", "logs/._a.log", "x", "notes.txt", "hello\n", "b.log.gz", gzipped("a time : 2\n")}
	for _, archive := range []string{tarred(files...), gzipped(tarred(files...)), zipped(files...)} {
		runs, notes, err := Runs("x", strings.NewReader(archive), nil)
		require.NoError(t, err)
		assert.Equal(t, "x/logs/a.log: a=1; x/b.log.gz: a=2", describe(runs))
		require.Len(t, notes, 1)
		assert.Contains(t, notes[0], "passed over x/notes.txt:1: no result")
	}
	for name, want := range map[string]int{"two-logs.tar.gz": 2, "clean.log.bz2": 1} {
		runs, _, err := Runs("x", strings.NewReader(sample(t, name)), nil)
		require.NoError(t, err)
		assert.Len(t, runs, want)
		assert.Equal(t, cleanTasks, turnarounds(runs[0]))
	}
}

func TestWhatCannotBeUnpackedIsNamed(t *testing.T) {
	whole := gzipped(tarred("a.log", cleanLog))
	for data, want := range map[string]string{
		"\xfd7zXZ\x00" + cleanLog:             "x is compressed with xz",
		"\x28\xb5\x2f\xfd" + cleanLog:         "x is compressed with zstd",
		"7z\xbc\xaf\x27\x1c":                  "x is a 7z archive",
		zipped("[Content_Types].xml", "<x/>"): "save its sheet as CSV",
		gzipped("\x7fELF"):                    "x is an ELF file",
		tarred("a.txt", "hello"):              "x: no result in any file of this archive",
		tarred("a.log", "a time : 1.5\n"):     "x/a.log:1: the time of",
		whole[:len(whole)-4]:                  "it is cut short",
		zipped("a.log", cleanLog)[:100]:       "x is a zip archive that is damaged or cut short",
	} {
		_, _, err := Runs("x", strings.NewReader(data), nil)
		assert.ErrorContains(t, err, want)
	}
}

// endless gives a start, and then a piece over and over.
func endless(start, piece string) io.Reader {
	at := 0
	return io.MultiReader(strings.NewReader(start), readerFunc(func(p []byte) (int, error) {
		for n := 0; n < len(p); {
			copied := copy(p[n:], piece[at:])
			n, at = n+copied, (at+copied)%len(piece)
		}
		return len(p), nil
	}))
}

func TestLimitsEndWhatWouldRunAway(t *testing.T) {
	const run = `{"version":1,"runs":[{`
	var members []string
	for i := range maxMembers + 1 {
		members = append(members, fmt.Sprint(i, "/"), "")
	}
	nested := cleanLog
	for range maxNesting + 1 {
		nested = gzipped(nested)
	}
	megabyte := gzipped(strings.Repeat("x", 1<<20))
	for _, c := range []struct {
		input io.Reader
		want  string
	}{
		{endless(run+`"tasks":[`, "{},"), "more than 1000000 tasks"},
		{endless(run+`"tasks":[`, "null,"), "more than 1000000 tasks"},
		{endless(run+`"accounting":{"schedule":{"lanes":[{"cycles":[`, "0,"), "more than 10000 fields"},
		{endless(run+`"name":"`, strings.Repeat("x", 1000)), "a run of more than 32 MB"},
		{endless(run+`"x":`, "["), "nested more than 100 deep"},
		{endless(run+"},", "{},"), "more than 100000 runs"},
		{strings.NewReader(run + `"name":"` + strings.Repeat("x", maxTextBytes+1) + `"}]}`), "is longer than"},
		{endless("run,task,turnaround,kind\n", strings.Repeat("a,b,1,task\n", 100)), "a table of more than 64 MB"},
		{strings.NewReader("task,x\na" + strings.Repeat(",", 2*maxRowBytes)), "a row of more than 1 MB"},
		{strings.NewReader(zipped(members...)), "more than 20000 files"},
		{strings.NewReader(gzipped(`{"runs":[{"name":0},`) + strings.Repeat(gzipped(strings.Repeat(`{"":0`+strings.Repeat(`,"":0`, 999)+"},", 100)), 50)), "far more values"},
		{strings.NewReader(nested), "more than 4 layers"},
		{strings.NewReader(gzipped(strings.Repeat(megabyte, 1000))), "unpacks to more than 2500 times its size"},
	} {
		_, _, err := Runs("x", c.input, nil)
		assert.ErrorContains(t, err, c.want)
	}
}

func TestSurveyKnowsResultsThatCannotBeRead(t *testing.T) {
	for data, want := range map[string]Content{
		cleanLog:                     LoggedResults,
		sample(t, "interleaved.log"): LoggedResults,
		"a time : 1,234\n":           LoggedResults,
		strings.Repeat(strings.Repeat(".", 999)+"\n", 33<<10) + cleanLog: LoggedResults,
		"\ufeff" + storedJSON(t):                              StoredResults,
		gzipped(storedJSON(t)):                                PackedFiles,
		gzipped(cleanLog):                                     PackedFiles,
		`{"version": 2, "runs": []}`:                          StoredResults,
		sample(t, "typed.csv"):                                TabledResults,
		sample(t, "two-logs.tar.gz"):                          PackedFiles,
		"\xfd7zXZ\x00":                                        PackedFiles,
		tarred("a.txt", "hello"):                              NoResults,
		gzipped("a profile"):                                  NoResults,
		"SF:main.c\nDA:4,1\nDA:5,0\n":                         NoResults,
		`{"traceEvents":[` + "\n" + `{"name":"a time : 5"}]}`: NoResults,
	} {
		assert.Equal(t, want, Survey(strings.NewReader(data), int64(len(data)), nil), "%.40q", data)
	}
}
