package outfile

import (
	"cmp"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// A draft holds a file's contents until they are whole. Where the host allows,
// it has no name, so that a killed process leaves nothing behind.
type draft struct {
	file  *os.File
	named bool
}

func newDraft(place string) (*draft, error) {
	file, err := createBeside(place)
	if err != nil {
		// A file may be writable in a directory that is not.
		if file, err = os.CreateTemp("", "pulpemu-"); err != nil {
			return nil, err
		}
	}
	return &draft{file: file, named: os.Remove(file.Name()) != nil}, nil
}

// createBeside leaves the mode to the umask, which os.CreateTemp does not.
func createBeside(place string) (*os.File, error) {
	return os.OpenFile(filepath.Join(filepath.Dir(place), ".pulpemu-"+rand.Text()), os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
}

func (d *draft) close() {
	_ = d.file.Close()
	if d.named {
		_ = os.Remove(d.file.Name())
	}
}

var errCannotSwap = errors.New("the file cannot be swapped for another")

// publish gives the contents a name, in one step if it can.
func (d *draft) publish(name string) error {
	if err := d.swapFor(name); !errors.Is(err, errCannotSwap) {
		return err
	}
	file, err := os.Create(name)
	if err != nil {
		return err
	}
	return d.copyTo(file)
}

// swapFor cannot serve a file that has other names or another owner, that is
// mounted by itself, or that is known by a descriptor.
func (d *draft) swapFor(name string) error {
	place := resolve(name)
	earlier, err := os.Stat(name)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if strings.HasPrefix(name, "/dev/fd/") || strings.HasPrefix(name, "/proc/") {
		return errCannotSwap
	}
	file, err := createBeside(place)
	if errors.Is(err, fs.ErrPermission) {
		return errCannotSwap
	} else if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	if earlier != nil && !standIn(file, earlier) {
		_ = file.Close()
		return errCannotSwap
	}
	if err := d.copyTo(file); err != nil {
		return err
	}
	if os.Rename(file.Name(), place) != nil {
		return errCannotSwap
	}
	return nil
}

// copyTo closes the file.
func (d *draft) copyTo(file *os.File) error {
	_, err := d.file.Seek(0, io.SeekStart)
	if err == nil {
		_, err = io.Copy(file, d.file)
	}
	return cmp.Or(err, file.Close())
}
