package main

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
)

// outputFile is a file named by a flag. It is opened before the work starts, so
// that a bad path costs no run, but keeps its old contents until it is first
// written. It is not buffered. A file that cannot be written in full is emptied
// and removed rather than left half-made.
type outputFile struct {
	// keepLines keeps the whole lines of a file that cannot be written in full,
	// for a format whose beginning is valid alone.
	keepLines bool

	file             *os.File
	regular, created bool
	started, closed  bool
	size, linesSize  int64
	failure          error
}

// createOutput opens the file that a flag, such as "--json", names. It refuses
// to overwrite one of the inputs. Defer Discard, and call Close when all is written.
func createOutput(flag, path string, inputs ...string) (*outputFile, error) {
	if err := checkNotInUse(flag, path, inputs...); err != nil {
		return nil, err
	}
	existing, err := os.Stat(path)
	created := errors.Is(err, fs.ErrNotExist)
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", flag, writeError(path, err))
	}
	return &outputFile{file: file, created: created, regular: created || existing != nil && existing.Mode().IsRegular()}, nil
}

func checkNotInUse(flag, path string, others ...string) error {
	target, _ := os.Stat(path)
	for _, other := range others {
		if info, err := os.Stat(other); err == nil && info.Mode().IsRegular() && os.SameFile(info, target) {
			return fmt.Errorf("%s: %s is already in use as another file of this command", flag, path)
		}
	}
	return nil
}

func writeError(name string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot write %s: %w", name, err)
}

func (f *outputFile) fail(err error) {
	if err != nil && f.failure == nil {
		f.failure = writeError(f.file.Name(), err)
	}
}

func (f *outputFile) start() {
	if !f.started && f.regular {
		f.fail(f.file.Truncate(0))
	}
	f.started = true
}

// Write gives the same error from the first failure on.
func (f *outputFile) Write(p []byte) (int, error) {
	if f.start(); f.failure != nil {
		return 0, f.failure
	}
	n, err := f.file.Write(p)
	if i := bytes.LastIndexByte(p[:n], '\n'); i >= 0 {
		f.linesSize = f.size + int64(i) + 1
	}
	f.size += int64(n)
	f.fail(err)
	return n, f.failure
}

// Close finishes the file and reports any failure to write it.
func (f *outputFile) Close() error {
	if f.closed {
		return f.failure
	}
	f.closed = true
	f.start()
	damaged := f.failure != nil && f.regular
	if damaged && f.keepLines {
		_ = f.file.Truncate(f.linesSize)
	} else if damaged {
		_ = f.file.Truncate(0)
	}
	f.fail(f.file.Close())
	if damaged && !f.keepLines {
		f.remove()
	}
	return f.failure
}

// Discard leaves the path as it was found, if nothing has been written. After
// Close it does nothing.
func (f *outputFile) Discard() {
	if f.started {
		_ = f.Close()
		return
	}
	f.started, f.closed = true, true
	_ = f.file.Close()
	if f.created {
		f.remove()
	}
}

// remove spares a symbolic link, such as /dev/stdout, that leads to the file.
func (f *outputFile) remove() {
	if info, err := os.Lstat(f.file.Name()); err == nil && info.Mode().IsRegular() {
		_ = os.Remove(f.file.Name())
	}
}
