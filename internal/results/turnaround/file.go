package turnaround

import (
	"encoding/hex"
	"strings"
)

// PathMark stands for the path in a File's Flag.
const PathMark = "FILE"

// File is one that a flag put into the machine or onto its board.
type File struct {
	// Flag is such as --spi=0:flash:FILE, and so the same wherever the file lies.
	Flag   string `json:"flag"`
	Path   string `json:"path"`
	SHA256 string `json:"sha256"`
}

// NewFile takes the hash of the bytes that were read.
func NewFile(flag, path string, sum []byte) File {
	return File{flag, path, hex.EncodeToString(sum)}
}

// Arg gives the flag as a command line has it.
func (f File) Arg() string { return strings.Replace(f.Flag, PathMark, f.Path, 1) }

// Paths gives the path of each file.
func Paths(files []File) (paths []string) {
	for _, f := range files {
		paths = append(paths, f.Path)
	}
	return paths
}
