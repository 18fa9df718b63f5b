// Package loader reads RV32 ELF executables: their segments, symbols, source
// lines and the instruction set they were built for.
package loader

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"strings"
	"sync"

	"github.com/pulpemu/pulpemu/bus"
)

// Limits on what is read. L2 holds 512 KiB, and an image with full debug
// information is a few MiB.
const (
	// MaxFileSize bounds an ELF file, and each compressed section once unpacked.
	MaxFileSize = 256 << 20
	// MaxMemorySize bounds the sum of the segments' sizes in memory.
	MaxMemorySize = 64 << 20
)

// Image is a firmware ready to be loaded. It is never changed, and is safe to
// share between goroutines.
type Image struct {
	Entry    bus.Addr
	Segments []Segment
	ISA      ISA

	sections sections
	symbols  *symbolTable
	debug    *debugInfo
	digest   func() [sha256.Size]byte
}

// Segment is a range of memory to fill before the start.
type Segment struct {
	// Addr is the load address, which may differ from where the code sees it.
	Addr bus.Addr
	Data []byte
	// Size is the length in memory. What lies beyond Data is zero.
	Size uint32

	fileOffset uint32
}

// Open reads the ELF file at name. An error starts with the name.
func Open(name string) (*Image, error) {
	data, err := readFile(name)
	if err != nil {
		if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
			err = pathErr.Err
		}
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	img, err := Parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return img, nil
}

func readFile(name string) ([]byte, error) {
	f, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	info, err := f.Stat()
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, errors.New("a directory, not an ELF file")
	case info.Size() > MaxFileSize:
		return nil, errTooLarge()
	case info.Mode().IsRegular():
		data := make([]byte, info.Size())
		_, err = io.ReadFull(f, data)
		return data, err
	}
	// A pipe or a device may never end: read on only if it starts like an ELF file.
	start, err := io.ReadAll(io.LimitReader(f, headerSize))
	if err != nil || checkIdentity(start) != nil {
		return start, err
	}
	rest, err := io.ReadAll(io.LimitReader(f, MaxFileSize))
	return append(start, rest...), err
}

func errTooLarge() error {
	return fmt.Errorf("the file is larger than the limit of %d MiB", MaxFileSize>>20)
}

// Parse reads an ELF file from memory. The Image keeps data, which must not
// change afterwards.
func Parse(data []byte) (*Image, error) {
	if len(data) > MaxFileSize {
		return nil, errTooLarge()
	}
	header, err := readHeader(data)
	if err != nil {
		return nil, err
	}
	img := &Image{Entry: bus.Addr(header.Entry), digest: digestOf(data)}
	if img.Segments, err = readSegments(data, header); err != nil {
		return nil, err
	}
	if img.sections, err = readSections(data, header); err != nil {
		return nil, err
	}
	if img.ISA, err = readISA(header.Flags, img.Section(".riscv.attributes")); err != nil {
		return nil, err
	}
	img.symbols = &symbolTable{sections: img.sections}
	img.debug = &debugInfo{sections: img.sections}
	return img, nil
}

func digestOf(data []byte) func() [sha256.Size]byte {
	return sync.OnceValue(func() [sha256.Size]byte { return sha256.Sum256(data) })
}

// SHA256 is the hash of the file as it was read, which With does not change.
// It is zero for an image that no file gave.
func (img *Image) SHA256() (sum [sha256.Size]byte) {
	if img.digest != nil {
		sum = img.digest()
	}
	return sum
}

// Section gives the contents of a section as the file has them, unpacked if
// compressed, or nil if there is none. The caller must not change them.
func (img *Image) Section(name string) []byte { return img.sections.contents(name) }

// Describe says as much of a code address as the image knows, such as
// "0x1c008124 in main (main.c:12)".
func (img *Image) Describe(addr bus.Addr) string {
	text := addr.String()
	if function, ok := img.FunctionAt(addr); ok {
		text += " in " + function.Name
	}
	if file, line, ok := img.LineAt(addr); ok {
		text += fmt.Sprintf(" (%s:%d)", path.Base(strings.ReplaceAll(file, `\`, "/")), line)
	}
	return text
}
