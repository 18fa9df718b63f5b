// Package loader reads firmware: RV32 ELF executables, with their symbols, source
// lines and the instruction set they were built for; Intel HEX; S-records; raw bytes.
package loader

import (
	"bytes"
	"cmp"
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

// Image is a firmware ready to be loaded. It is never changed, and is safe to
// share between goroutines.
type Image struct {
	Entry    bus.Addr
	Segments []Segment
	ISA      ISA

	noEntry  bool
	base     bus.Addr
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
	// Size is the length in memory. What lies beyond Data is zero, unless another segment has data there.
	Size uint32

	fileOffset uint32
}

// Open reads the ELF, Intel HEX or S-record file at name. An error starts with the name.
func Open(name string) (*Image, error) {
	return open(name, MaxFileSize, func(start []byte) bool { return checkIdentity(start) == nil || isRecords(start) }, Parse)
}

func open(name string, limit int64, promising func(start []byte) bool, parse func([]byte) (*Image, error)) (*Image, error) {
	data, err := readFile(name, limit, promising)
	if err != nil {
		if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
			err = pathErr.Err
		}
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	img, err := parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return img, nil
}

// sniffSize is how much of a file tells its format.
const sniffSize = 256

func readFile(name string, limit int64, promising func(start []byte) bool) ([]byte, error) {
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
	case info.Size() > limit:
		return nil, errTooLarge(limit)
	case info.Mode().IsRegular():
		data := make([]byte, info.Size())
		_, err = io.ReadFull(f, data)
		return data, err
	}
	// A pipe or a device may never end: read on only if it starts well.
	start, err := io.ReadAll(io.LimitReader(f, sniffSize))
	if err != nil || !promising(start) {
		return start, err
	}
	data, err := io.ReadAll(io.LimitReader(io.MultiReader(bytes.NewReader(start), f), limit+1))
	if int64(len(data)) > limit {
		return nil, errTooLarge(limit)
	}
	return data, err
}

func errTooLarge(limit int64) error {
	return fmt.Errorf("the file is larger than the limit of %d MiB", limit>>20)
}

// Parse reads a file that Open would from memory. The Image keeps data, which must not
// change afterwards.
func Parse(data []byte) (*Image, error) {
	if len(data) > MaxFileSize {
		return nil, errTooLarge(MaxFileSize)
	}
	if isRecords(data) {
		return parseRecords(data)
	}
	header, err := readHeader(data)
	if err != nil {
		return nil, err
	}
	programs, err := readPrograms(data, header)
	if err != nil {
		return nil, err
	}
	img := newImage(data)
	img.Entry = bus.Addr(header.Entry)
	if img.sections, err = readSections(data, header); err != nil {
		return nil, err
	}
	img.symbols.sections, img.debug.sections = img.sections, img.sections
	pieces, err := place(header, programs, img.sections)
	if err != nil {
		return nil, err
	}
	img.Segments = join(pieces, data)
	for _, p := range programs {
		if header.Entry-p.Vaddr < p.Memsz {
			img.base = bus.Addr(p.Vaddr)
		}
	}
	if img.ISA, err = readISA(header.Flags, img.Section(".riscv.attributes")); err != nil {
		return nil, err
	}
	return img, nil
}

func newImage(file []byte) *Image {
	return &Image{digest: digestOf(file), symbols: &symbolTable{}, debug: &debugInfo{}}
}

// Base is the address at which the ELF segment with the file's entry is linked, or else Entry.
func (img *Image) Base() bus.Addr { return cmp.Or(img.base, img.Entry) }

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

// SectionRange gives where the code sees a section, or a size of 0 if there is none.
func (img *Image) SectionRange(name string) (addr bus.Addr, size uint32) {
	for i := range img.sections {
		if s := &img.sections[i]; s.name == name {
			return bus.Addr(s.Addr), s.Size
		}
	}
	return 0, 0
}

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
