package semihost

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"syscall"
)

const (
	longestName = 1024
	// largestFile is what a signed result can tell.
	largestFile = 1<<31 - 1
)

// errno has the numbers that newlib and picolibc use, whatever the host is.
type errno uint32

const (
	errNotPermitted errno = 1
	errNoSuchFile   errno = 2
	errIO           errno = 5
	errBadHandle    errno = 9
	errAccess       errno = 13
	errBadAddress   errno = 14
	errExists       errno = 17
	errNotDirectory errno = 20
	errIsDirectory  errno = 21
	errInvalid      errno = 22
	errTooManyOpen  errno = 24
	errTooLarge     errno = 27
	errNoSpace      errno = 28
	errCannotSeek   errno = 29
)

func errnoOf(err error) errno {
	for known, e := range map[error]errno{
		fs.ErrNotExist: errNoSuchFile, fs.ErrPermission: errAccess, fs.ErrExist: errExists, syscall.ENOTDIR: errNotDirectory,
		syscall.EISDIR: errIsDirectory, syscall.ENOSPC: errNoSpace, syscall.EINVAL: errInvalid,
	} {
		if errors.Is(err, known) {
			return e
		}
	}
	if _, fromSystem := errors.AsType[syscall.Errno](err); fromSystem {
		return errIO
	}
	return errAccess // the path leads out of the directory
}

// inDir does something to a file beneath the directory, and tells the user why it cannot.
func (s *Server) inDir(verb, name string, do func(*os.Root) error) answer {
	if s.config.Dir == nil {
		s.sayOnce(fmt.Sprintf("hint: the firmware tries to %s %q, but no host file is served without --host-dir DIR", verb, name))
		return answer{err: errNoSuchFile}
	}
	if len(name) > longestName {
		return answer{err: errInvalid}
	}
	return s.check(verb, name, do(s.config.Dir))
}

func (s *Server) check(verb, name string, err error) answer {
	if err == nil {
		return answer{}
	}
	e := errnoOf(err)
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	// Asking for a file is how firmware learns whether there is one.
	if e != errNoSuchFile {
		s.sayOnce(fmt.Sprintf("warning: the firmware cannot %s %q in --host-dir: %v", verb, name, err))
	}
	return answer{err: e}
}

func (s *Server) openOnHost(h handle) answer {
	flags := 0
	if h.mode.truncates() {
		flags = os.O_CREATE | os.O_TRUNC
	} else if h.mode.appends() {
		flags = os.O_CREATE
	}
	s.serials++
	h.serial = s.serials
	a := s.openFile(h, flags)
	a.number = h.serial
	return a
}

func (s *Server) openFile(h handle, flags int) answer {
	switch {
	case h.mode.reads() && h.mode.writes():
		flags |= os.O_RDWR
	case h.mode.writes():
		flags |= os.O_WRONLY
	}
	return s.inDir("open", h.name, func(dir *os.Root) error {
		// Opening a pipe would wait for its other end, and a device is no file of the user's.
		if info, err := dir.Stat(h.name); err == nil && info.IsDir() {
			return syscall.EISDIR
		} else if err == nil && !info.Mode().IsRegular() {
			return errors.New("not a regular file")
		}
		file, err := dir.OpenFile(h.name, flags, 0o666)
		if err == nil {
			s.opened[h.serial] = file
		}
		return err
	})
}

// withFile opens the file again if it was closed in a future that has been forgotten.
func (s *Server) withFile(h handle, verb string, do func(*os.File) error) answer {
	if s.opened[h.serial] == nil {
		if a := s.openFile(h, 0); a.err != 0 {
			return a
		}
	}
	return s.check(verb, h.name, do(s.opened[h.serial]))
}

func (s *Server) closeOnHost(serial uint64) {
	if file := s.opened[serial]; file != nil {
		s.check("close", file.Name(), file.Close())
		delete(s.opened, serial)
	}
}

func (s *Server) readOnHost(h handle, size int) answer {
	data := make([]byte, min(size, largestFile-int(h.position)))
	var n int
	a := s.withFile(h, "read", func(f *os.File) (err error) {
		if n, err = f.ReadAt(data, int64(h.position)); errors.Is(err, io.EOF) {
			return nil
		}
		return err
	})
	a.data = append(a.data, data[:n]...)
	return a
}

// writeOnHost gives the position behind the data.
func (s *Server) writeOnHost(h handle, data []byte) answer {
	at := uint64(h.position)
	if h.mode.appends() {
		length := s.lengthOnHost(h)
		if at = length.number; length.err != 0 {
			return length
		}
	}
	if at+uint64(len(data)) > largestFile {
		return answer{err: errTooLarge}
	}
	a := s.withFile(h, "write", func(f *os.File) error {
		_, err := f.WriteAt(data, int64(at))
		return err
	})
	a.number = at + uint64(len(data))
	return a
}

func (s *Server) lengthOnHost(h handle) answer {
	var size int64
	a := s.withFile(h, "measure", func(f *os.File) (err error) {
		size, err = f.Seek(0, io.SeekEnd)
		return err
	})
	if a.number = uint64(size); size > largestFile {
		a.err = errTooLarge
	}
	return a
}

func (s *Server) remove(name string) uint32 {
	return s.result(s.ask(func() answer {
		return s.inDir("remove", name, func(dir *os.Root) error { return dir.Remove(name) })
	}))
}

func (s *Server) rename(from, to string) uint32 {
	return s.result(s.ask(func() answer {
		return s.inDir("rename", from, func(dir *os.Root) error { return dir.Rename(from, to) })
	}))
}

// Close closes the files that the firmware has left open.
func (s *Server) Close() {
	for serial := range s.opened {
		s.closeOnHost(serial)
	}
}
