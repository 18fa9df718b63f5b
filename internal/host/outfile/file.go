package outfile

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
)

// File is an output. It is not buffered. Close it when all is written.
type File struct {
	flag, name string
	// place is where the name leads.
	place string
	kind  Kind

	// out takes the writes: the draft's file, or else the named file itself.
	out *os.File
	// writer is out, or what gives up on it if it is a pipe that stalls.
	writer   io.Writer
	draft    *draft
	standard *os.File
	// inPlace says that out is a regular file, and created that it was not there.
	inPlace, created bool

	started, closed bool
	size, linesSize int64
	failure         error
}

// Name gives the path as the user wrote it.
func (f *File) Name() string { return f.name }

func (f *File) open() (err error) {
	if f.standard != nil {
		f.out = f.standard
		return nil
	}
	info, err := os.Stat(f.name)
	f.created = errors.Is(err, fs.ErrNotExist)
	regular := f.created || err == nil && info.Mode().IsRegular()
	// This proves the right to write, which a rename would not ask for.
	if f.out, err = os.OpenFile(f.name, os.O_WRONLY|os.O_CREATE, 0o666); err != nil || !regular {
		return err
	}
	if f.inPlace = f.kind == Stream || f.kind == Log; f.inPlace {
		return nil
	}
	_ = f.out.Close()
	if f.created {
		_ = os.Remove(f.place)
	}
	if f.draft, err = newDraft(f.place); err == nil {
		f.out = f.draft.file
	}
	return err
}

func (f *File) fail(err error) {
	if err != nil && f.failure == nil {
		f.failure = WriteError(f.name, err)
	}
}

// Write gives the same error from the first failure on. The first call, even
// with no bytes, empties a Stream or a Log.
func (f *File) Write(p []byte) (int, error) {
	if !f.started && f.inPlace {
		f.fail(f.out.Truncate(0))
	}
	if f.started = true; f.failure != nil || len(p) == 0 {
		return 0, f.failure
	}
	n, err := f.writer.Write(p)
	if i := bytes.LastIndexByte(p[:n], '\n'); i >= 0 {
		f.linesSize = f.size + int64(i) + 1
	}
	f.size += int64(n)
	f.fail(err)
	return n, f.failure
}

// Close puts the file in its place, and reports any failure to write it. If
// what was to write the file has failed, call Discard instead.
func (f *File) Close() error { return f.closeAs(f.name) }

// CloseCutShort is Close for the results of work that was interrupted, which must
// not replace those of work that was not. If there is an earlier file, they go
// beside it, and the note tells the user so.
func (f *File) CloseCutShort() (note string, err error) {
	if info, err := os.Stat(f.name); f.draft == nil || f.closed || err != nil || info.Size() == 0 {
		return "", f.Close()
	}
	beside := f.name + ".partial"
	if what := precious(beside, f.kind, nil); what != "" {
		f.Discard()
		return f.flag + ": kept the earlier " + f.name + ", and " + beside + ", which " + what, nil
	}
	if err := f.closeAs(beside); err != nil {
		return "", err
	}
	return f.flag + ": kept the earlier " + f.name + "; what there is of this run is in " + beside, nil
}

func (f *File) closeAs(name string) error {
	if f.closed {
		return f.failure
	}
	_, _ = f.Write(nil)
	if f.failure == nil && f.draft != nil {
		f.fail(f.draft.publish(name))
	} else if f.failure != nil && f.inPlace && f.kind == Stream {
		_ = f.out.Truncate(f.linesSize)
	}
	f.release()
	return f.failure
}

// Discard leaves the path as it was found, except that a Stream or a Log keeps
// what has been written. After Close it does nothing.
func (f *File) Discard() {
	switch {
	case f.closed:
	case f.started && f.draft == nil:
		_ = f.Close()
	default:
		f.release()
		if f.created && f.inPlace {
			_ = os.Remove(f.place)
		}
	}
}

func (f *File) release() {
	f.started, f.closed = true, true
	if f.draft != nil {
		f.draft.close()
	} else if f.standard == nil {
		f.fail(f.out.Close())
	}
}
