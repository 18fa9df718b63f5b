package semihost

import (
	"encoding/binary"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	blockAt, nameAt, bufferAt = 0x10, 0x100, 0x400

	read, update, write, appendTo = 0, 2, 4, 8
)

// guest has RAM from address 0, and a directory with a file beside it.
type guest struct {
	*Server
	ram     [0x1000]byte
	printed string
	notices []string
	dir     string
}

func (g *guest) Bytes(addr, size uint32) []byte {
	rest := g.ram[min(addr, uint32(len(g.ram))):]
	return append([]byte(nil), rest[:min(size, uint32(len(rest)))]...)
}

func (g *guest) Store(addr uint32, p []byte) bool {
	return uint64(addr)+uint64(len(p)) <= uint64(len(g.ram)) && copy(g.ram[addr:], p) == len(p)
}

func (g *guest) Print(p []byte)     { g.printed += string(p) }
func (g *guest) Flush()             {}
func (*guest) Time() time.Duration  { return 5000*time.Second + 250*time.Millisecond }
func (g *guest) Notify(text string) { g.notices = append(g.notices, text) }

func newGuest(t testing.TB, stdin io.Reader) *guest {
	g := &guest{dir: filepath.Join(t.TempDir(), "served")}
	require.NoError(t, os.Mkdir(g.dir, 0o755))
	require.NoError(t, os.WriteFile(filepath.Join(g.dir, "../secret"), []byte("secret"), 0o644))
	root, err := os.OpenRoot(g.dir)
	require.NoError(t, err)
	g.Server = New(g, Config{Stdin: stdin, Dir: root, CommandLine: func() string { return "fw.elf a b" }})
	t.Cleanup(func() { g.Close(); root.Close() })
	return g
}

func (g *guest) call(operation uint32, fields ...uint32) uint32 {
	for i, field := range fields {
		binary.LittleEndian.PutUint32(g.ram[blockAt+4*i:], field)
	}
	result, _ := g.Call(operation, blockAt, nil)
	return result
}

func (g *guest) text(addr uint32, text string) uint32 { return uint32(copy(g.ram[addr:], text)) }

func (g *guest) fopen(name string, m uint32) uint32 {
	return g.call(sysOpen, nameAt, m, g.text(nameAt, name))
}

func (g *guest) fwrite(h uint32, text string) uint32 {
	return g.call(sysWrite, h, bufferAt, g.text(bufferAt, text))
}

func (g *guest) fread(h, size uint32) string {
	return string(g.Bytes(bufferAt, size-g.call(sysRead, h, bufferAt, size)))
}

func (g *guest) file(t testing.TB, name string) string {
	data, err := os.ReadFile(filepath.Join(g.dir, name))
	require.NoError(t, err)
	return string(data)
}

func TestFilesHaveTheModesOfFopen(t *testing.T) {
	g := newGuest(t, nil)
	assert.EqualValues(t, failed, g.fopen("f", read))
	assert.EqualValues(t, errNoSuchFile, g.call(sysErrno))

	h := g.fopen("f", write)
	assert.Zero(t, g.fwrite(h, "hello"))
	assert.Empty(t, g.fread(h, 4))
	assert.EqualValues(t, errBadHandle, g.call(sysErrno))
	assert.Zero(t, g.call(sysClose, h))
	assert.EqualValues(t, failed, g.call(sysClose, h))

	h = g.fopen("f", update)
	assert.Equal(t, "he", g.fread(h, 2))
	g.fwrite(h, "L")
	assert.Zero(t, g.call(sysSeek, h, 1))
	assert.Equal(t, "eLlo", g.fread(h, 9))
	assert.Zero(t, g.call(sysIsTTY, h))

	h = g.fopen("f", appendTo)
	g.call(sysSeek, h, 0)
	g.fwrite(h, "!")
	assert.EqualValues(t, 6, g.call(sysFLen, h))
	assert.EqualValues(t, 1, g.fwrite(g.fopen("f", read), "x"))

	assert.Zero(t, g.call(sysRename, nameAt, g.text(nameAt, "f"), bufferAt, g.text(bufferAt, "g")))
	assert.Equal(t, "heLlo!", g.file(t, "g"))
	assert.Zero(t, g.call(sysRemove, nameAt, g.text(nameAt, "g")))
	assert.NoFileExists(t, filepath.Join(g.dir, "g"))
	assert.Empty(t, g.notices)

	for range mostHandles {
		h = g.fopen("f", write)
	}
	assert.EqualValues(t, failed, h)
	assert.EqualValues(t, errTooManyOpen, g.call(sysErrno))
}

