package loader

import (
	"bytes"
	"debug/elf"
	"encoding/binary"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/develop/testenv"
)

const placedSource = `.text
.globl _start
_start: j _start
.section .rodata
.word 0x11111111
.data
.word 0x22222222
.bss
.globl zeroed
zeroed: .space 0x400
.section .table, "a"
.word 0x33333333
`

// romScript gives .bss a load address that lies on .table.
const romScript = `MEMORY { ram : ORIGIN = 0x1c000000, LENGTH = 64K  rom : ORIGIN = 0x1c070000, LENGTH = 64K }
SECTIONS { .text : { *(.text .rodata) } > rom  .data : { *(.data) } > ram AT> rom  .bss (NOLOAD) : { *(.bss) } > ram  .table : { *(.table) } > rom }`

func tool(t testing.TB, dir, name string, args ...string) {
	t.Helper()
	command := exec.Command(testenv.Need(t, name), args...)
	command.Dir = dir
	output, err := command.CombinedOutput()
	require.NoError(t, err, "%s", output)
}

func link(t testing.TB, linker string, flags ...string) (dir string) {
	t.Helper()
	dir = t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "a.s"), []byte(placedSource), 0o644))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "rom.ld"), []byte(romScript), 0o644))
	tool(t, dir, "riscv64-unknown-elf-as", "-march=rv32imc", "-mno-relax", "a.s", "-o", "a.o")
	tool(t, dir, linker, append(flags, "-m", "elf32lriscv", "a.o", "-o", "a.elf")...)
	return dir
}

// memoryOf places an image's bytes, and wants none placed twice.
func memoryOf(t testing.TB, img *Image) map[bus.Addr]byte {
	memory := map[bus.Addr]byte{}
	for _, s := range img.Segments {
		for i, b := range append(slices.Clone(s.Data), make([]byte, int(s.Size)-len(s.Data))...) {
			_, twice := memory[s.Addr+bus.Addr(i)]
			require.False(t, twice)
			memory[s.Addr+bus.Addr(i)] = b
		}
	}
	return memory
}

func TestPlacesWhatObjcopyWould(t *testing.T) {
	for _, linker := range []string{"riscv64-unknown-elf-ld", "ld.lld"} {
		for _, flags := range [][]string{nil, {"-Ttext=0x1c000000"}, {"-N", "-Ttext=0x1c008000"}, {"-T", "rom.ld"}} {
			dir := link(t, linker, flags...)
			img := mustOpen(t, filepath.Join(dir, "a.elf"))
			got := memoryOf(t, img)
			for _, format := range []string{"ihex", "srec"} {
				tool(t, dir, "riscv64-unknown-elf-objcopy", "-O", format, "a.elf", format)
				copied := mustOpen(t, filepath.Join(dir, format))
				want := memoryOf(t, copied)
				assert.Equal(t, img.Entry, copied.Entry)
				assert.Len(t, want, 14, "an instruction and three words")
				for addr, b := range got {
					require.Equal(t, want[addr], b, "%s %v at %v", linker, flags, addr)
				}
				assert.Subset(t, got, want)
			}
			zeroed, _ := img.Symbol("zeroed")
			assert.Subset(t, got, map[bus.Addr]byte{zeroed.Addr: 0, zeroed.Addr + 0x3FF: 0}, "%s %v", linker, flags)
		}
	}
}

func TestHeadersAreNoPartOfAFileWithoutSections(t *testing.T) {
	data, err := os.ReadFile(filepath.Join(link(t, "riscv64-unknown-elf-ld", "-Ttext=0x1c000000"), "a.elf"))
	require.NoError(t, err)
	const sectionCount = 48
	data[sectionCount] = 0
	img, err := Parse(data)
	require.NoError(t, err)

	first := slices.IndexFunc(img.Segments, func(s Segment) bool { return len(s.Data) != 0 })
	assert.Equal(t, bus.L2Base, img.Segments[first].Addr)
}

