package read

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
)

// read unpacks as many layers as there are.
func (in *input) read(name string, r io.Reader, depth int) error {
	head, r, err := peek(r)
	switch {
	case err != nil:
		return Error(name, err)
	case depth > maxNesting:
		return fmt.Errorf("%s: packed in more than %d layers", name, maxNesting)
	case bytes.HasPrefix(head, []byte("\x1f\x8b\x08")):
		unzipped, err := gzip.NewReader(r)
		if err != nil {
			return Error(name, err)
		}
		return in.readCompressed(name, unzipped, depth)
	case len(head) > 10 && string(head[:3]) == "BZh" && (string(head[4:10]) == "1AY&SY" || string(head[4:7]) == "\x17rE"):
		return in.readCompressed(name, bzip2.NewReader(r), depth)
	case bytes.HasPrefix(head, []byte("PK\x03\x04")), bytes.HasPrefix(head, []byte("PK\x05\x06")):
		return in.readArchive(name, depth, func(member memberFunc) error { return eachInZip(name, r, member) })
	case isTar(head):
		return in.readArchive(name, depth, func(member memberFunc) error { return eachInTar(name, r, member) })
	}
	for _, f := range foreignFormats() {
		if bytes.HasPrefix(head, []byte(f.magic)) {
			if f.packed {
				in.content = max(in.content, PackedFiles)
				return fmt.Errorf("%s is %s", name, f.advice)
			}
			return noResults{fmt.Errorf("%s is %s", name, f.advice)}
		}
	}
	return in.readText(name, r, head)
}

func (in *input) readCompressed(name string, unpacked io.Reader, depth int) error {
	err := in.read(name, in.countUnpacked(unpacked), depth+1)
	// No output of ours is compressed results, so these are the user's own.
	if in.content != NoResults {
		in.content = PackedFiles
	}
	return err
}

type foreignFormat struct {
	magic, advice string
	// packed says that there may be results in it.
	packed bool
}

const saveAsCSV = "a spreadsheet: save its sheet as CSV"

// foreignFormats are named rather than read. Some hold their text as it is, and
// would otherwise be read as one damaged log.
func foreignFormats() []foreignFormat {
	compressed := func(magic, format, tool string) foreignFormat {
		return foreignFormat{magic, fmt.Sprintf("compressed with %s: unpack it, or pipe it in, as in %s -dc FILE | pulpemu compare -", format, tool), true}
	}
	archive := func(magic, what string) foreignFormat {
		return foreignFormat{magic, what + " archive: unpack it first", true}
	}
	return []foreignFormat{
		compressed("\xfd7zXZ\x00", "xz", "xz"), compressed("\x5d\x00\x00\x80\x00", "lzma", "lzma"), compressed("LZIP\x01", "lzip", "lzip"),
		compressed("\x28\xb5\x2f\xfd", "zstd", "zstd"), compressed("\x50\x2a\x4d\x18", "zstd", "zstd"),
		compressed("\x04\x22\x4d\x18", "lz4", "lz4"), compressed("\x02\x21\x4c\x18", "lz4", "lz4"),
		compressed("\x89LZO\x00", "lzop", "lzop"), compressed("\x1f\x9d\x90", "compress", "gzip"),
		archive("7z\xbc\xaf\x27\x1c", "a 7z"), archive("Rar!\x1a\x07", "a RAR"), archive("!<arch>\n", "an ar"),
		archive("07070100", "a cpio"), archive("07070200", "a cpio"), archive("07070700", "a cpio"), archive("MSCF\x00\x00", "a cabinet"),
		{"\xd0\xcf\x11\xe0", "an office document; if it is " + saveAsCSV, true},
		{"\x7fELF", "an ELF file, which is run only when it is given by itself, unpacked", false},
		{"%PDF-", "a PDF document, not a log", false},
		{"\x89PNG\r\n", "a picture, not a log", false},
	}
}

func isTar(head []byte) bool {
	const magicAt, blockSize = 257, 512
	if len(head) < blockSize || bytes.IndexByte(head[:magicAt], 0) < 0 {
		return false
	}
	// The oldest form has only its checksum to show.
	_, err := tar.NewReader(bytes.NewReader(head)).Next()
	return err == nil || string(head[magicAt:magicAt+len("ustar")]) == "ustar"
}

// A memberFunc takes an entry of an archive. Open is nil for all but files.
type memberFunc func(name string, open func() (io.Reader, error)) error

