//go:build unix

package outfile

import (
	"io/fs"
	"os"
	"syscall"
)

// standIn gives a file the owner and mode of an earlier one, and reports whether
// nothing then tells the two apart.
func standIn(file *os.File, earlier fs.FileInfo) bool {
	stat := earlier.Sys().(*syscall.Stat_t)
	return stat.Nlink == 1 && file.Chown(int(stat.Uid), int(stat.Gid)) == nil && file.Chmod(earlier.Mode().Perm()) == nil
}
