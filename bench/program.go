package main

import (
	"bytes"
	"context"
	"debug/elf"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
)

// Directories of guest code, from the root of the repository.
const (
	guestDir     = "bench/guest/"
	workloadsDir = "firmware/workloads/"
	supportDir   = "firmware/support/"
)

// A program is a compiled guest.
type program struct {
	stem  string // the path of its files, less the variant and extension
	image []byte
}

// settings are values for the globals that a guest declares with SETTING.
type settings map[string]uint32

// A placement says where in L2 a guest lies.
type placement struct {
	name                     string
	code, data, limit, stack uint32
}

// The two private banks start L2, and the interleaved ones follow.
func apart() placement   { return placement{"apart", 0x1C000000, 0x1C010000, 0x1C080000, 64 << 10} }
func private() placement { return placement{"private", 0x1C000000, 0x1C000000, 0x1C008000, 4 << 10} }
func interleaved() placement {
	return placement{"interleaved", 0x1C010000, 0x1C010000, 0x1C080000, 64 << 10}
}

func (p placement) flag() string {
	return fmt.Sprintf("-Wl,--defsym=code_start=%#x,--defsym=data_start=%#x,--defsym=data_limit=%#x,--defsym=stack_size=%d", p.code, p.data, p.limit, p.stack)
}

// compile builds a guest for RV32IMC at -O2, unless flags say otherwise.
func (b *bench) compile(ctx context.Context, name string, place placement, sources []string, flags ...string) (program, error) {
	output := filepath.Join(b.scratch, "compiled.elf")
	gcc := append(command{
		"riscv64-unknown-elf-gcc", "-march=rv32imc", "-misa-spec=2.2", "-mabi=ilp32", "-O2", "-g",
		"-ffreestanding", "-nostdlib", "-ffunction-sections", "-Wl,--gc-sections", "-Wall", "-Wextra", "-Werror",
		"-I", filepath.Join(b.root, workloadsDir), place.flag(), "-T", filepath.Join(b.root, guestDir, "link.ld"), "-o", output,
	}, flags...)
	for _, source := range append([]string{guestDir + "start.S", supportDir + "memory.c"}, sources...) {
		gcc = append(gcc, filepath.Join(b.root, source))
	}
	if _, err := gcc.run(ctx); err != nil {
		return program{}, err
	}
	return b.load(name, output)
}

func (b *bench) load(name, path string) (program, error) {
	image, err := os.ReadFile(path)
	return program{filepath.Join(b.programs, name), image}, err
}

// save writes a variant of the program and gives its path. The settings go
// into the file itself, so that the very same file serves every emulator.
func (p program) save(variant string, values settings) (string, error) {
	image := bytes.Clone(p.image)
	for name, value := range values {
		offset, err := p.offsetOf(name)
		if err != nil {
			return "", err
		}
		binary.LittleEndian.PutUint32(image[offset:], value)
	}
	path := p.stem + variant + ".elf"
	return path, os.WriteFile(path, image, 0o644)
}

func (p program) offsetOf(setting string) (uint64, error) {
	file, err := elf.NewFile(bytes.NewReader(p.image))
	if err != nil {
		return 0, err
	}
	symbols, err := file.Symbols()
	if err != nil {
		return 0, err
	}
	i := slices.IndexFunc(symbols, func(s elf.Symbol) bool { return s.Name == setting })
	if i < 0 {
		return 0, fmt.Errorf("the program has no setting %q", setting)
	}
	section := file.Sections[symbols[i].Section]
	return section.Offset + symbols[i].Value - section.Addr, nil
}

// codeSize is that of the text section.
func (p program) codeSize() uint64 {
	file, err := elf.NewFile(bytes.NewReader(p.image))
	if err != nil {
		return 0
	}
	return file.Section(".text").Size
}