func TestAddFillsRoomAndRefusesOverlaps(t *testing.T) {
	dir := link(t, "riscv64-unknown-elf-ld", "-T", "rom.ld")
	img, path := mustOpen(t, filepath.Join(dir, "a.elf")), filepath.Join(dir, "data")
	require.NoError(t, os.WriteFile(path, []byte("data"), 0o644))
	add := func(addr bus.Addr) (*Image, error) {
		raw, err := OpenRaw(path, addr)
		require.NoError(t, err)
		return img.Add(raw)
	}

	combined, err := add(0x1C000100)
	require.NoError(t, err)
	assert.Subset(t, memoryOf(t, combined), map[bus.Addr]byte{0x1C0000FF: 0, 0x1C000100: 'd', 0x1C000104: 0, 0x1C070002: 0x11})
	assert.Equal(t, img.Entry, combined.Entry)
	for _, addr := range []bus.Addr{0x1C06FFFD, 0x0006FFFD} {
		_, err = add(addr)
		assert.ErrorContains(t, err, "overlaps what is loaded already at 0x1c070000")
	}
	_, err = OpenRaw(path, 0xFFFFFFFE)
	assert.ErrorContains(t, err, "past the end")
}

// withSection gives a file in which a section has other contents and flags.
func withSection(t *testing.T, file []byte, name string, flags elf.SectionFlag, contents []byte) []byte {
	img, err := Parse(file)
	require.NoError(t, err)
	index := slices.IndexFunc(img.sections, func(s section) bool { return s.name == name })
	require.Positive(t, index)
	header := img.sections[index].Section32
	header.Flags, header.Off, header.Size = uint32(flags), uint32(len(file)), uint32(len(contents))
	changed := slices.Concat(file, contents)
	_, err = binary.Encode(changed[int(binary.LittleEndian.Uint32(file[32:]))+index*binary.Size(header):], binary.LittleEndian, header)
	require.NoError(t, err)
	return changed
}

func TestASmallFileCannotAskForMuch(t *testing.T) {
	file, err := os.ReadFile(testenv.Compile(t, "main.c", "int main(void) { return 0; }", "-gdwarf-4"))
	require.NoError(t, err)
	packed, err := binary.Append(nil, binary.LittleEndian, elf.Chdr32{Type: uint32(elf.COMPRESS_ZLIB), Size: MaxUnpackedSize/2 + 1})
	require.NoError(t, err)

	one := withSection(t, file, ".debug_info", elf.SHF_COMPRESSED, packed)
	_, err = Parse(withSection(t, one, ".debug_str", elf.SHF_COMPRESSED, packed))
	assert.ErrorContains(t, err, `".debug_str" unpacks to more than the limit of 64 MiB`)
	_, err = Parse(withSection(t, file, ".symtab", 0, make([]byte, (maxSymbols+1)*elf.Sym32Size)))
	assert.ErrorContains(t, err, "symbols, over the limit")

	good, err := Parse(file)
	require.NoError(t, err)
	require.NotNil(t, good.DWARF())
	const emptyUnit = "\x08\x00\x00\x00\x04\x00\x00\x00\x00\x00\x04\x00"
	for name, contents := range map[string][]byte{
		".debug_info":   bytes.Repeat([]byte(emptyUnit), maxUnits+1),
		".debug_abbrev": slices.Concat([]byte{1, 0x11, 0}, bytes.Repeat([]byte{0x3F, 0x19}, maxAttributes+1), []byte{0, 0, 0}),
		".debug_str":    append(bytes.Repeat([]byte("x"), 2*maxDebugString), 0),
	} {
		img, err := Parse(withSection(t, file, name, 0, contents))
		require.NoError(t, err)
		assert.Nil(t, img.DWARF(), name)
	}

	// The first line program goes on with rows of one byte each.
	lines := good.Section(".debug_line")
	const endOfSequence, nextAddress = 3, 0x2F
	long := slices.Concat(lines[:4+binary.LittleEndian.Uint32(lines)-endOfSequence], bytes.Repeat([]byte{nextAddress}, 2*maxLineRanges))
	binary.LittleEndian.PutUint32(long, uint32(len(long)-4))
	img, err := Parse(withSection(t, file, ".debug_line", 0, long))
	require.NoError(t, err)
	assert.Equal(t, maxLineRanges, len(img.Lines()))
}
