package loader

import (
	"bytes"
	"compress/zlib"
	"debug/elf"
	"encoding/binary"
	"fmt"
	"io"
	"strings"

	"github.com/pulpemu/pulpemu/bus"
)

// maxNameLength keeps a string table without terminators from costing quadratic time.
const maxNameLength = 4096

type section struct {
	elf.Section32
	name string
	data []byte
}

func (s *section) has(flag elf.SectionFlag) bool { return elf.SectionFlag(s.Flags)&flag != 0 }
func (s *section) is(kind elf.SectionType) bool  { return elf.SectionType(s.Type) == kind }
func (s *section) holds(addr bus.Addr) bool      { return uint32(addr)-s.Addr < s.Size }

// sections is the section header table, in the file's order.
type sections []section

func readSections(data []byte, header elf.Header32) (sections, error) {
	headers, err := readTable[elf.Section32](data, "the section header table", header.Shoff, header.Shnum, header.Shentsize)
	if err != nil {
		return nil, err
	}
	table := make(sections, len(headers))
	for i, h := range headers {
		s := &table[i]
		s.Section32 = h
		if s.is(elf.SHT_NOBITS) || s.is(elf.SHT_NULL) {
			continue
		}
		if s.data, err = extent(data, fmt.Sprintf("section %d", i), h.Off, h.Size); err != nil {
			return nil, err
		}
	}
	names := table.stringTable(uint32(header.Shstrndx))
	for i := range table {
		table[i].name = names.at(table[i].Name)
	}
	return table, nil
}

type stringTable string

func (table sections) stringTable(index uint32) stringTable {
	if index >= uint32(len(table)) {
		return ""
	}
	return stringTable(table[index].data)
}

func (t stringTable) at(offset uint32) string {
	if uint64(offset) >= uint64(len(t)) {
		return ""
	}
	rest := string(t[offset:])
	name, _, _ := strings.Cut(rest[:min(len(rest), maxNameLength)], "\x00")
	return name
}

// codeAt gives the executable section that holds addr, or nil.
func (table sections) codeAt(addr bus.Addr) *section {
	for i := range table {
		if s := &table[i]; s.has(elf.SHF_EXECINSTR) && s.holds(addr) {
			return s
		}
	}
	return nil
}

func (table sections) contents(name string) []byte {
	for i := range table {
		switch s := &table[i]; {
		case s.name != name:
		case s.has(elf.SHF_COMPRESSED):
			return unpack(s.data)
		default:
			return s.data
		}
	}
	return nil
}

// unpack gives nil for a section that is damaged or not packed by zlib: only
// debug information is ever compressed, and the firmware runs without it.
func unpack(packed []byte) []byte {
	var header elf.Chdr32
	n, err := binary.Decode(packed, binary.LittleEndian, &header)
	if err != nil || elf.CompressionType(header.Type) != elf.COMPRESS_ZLIB || header.Size > MaxFileSize {
		return nil
	}
	r, err := zlib.NewReader(bytes.NewReader(packed[n:]))
	if err != nil {
		return nil
	}
	data, err := io.ReadAll(io.LimitReader(r, int64(header.Size)))
	if err != nil {
		return nil
	}
	return data
}
