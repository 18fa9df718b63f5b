package loader

import (
	"bytes"
	"cmp"
	"compress/zlib"
	"debug/elf"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"sort"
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
	return table, table.checkLimits()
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

// isCode gives a test for the addresses in executable sections.
func (table sections) isCode() func(bus.Addr) bool {
	code := slices.DeleteFunc(slices.Clone(table), func(s section) bool { return !s.has(elf.SHF_EXECINSTR) || s.Size == 0 })
	slices.SortFunc(code, func(a, b section) int { return cmp.Compare(a.Addr, b.Addr) })
	return func(addr bus.Addr) bool {
		i := sort.Search(len(code), func(i int) bool { return bus.Addr(code[i].Addr) > addr })
		return i > 0 && code[i-1].holds(addr)
	}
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
	header, stream, ok := compression(packed)
	if !ok || elf.CompressionType(header.Type) != elf.COMPRESS_ZLIB {
		return nil
	}
	r, err := zlib.NewReader(bytes.NewReader(stream))
	if err != nil {
		return nil
	}
	data := make([]byte, header.Size)
	if _, err := io.ReadFull(r, data); err != nil {
		return nil
	}
	return data
}

func compression(packed []byte) (header elf.Chdr32, stream []byte, ok bool) {
	n, err := binary.Decode(packed, binary.LittleEndian, &header)
	return header, packed[n:], err == nil
}