// readArchive takes each file as an input of its own.
func (in *input) readArchive(name string, depth int, each func(memberFunc) error) error {
	runs := len(in.runs)
	var passedOver []string
	err := each(func(member string, open func() (io.Reader, error)) error {
		if in.members++; in.members > maxMembers {
			return tooManyMembers(name)
		}
		// macOS adds a file of attributes for each.
		if open == nil || strings.HasPrefix(path.Base(member), "._") {
			return nil
		}
		if len(member) > maxTextBytes/maxNesting {
			return fmt.Errorf("%s: %s is too long for the name of a run", name, quote(member))
		}
		member = strings.ToValidUTF8(name+"/"+strings.TrimLeft(path.Clean(member), "/"), noise)
		r, err := open()
		if err != nil {
			return Error(member, err)
		}
		if err = in.read(member, in.countUnpacked(r), depth+1); errors.Is(err, ErrNoResults) {
			passedOver, err = append(passedOver, "passed over "+err.Error()), nil
		}
		return err
	})
	in.notes = append(in.notes, passedOver...)
	if more := len(in.notes) - 2*maxNotes; more > 1 {
		in.notes = append(in.notes[:2*maxNotes], fmt.Sprintf("%s: and %d more warnings", name, more))
	}
	if err != nil || in.content != NoResults {
		in.content = max(in.content, PackedFiles)
	}
	if err == nil && len(in.runs) == runs {
		return fmt.Errorf("%s: %w in any file of this archive", name, ErrNoResults)
	}
	return err
}

func tooManyMembers(name string) error {
	return fmt.Errorf("%s: an archive of more than %d files", name, maxMembers)
}

func eachInTar(name string, r io.Reader, member memberFunc) error {
	archive := tar.NewReader(r)
	for {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			// A compressed archive has its checksum behind its end.
			if _, err = io.Copy(io.Discard, r); err == nil {
				return nil
			}
		}
		if err != nil {
			return Error(name, err)
		}
		var open func() (io.Reader, error)
		switch header.Typeflag {
		case tar.TypeReg, tar.TypeGNUSparse:
			open = func() (io.Reader, error) { return archive, nil }
		case tar.TypeLink, tar.TypeSymlink:
			// It is named among the files without results.
			open = func() (io.Reader, error) { return strings.NewReader(""), nil }
		}
		if err := member(header.Name, open); err != nil {
			return err
		}
	}
}

func eachInZip(name string, r io.Reader, member memberFunc) error {
	// Its directory is at its end.
	data, err := io.ReadAll(io.LimitReader(r, maxZipBytes+1))
	switch {
	case err != nil:
		return Error(name, err)
	case len(data) > maxZipBytes:
		return fmt.Errorf("%s: a zip archive of more than %d MB: unpack it first", name, maxZipBytes>>20)
	case bytes.Count(data, []byte("PK\x01\x02")) > maxMembers:
		return tooManyMembers(name)
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return fmt.Errorf("%s is a zip archive that is damaged or cut short: %w", name, err)
	}
	if slices.ContainsFunc(archive.File, func(f *zip.File) bool { return f.Name == "[Content_Types].xml" || f.Name == "META-INF/manifest.xml" }) {
		return fmt.Errorf("%s is an office document; if it is %s", name, saveAsCSV)
	}
	for _, file := range archive.File {
		const encrypted = 1
		open := func() (io.Reader, error) {
			if file.Flags&encrypted != 0 {
				return nil, errors.New("it is encrypted")
			}
			return file.Open()
		}
		if file.FileInfo().IsDir() {
			open = nil
		}
		if err := member(file.Name, open); err != nil {
			return err
		}
	}
	return nil
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

func (in *input) countPacked(r io.Reader) io.Reader {
	return readerFunc(func(p []byte) (int, error) {
		n, err := r.Read(p)
		in.packed += int64(n)
		return n, err
	})
}

// countUnpacked keeps the time that an input takes in proportion to its size.
func (in *input) countUnpacked(r io.Reader) io.Reader {
	return readerFunc(func(p []byte) (int, error) {
		if in.unpacked > freeUnpacking+maxExpansion*in.packed {
			return 0, fmt.Errorf("it unpacks to more than %d times its size; if that is right, unpack it first", maxExpansion)
		}
		n, err := r.Read(p)
		in.unpacked += int64(n)
		return n, err
	})
}
