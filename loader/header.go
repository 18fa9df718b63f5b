package loader

import (
	"bytes"
	"debug/elf"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
)

// The tables are read here rather than by elf.NewFile, so that every size is
// checked before it is used and an error can say what is wrong with the file.

const headerSize = 52

func readHeader(data []byte) (elf.Header32, error) {
	var header elf.Header32
	if err := checkIdentity(data); err != nil {
		return header, err
	}
	if _, err := binary.Decode(data, binary.LittleEndian, &header); err != nil {
		return header, err
	}
	switch kind := elf.Type(header.Type); kind {
	case elf.ET_EXEC:
		return header, nil
	case elf.ET_REL:
		return header, errors.New("an object file, not an executable: link it first")
	case elf.ET_DYN:
		return header, errors.New("a shared library or position-independent executable: link it with -static -no-pie")
	case elf.ET_CORE:
		return header, errors.New("a core dump, not an executable")
	default:
		return header, fmt.Errorf("an ELF file of type %d, not an executable", kind)
	}
}

// checkIdentity accepts only the start of a little-endian 32-bit RISC-V file.
func checkIdentity(data []byte) error {
	switch {
	case len(data) == 0:
		return errors.New("the file is empty")
	case bytes.HasPrefix(data, []byte("!<arch>\n")):
		return errors.New("a library archive, not an ELF executable")
	case !strings.HasPrefix(elf.ELFMAG, string(data[:min(len(data), len(elf.ELFMAG))])):
		return errors.New("not an ELF file, Intel HEX or S-records; give raw bytes as FILE@ADDRESS")
	case len(data) < headerSize:
		return errTruncated("the ELF header", headerSize, data)
	}

	const machineOffset = 18
	bigEndian := elf.Data(data[elf.EI_DATA]) == elf.ELFDATA2MSB
	machine := elf.Machine(binary.LittleEndian.Uint16(data[machineOffset:]))
	if bigEndian {
		machine = elf.Machine(binary.BigEndian.Uint16(data[machineOffset:]))
	}
	switch class := elf.Class(data[elf.EI_CLASS]); {
	case machine != elf.EM_RISCV:
		return fmt.Errorf("built for another machine (%s), not for RISC-V", strings.TrimPrefix(machine.String(), "EM_"))
	case class == elf.ELFCLASS64:
		return errors.New("a 64-bit ELF file, but the core is 32-bit: build with -march=rv32imc -mabi=ilp32")
	case class != elf.ELFCLASS32:
		return fmt.Errorf("damaged ELF header: unknown class %d", class)
	case bigEndian:
		return errors.New("a big-endian ELF file, but the core is little-endian")
	}
	return nil
}

func errTruncated(what string, end uint64, data []byte) error {
	return fmt.Errorf("the file is truncated: %s ends at byte %d, but there are only %d", what, end, len(data))
}

// extent gives a range of the file, which it calls what if it is not all there.
func extent(data []byte, what string, offset, size uint32) ([]byte, error) {
	if size == 0 {
		return nil, nil
	}
	end := uint64(offset) + uint64(size)
	if end > uint64(len(data)) {
		return nil, errTruncated(what, end, data)
	}
	return data[offset:end:end], nil
}

func readTable[Entry elf.Prog32 | elf.Section32](data []byte, what string, offset uint32, count, entrySize uint16) ([]Entry, error) {
	if count == 0 {
		return nil, nil
	}
	if want := binary.Size(new(Entry)); int(entrySize) != want {
		return nil, fmt.Errorf("damaged ELF header: entries of %s have %d bytes, not %d", what, entrySize, want)
	}
	raw, err := extent(data, what, offset, uint32(count)*uint32(entrySize))
	if err != nil {
		return nil, err
	}
	table := make([]Entry, count)
	_, err = binary.Decode(raw, binary.LittleEndian, table)
	return table, err
}
