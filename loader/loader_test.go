package loader

import (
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

func readVector(t testing.TB) []byte {
	t.Helper()
	data, err := os.ReadFile(testenv.Path(t, "testdata/vectors/gvsoc/r_tick.elf"))
	require.NoError(t, err)
	return data
}

func mustOpen(t testing.TB, path string) *Image {
	t.Helper()
	img, err := Open(path)
	require.NoError(t, err)
	return img
}

func TestReadsAnExecutable(t *testing.T) {
	data := readVector(t)
	img, err := Parse(data)
	require.NoError(t, err)

	assert.Equal(t, bus.Addr(0x1C008080), img.Entry)
	assert.Equal(t, []Segment{
		{Addr: 0x1C000100, Size: 0x804},
		{Addr: 0x1C008000, Data: data[0x94:][:0x70C], Size: 0x70C, fileOffset: 0x94},
	}, img.Segments)
	assert.Equal(t, ISA{Arch: "rv32i2p0_m2p0_c2p0_zmmul1p0"}, img.ISA)
	assert.Equal(t, img.Segments[1].Data, img.Section(".text"))
	assert.Nil(t, img.DWARF())
	assert.Equal(t, "0x1c008084 in _start", img.Describe(0x1C008084), "a label without a size")
	assert.Equal(t, "0x1c070000", img.Describe(0x1C070000))
}

func TestNamesWhatIsWrongWithAFile(t *testing.T) {
	good := readVector(t)
	with := func(offset int, bytes ...byte) []byte {
		data := slices.Clone(good)
		copy(data[offset:], bytes)
		return data
	}
	const text = headerSize + 2*32 // the program header of the code
	word := func(v uint32) []byte { return binary.LittleEndian.AppendUint32(nil, v) }
	for want, data := range map[string][]byte{
		"the file is empty":                                nil,
		"not an ELF file":                                  []byte("#!/bin/sh\n"),
		"a library archive":                                []byte("!<arch>\n"),
		"truncated: the ELF header":                        good[:20],
		"truncated: the program header table":              good[:60],
		"truncated: the segment at 0x1c008000":             good[:400],
		"truncated: the section header table":              good[:len(good)-1],
		"a 64-bit ELF file":                                with(4, 2),
		"another machine (ARM)":                            with(18, 40),
		"an object file":                                   with(16, 1),
		"a shared library":                                 with(16, 3),
		"double-precision":                                 with(36, 4),
		"entries of the program header table have 9 bytes": with(42, 9),
		"no segment to load":                               with(44, 0),
		"0xffffff00 runs past the end":                     with(text+12, word(0xFFFFFF00)...),
		"0x1c008000 has 1804 bytes in the file but only 4": with(text+20, word(4)...),
		"over the limit of 64 MiB":                         with(text+20, word(1<<31)...),
	} {
		_, err := Parse(data)
		assert.ErrorContains(t, err, want)
	}
}

func TestOpenNamesTheFile(t *testing.T) {
	dir := t.TempDir()
	_, err := Open(dir)
	assert.EqualError(t, err, dir+": a directory, not an ELF file")

	huge := filepath.Join(dir, "huge.elf")
	_, err = Open(huge)
	assert.ErrorIs(t, err, os.ErrNotExist)

	require.NoError(t, os.WriteFile(huge, readVector(t), 0o644))
	require.NoError(t, os.Truncate(huge, MaxFileSize+1))
	_, err = Open(huge)
	assert.EqualError(t, err, huge+": the file is larger than the limit of 256 MiB")

	if _, err := os.Stat("/dev/zero"); err == nil {
		_, err = Open("/dev/zero")
		assert.ErrorContains(t, err, "/dev/zero: not an ELF file")
	}
}

const mangledSource = `namespace motor {
int gain = 3;
__attribute__((noinline)) int step(int x) {
	return x * gain;
}
}
int dropped(int x) { return x + 1; }
int rust() asm("_ZN4core3fmt5write17h0123456789abcdefE");
int rust_v0() asm("_RNvCs1234_7mycrate3foo");
__attribute__((noipa)) int rust() { return 1; }
__attribute__((noipa)) int rust_v0() { return 2; }
extern "C" int main() { return motor::step(rust() + rust_v0()); }
`

func TestSymbolsAndLines(t *testing.T) {
	for _, debug := range []string{"-gdwarf-2", "-gdwarf-4", "-gdwarf-5", "-Wl,--compress-debug-sections=zlib"} {
		img := mustOpen(t, testenv.Compile(t, "motor.cpp", mangledSource, debug, "-ffunction-sections", "-Wl,--gc-sections"))

		step, ok := img.Symbol("motor::step")
		require.True(t, ok)
		assert.Equal(t, Symbol{Name: "motor::step(int)", Raw: "_ZN5motor4stepEi", Addr: step.Addr, Size: step.Size, Kind: Func}, step)
		assert.Contains(t, img.Symbols(), step)
		for _, name := range []string{"_ZN5motor4stepEi", "motor::step(int)", "motor::gain", "core::fmt::write", "mycrate::foo"} {
			_, ok := img.Symbol(name)
			assert.True(t, ok, name)
		}
		assert.Equal(t, (step.Addr+4).String()+" in motor::step(int) (motor.cpp:4)", img.Describe(step.Addr+4), debug)
		assert.Equal(t, "0x00000000", img.Describe(0), "a function that the linker dropped has no lines")
	}
}

func TestSourcePathsStartAtTheCompilersDirectory(t *testing.T) {
	for _, debug := range []string{"-gdwarf-4", "-gdwarf-5"} {
		elf := testenv.Compile(t, "main.c", "#line 1 \"src/part.c\"\nint main(void) { return 0; }", debug)
		img := mustOpen(t, elf)
		main, _ := img.Symbol("main")
		file, _, _ := img.LineAt(main.Addr)
		assert.Equal(t, filepath.Join(filepath.Dir(elf), "src/part.c"), file, debug)
	}
}

func TestStrippedFile(t *testing.T) {
	img := mustOpen(t, testenv.Compile(t, "main.c", "int n = 1; int main(void) { return n; }", "-s"))
	assert.Empty(t, img.Symbols())
	assert.Equal(t, "0x1c008080", img.Describe(img.Entry))
	_, err := img.With("n", "2")
	assert.ErrorContains(t, err, "stripped")
}

func TestAnImageMadeByHandHasNoSymbols(t *testing.T) {
	img := &Image{Entry: bus.L2Base}
	assert.Empty(t, img.Symbols())
	assert.Nil(t, img.DWARF())
	assert.Equal(t, "0x1c000000", img.Describe(img.Entry))
}

func TestFloatAttributes(t *testing.T) {
	const source = "int main(void) { return 0; }"
	zfinx := mustOpen(t, testenv.Compile(t, "main.c", source, "-march=rv32imc_zfinx")).ISA
	assert.Equal(t, ISA{Arch: zfinx.Arch, Zfinx: true}, zfinx)
	hard := mustOpen(t, testenv.Compile(t, "main.c", source, "-march=rv32imfc", "-mabi=ilp32f")).ISA
	assert.Equal(t, ISA{Arch: hard.Arch, HardFloatABI: true}, hard)
}

func TestDataGoesToItsLoadAddress(t *testing.T) {
	path := testenv.Compile(t, "main.c", "int n = 1; int main(void) { return n; }")
	moved := exec.Command(testenv.Need(t, "riscv64-unknown-elf-objcopy"), "--change-section-lma", ".data=0x1c020000", path)
	require.NoError(t, moved.Run())

	img, err := mustOpen(t, path).With("n", "7")
	require.NoError(t, err)
	i := slices.IndexFunc(img.Segments, func(s Segment) bool { return s.Addr == 0x1C020000 })
	require.GreaterOrEqual(t, i, 0)
	assert.Equal(t, []byte{7, 0, 0, 0}, img.Segments[i].Data)
}

func FuzzParse(f *testing.F) {
	f.Add(readVector(f))
	for _, seed := range []string{
		testenv.Compile(f, "settings.c", settingsSource),
		testenv.Compile(f, "motor.cpp", mangledSource, "-gdwarf-4"),
	} {
		data, err := os.ReadFile(seed)
		require.NoError(f, err)
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		img, err := Parse(data)
		if err != nil {
			assert.NotContains(t, err.Error(), "\n")
			return
		}
		for _, s := range img.Segments {
			assert.LessOrEqual(t, len(s.Data), int(s.Size))
		}
		for _, s := range img.Symbols() {
			assert.Contains(t, img.Describe(s.Addr), s.Addr.String())
		}
		for _, name := range []string{"count", "grid[1][2]", "config.limits[1]", "policy", "label", "motor::gain"} {
			if changed, err := img.With(name, "1"); err == nil {
				assert.Len(t, changed.Segments, len(img.Segments))
			}
		}
	})
}
