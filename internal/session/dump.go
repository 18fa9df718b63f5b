package session

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/loader"
	"github.com/pulpemu/pulpemu/soc"
)

// Dump saves SYMBOL, SYMBOL+LENGTH or ADDRESS+LENGTH to a file when the run ends.
func Dump(what, path string) Feature {
	return Recording{Flag: "--dump", Path: path, Reversible: true, Start: func(s *Session, w io.Writer) (Finish, error) {
		addr, size, err := memoryRange(s.Image, what)
		data := make([]byte, size)
		if err == nil {
			err = s.Machine.ReadMemory(addr, data)
		}
		if err != nil {
			return nil, fmt.Errorf("--dump %s: %w", what, err)
		}
		return func(soc.Stop) error {
			if err := s.Machine.ReadMemory(addr, data); err != nil {
				return err
			}
			_, err := w.Write(data)
			return err
		}, nil
	}}.Feature()
}

func memoryRange(img *loader.Image, text string) (addr bus.Addr, size uint32, err error) {
	const largest = 1 << 20 // more than any memory
	start, length, hasLength := strings.Cut(text, "+")
	symbol, err := locate(img, start)
	if size = symbol.Size; err == nil && hasLength {
		size, err = number(length)
	}
	switch {
	case err != nil:
		return 0, 0, err
	case size == 0 && !hasLength:
		return 0, 0, fmt.Errorf("%s has no size: give %s+LENGTH", start, start)
	case size == 0 || size > largest:
		return 0, 0, errors.New("the length must be from 1 byte to the size of memory")
	}
	return symbol.Addr, size, nil
}
