package loader

import (
	"debug/elf"
	"errors"
	"fmt"

	"github.com/pulpemu/pulpemu/bus"
)

func readSegments(data []byte, header elf.Header32) ([]Segment, error) {
	programs, err := readTable[elf.Prog32](data, "the program header table", header.Phoff, header.Phnum, header.Phentsize)
	if err != nil {
		return nil, err
	}
	var segments []Segment
	var total uint64
	for _, p := range programs {
		if elf.ProgType(p.Type) == elf.PT_INTERP {
			return nil, errors.New("a dynamically linked program, not a firmware: link it with -static")
		}
		if elf.ProgType(p.Type) != elf.PT_LOAD || p.Memsz == 0 && p.Filesz == 0 {
			continue
		}
		what := fmt.Sprintf("the segment at %s", bus.Addr(p.Paddr))
		contents, err := extent(data, what, p.Off, p.Filesz)
		total += uint64(p.Memsz)
		switch {
		case err != nil:
			return nil, err
		case p.Filesz > p.Memsz:
			return nil, fmt.Errorf("%s has %d bytes in the file but only %d in memory", what, p.Filesz, p.Memsz)
		case total > MaxMemorySize:
			return nil, fmt.Errorf("%s has %d bytes, which takes the image over the limit of %d MiB", what, p.Memsz, MaxMemorySize>>20)
		case uint64(p.Paddr)+uint64(p.Memsz) > 1<<32:
			return nil, fmt.Errorf("%s runs past the end of the address space", what)
		}
		segments = append(segments, Segment{Addr: bus.Addr(p.Paddr), Data: contents, Size: p.Memsz, fileOffset: p.Off})
	}
	if len(segments) == 0 {
		return nil, errors.New("the file has no segment to load")
	}
	return segments, nil
}
