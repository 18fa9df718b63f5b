package loader

import (
	"bytes"
	"debug/elf"
	"encoding/binary"
	"fmt"
)

// Limits on what is read. L2 holds 512 KiB, and an image with full debug
// information is a few MiB.
const (
	// MaxFileSize bounds an ELF file.
	MaxFileSize = 256 << 20
	// MaxMemorySize bounds the sum of the segments' sizes in memory, and a raw file.
	MaxMemorySize = 64 << 20
	// MaxRecordsSize bounds a file of Intel HEX or S-records.
	MaxRecordsSize = 16 << 20
	// MaxUnpackedSize bounds the sum of the compressed sections, once unpacked.
	MaxUnpackedSize = 64 << 20

	maxSymbols = 1 << 20
)

// Debug information beyond these limits counts as damaged, and is ignored. Without
// them a small file could take time or memory out of all proportion.
const (
	maxUnits      = 1 << 16
	maxLineRows   = 1 << 22
	maxLineRanges = 1 << 20
	maxPathBytes  = 256 << 20
	// maxAbbreviations is in bytes, over all tables, and maxAttributes for one kind of entry.
	maxAbbreviations = 16 << 20
	maxAttributes    = 64
	maxDebugString   = 1 << 16
)

func (table sections) checkLimits() error {
	var unpacked uint64
	for i := range table {
		s := &table[i]
		if header, _, ok := compression(s.data); ok && s.has(elf.SHF_COMPRESSED) {
			unpacked += uint64(header.Size)
		}
		switch symbols := len(s.data) / elf.Sym32Size; {
		case unpacked > MaxUnpackedSize:
			return fmt.Errorf("section %q unpacks to more than the limit of %d MiB for all compressed sections: strip the debug information",
				s.name, MaxUnpackedSize>>20)
		case s.is(elf.SHT_SYMTAB) && symbols > maxSymbols:
			return fmt.Errorf("the file has %d symbols, over the limit of %d", symbols, maxSymbols)
		}
	}
	return nil
}

// unitsAreSane walks the units' headers and their abbreviations, which dwarf.New reads all at once.
func unitsAreSane(info, abbreviations []byte) bool {
	le, tables, budget := binary.LittleEndian, map[uint32]bool{}, maxAbbreviations
	for units := 0; len(info) >= 4; units++ {
		length := uint64(le.Uint32(info))
		info = info[4:]
		if length > uint64(len(info)) || length != 0 && length < 8 || units == maxUnits {
			return false
		}
		if length == 0 {
			continue
		}
		offset := le.Uint32(info[2:])
		if version := le.Uint16(info); version >= 5 {
			offset = le.Uint32(info[4:])
		}
		if info = info[length:]; !tables[offset] && uint64(offset) < uint64(len(abbreviations)) {
			size, sane := abbreviationTable(abbreviations[offset:][:min(len(abbreviations)-int(offset), budget)])
			if tables[offset], budget = true, budget-size; !sane || budget == 0 {
				return false
			}
		}
	}
	return true
}

func abbreviationTable(data []byte) (size int, sane bool) {
	const implicitConstant = 0x21
	next := func() uint64 {
		from := size
		for size < len(data) && data[size] >= 0x80 {
			size++
		}
		size = min(size+1, len(data))
		value, _ := binary.Uvarint(data[from:size])
		return value
	}
	for next() != 0 {
		next() // the tag
		next() // whether it has children
		for attributes := 0; ; attributes++ {
			name, form := next(), next()
			if name == 0 && form == 0 {
				break
			} else if attributes == maxAttributes {
				return size, false
			} else if form == implicitConstant {
				next()
			}
		}
	}
	return size, true
}

func longestString(table []byte) (longest int) {
	for text := range bytes.SplitSeq(table, []byte{0}) {
		longest = max(longest, len(text))
	}
	return longest
}
