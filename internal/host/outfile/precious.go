package outfile

import (
	"crypto/sha256"
	"debug/elf"
	"encoding/hex"
	"io"
	"os"

	"github.com/pulpemu/pulpemu/firmware"
	"github.com/pulpemu/pulpemu/internal/results/read"
	"github.com/pulpemu/pulpemu/loader"
)

// releasedDemo is the SHA-256 of the demo that the last release wrote.
const releasedDemo = "c72671eacd68327b3eb5d5e7888aea871b5183a4824396150b44f399bd02996b"

// precious says why a file of a kind must not replace the one at the path, if so.
func precious(path string, kind Kind, pattern *read.Pattern) string {
	// Opening a named pipe would disturb it.
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return ""
	}
	if input, err := os.Stdin.Stat(); err == nil && os.SameFile(info, input) {
		return "is this command's standard input"
	}
	file, err := os.Open(path)
	if err != nil {
		return "cannot be read to see what it holds"
	}
	defer file.Close()

	var magic [len(elf.ELFMAG)]byte
	if _, _ = file.ReadAt(magic[:], 0); string(magic[:]) == elf.ELFMAG {
		switch {
		case kind != Demo:
			return "is an ELF file"
		case !isDemo(file):
			return "is an ELF file other than the demo's"
		}
		return ""
	}
	// Firmware may print records, and its log is then one that it may replace.
	if kind != Log && info.Size() <= loader.MaxRecordsSize {
		if _, err := loader.Open(path); err == nil {
			return "is a firmware in HEX or S-records"
		}
	}
	switch content := read.Survey(file, info.Size(), pattern); {
	case content == read.LoggedResults && kind != Log:
		return "is a log with results"
	case content == read.TabledResults:
		return "is a table of results"
	case content == read.PackedFiles:
		return "is an archive that may hold results"
	case content == read.StoredResults && kind != Results:
		return "holds results"
	}
	return ""
}

// isDemo goes by every byte: a demo that was patched or rebuilt is the user's work.
func isDemo(file io.Reader) bool {
	const largerThanAnyDemo = 16 << 20
	data, _ := io.ReadAll(io.LimitReader(file, largerThanAnyDemo))
	sum := sha256.Sum256(data)
	return sum == sha256.Sum256(firmware.Demo()) || hex.EncodeToString(sum[:]) == releasedDemo
}
