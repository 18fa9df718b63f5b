//go:build !unix

package outfile

import (
	"io/fs"
	"os"
)

// standIn has nothing to carry over: a file takes its rights from its directory.
func standIn(*os.File, fs.FileInfo) bool { return true }