func TestNoPathLeadsOutOfTheDirectory(t *testing.T) {
	g := newGuest(t, nil)
	secret := filepath.Join(filepath.Dir(g.dir), "secret")
	require.NoError(t, os.Symlink(secret, filepath.Join(g.dir, "link")))
	require.NoError(t, os.Symlink("..", filepath.Join(g.dir, "up")))
	g.fopen("mine", write)
	for _, name := range []string{"../secret", secret, "link", "up/secret", "../new", "."} {
		for _, m := range []uint32{read, write, appendTo} {
			assert.EqualValues(t, failed, g.fopen(name, m), name)
		}
		assert.Contains(t, g.notices[len(g.notices)-1], name)
		if name != "link" { // which is itself inside
			assert.EqualValues(t, failed, g.call(sysRemove, nameAt, g.text(nameAt, name)), name)
			assert.EqualValues(t, failed, g.call(sysRename, bufferAt, g.text(bufferAt, "mine"), nameAt, g.text(nameAt, name)), name)
		}
	}
	assert.Equal(t, "secret", g.file(t, "../secret"))
	assert.NoFileExists(t, filepath.Join(g.dir, "../new"))
}

func TestFeaturesArgumentsAndClocks(t *testing.T) {
	g := newGuest(t, nil)
	h := g.fopen(":semihosting-features", read)
	assert.EqualValues(t, 5, g.call(sysFLen, h))
	assert.Equal(t, "SHFB\x01", g.fread(h, 4)+g.fread(h, 4))
	assert.EqualValues(t, failed, g.fopen(":semihosting-features", write))

	assert.EqualValues(t, failed, g.call(sysGetCmdline, bufferAt, 10))
	assert.Zero(t, g.call(sysGetCmdline, bufferAt, 11))
	assert.Equal(t, "fw.elf a b\x00", string(g.Bytes(bufferAt, 11)))
	assert.EqualValues(t, 10, g.ram[blockAt+4])

	assert.Equal(t, []uint32{500025, 5000, 1e6, 0}, []uint32{g.call(sysClock), g.call(sysTime), g.call(sysTickFreq), g.call(sysElapsed)})
	assert.EqualValues(t, uint64(5000250000), binary.LittleEndian.Uint64(g.ram[blockAt:]))

	g.notices = nil
	for _, operation := range []uint32{sysSystem, 0x99, sysSystem, 0x99} {
		assert.EqualValues(t, failed, g.call(operation))
	}
	assert.Len(t, g.notices, 2)
}

func TestInputComesByLinesHoweverItArrives(t *testing.T) {
	const input = "one\nlonger\nend"
	for _, stdin := range []io.Reader{strings.NewReader(input), iotest.OneByteReader(strings.NewReader(input))} {
		g := newGuest(t, stdin)
		h := g.fopen(":tt", read)
		assert.NotZero(t, h)
		assert.EqualValues(t, 'o', g.call(sysReadC))
		assert.Equal(t, []string{"ne\n", "long", "er\n", "end", ""}, []string{g.fread(h, 9), g.fread(0, 4), g.fread(h, 9), g.fread(h, 9), g.fread(h, 9)})
		assert.EqualValues(t, failed, g.call(sysReadC))
	}
}

func TestAReplayDoesNothingTwice(t *testing.T) {
	g := newGuest(t, strings.NewReader("a\nb\nc\n"))
	h := g.fopen("log", appendTo)
	start := g.Snapshot()
	copyLine := func() string {
		line := g.fread(0, 9)
		assert.Zero(t, g.fwrite(h, line))
		return line
	}
	for range 2 {
		g.Restore(start)
		assert.Equal(t, "a\nb\n", copyLine()+copyLine())
		assert.Zero(t, g.call(sysClose, h))
		assert.Equal(t, "a\nb\n", g.file(t, "log"))
	}

	g.Restore(start)
	copyLine()
	g.ForgetFuture()
	assert.Equal(t, "b\nc\n", copyLine()+copyLine(), "the input is offered again")
	assert.Equal(t, "a\nb\nb\nc\n", g.file(t, "log"), "and the file is open again")
}

// FuzzCalls takes an operation and three fields from every four bytes.
func FuzzCalls(f *testing.F) {
	f.Add("../secret", []byte{sysOpen, 0x80, write, 9, sysWrite, 3, 0x80, 4, sysRemove, 0x80, 9, 0})
	f.Add("file", []byte{sysOpen, 0x80, 6, 4, sysWrite, 3, 0x80, 4, sysSeek, 3, 1, 0, sysRead, 3, 0xFF, 0xFF})
	f.Fuzz(func(t *testing.T, names string, calls []byte) {
		g := newGuest(t, strings.NewReader("input"))
		g.text(0x80, names)
		start := g.Snapshot()
		ram, field := g.ram, func(b byte) uint32 { return uint32(b) | uint32(b)/0xF0*0xFFFFFF00 }
		run := func() (results []uint32) {
			for c := calls; len(c) >= 4; c = c[4:] {
				results = append(results, g.call(uint32(c[0]), field(c[1]), field(c[2]), field(c[3])))
			}
			return results
		}
		first, ramAfter := run(), g.ram
		g.ram = ram
		g.Restore(start)
		assert.Equal(t, first, run())
		assert.True(t, ramAfter == g.ram)
		assert.Equal(t, "secret", g.file(t, "../secret"))
	})
}
