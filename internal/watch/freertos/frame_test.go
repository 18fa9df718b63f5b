package freertos

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/develop/testenv"
	"github.com/pulpemu/pulpemu/loader"
)

// memory is the start of L2.
type memory []byte

func (m memory) ReadMemory(addr bus.Addr, p []byte) error {
	if uint64(addr-bus.L2Base)+uint64(len(p)) > uint64(len(m)) {
		return errors.New("unmapped")
	}
	copy(p, m[addr-bus.L2Base:])
	return nil
}

func (m memory) set(addr, value bus.Addr) {
	binary.LittleEndian.PutUint32(m[addr-bus.L2Base:], uint32(value))
}

func load(t *testing.T, path string) (*loader.Image, *Kernel, memory) {
	t.Helper()
	img, err := loader.Open(path)
	require.NoError(t, err)
	mem := make(memory, 0x10000)
	for _, segment := range img.Segments {
		copy(mem[segment.Addr-bus.L2Base:], segment.Data)
	}
	kernel, ok := Find(img)
	require.True(t, ok)
	return img, kernel, mem
}

// port describes a trap handler in words, before any chip registers are pushed.
type port struct {
	words, ra, mstatus int
	loops, floats      bool
}

func (p port) handler() string {
	var b strings.Builder
	line := func(format string, args ...any) { fmt.Fprintf(&b, format+"\n", args...) }
	line("addi sp, sp, -%d; sw ra, %d(sp)", 4*p.words, 4*p.ra)
	for x := 5; x < 32; x++ {
		line("sw x%d, %d(sp)", x, 4*(p.ra+x-4))
	}
	if p.floats {
		line("csrr t1, mstatus; slli t1, t1, 17; bgez t1, 1f; addi sp, sp, -132")
		for f := range 32 {
			line("fsw f%d, %d(sp)", f, 8+4*f)
		}
		line("csrr t1, fcsr; sw t1, 136(sp); 1:")
	}
	line("csrr t1, mstatus; sw t1, %d(sp)", 4*p.mstatus)
	if p.loops {
		line("addi sp, sp, -24")
		for i, number := range []int{0x7C0, 0x7C1, 0x7C2, 0x7C4, 0x7C5, 0x7C6} {
			line("csrr a5, %d; sw a5, %d(sp)", number, 4+4*i)
		}
	}
	line("lw a4, pxCurrentTCB; sw sp, 0(a4); csrr a2, mcause; csrr a3, mepc")
	line("bgez a2, 2f; sw a3, 0(sp); j 3f; 2: addi a3, a3, 4; sw a3, 0(sp); 3: call main")
	return b.String()
}

func assemble(t *testing.T, label, handler string, flags ...string) (*loader.Image, *Kernel, memory) {
	t.Helper()
	source := ".data\npxCurrentTCB: .word 0\n.text\n.globl main, on_trap\nmain: ret\n" + label + ":\n" + handler
	return load(t, testenv.Compile(t, "port.S", source, flags...))
}

// The expected figures are word indexes in the frames of the released ports.
func TestFramesOfEachPort(t *testing.T) {
	for name, c := range map[string]struct {
		port               port
		words, ra, mstatus bus.Addr
	}{
		"V10.2 to V10.4":   {port{words: 30, ra: 1, mstatus: 29}, 30, 1, 29},
		"PULP fork":        {port{words: 30, ra: 1, mstatus: 29, loops: true}, 36, 7, 35},
		"V10.5 to V11.2":   {port{words: 31, ra: 1, mstatus: 30}, 31, 1, 30},
		"V11.3":            {port{words: 31, ra: 2, mstatus: 1}, 31, 2, 1},
		"V11.3 with loops": {port{words: 31, ra: 2, mstatus: 1, loops: true}, 37, 8, 7},
	} {
		for _, arch := range []string{"rv32im", "rv32imc"} {
			t.Run(name+"/"+arch, func(t *testing.T) {
				_, kernel, mem := assemble(t, "freertos_risc_v_trap_handler", c.port.handler(), "-march="+arch)
				frames, err := kernel.Frames(mem, 0)
				require.NoError(t, err)

				want := Frame{Size: 4 * c.words, Slots: map[Register]bus.Addr{PC: 0, ra: 4 * c.ra, mstatus: 4 * c.mstatus}}
				for x := range bus.Addr(27) {
					want.Slots[Register(5+x)] = 4 * (c.ra + 1 + x)
				}
				for i, number := range []Register{0x7C0, 0x7C1, 0x7C2, 0x7C4, 0x7C5, 0x7C6} {
					if c.port.loops {
						want.Slots[CSR0+number] = bus.Addr(4 + 4*i)
					}
				}
				assert.Equal(t, want, frames.Of(mem, Task{}))
			})
		}
	}
}

func TestFloatFrameFollowsTheSavedStatus(t *testing.T) {
	handler := port{words: 31, ra: 2, mstatus: 1, floats: true}.handler()
	_, kernel, mem := assemble(t, "freertos_risc_v_exception_handler", handler, "-march=rv32imfc")
	frames, err := kernel.Frames(mem, 0)
	require.NoError(t, err)
	task := Task{SavedSP: bus.L2Base + 0x1000}

	mem.set(task.SavedSP+4, 0x5880)
	assert.Equal(t, bus.Addr(4*31), frames.Of(mem, task).Size)
	assert.False(t, frames.Of(mem, task).holds(F0))

	mem.set(task.SavedSP+4, 0x7880)
	frame := frames.Of(mem, task)
	assert.Equal(t, []bus.Addr{4 * 64, 4 * 2, 4 * 33, 4 * 34, 4 * 35},
		[]bus.Addr{frame.Size, frame.Slots[F0], frame.Slots[F0+31], frame.Slots[CSR0+3], frame.Slots[ra]})
}

func TestUnnamedHandlerIsFoundThroughTheVector(t *testing.T) {
	img, kernel, mem := assemble(t, "on_trap", port{words: 30, ra: 1, mstatus: 29}.handler())
	vectors, _ := img.Symbol("vectors")
	frames, err := kernel.Frames(mem, vectors.Addr)
	require.NoError(t, err)
	assert.Equal(t, bus.Addr(120), frames.Of(mem, Task{}).Size)
}

func TestUnknownHandlersAreRefused(t *testing.T) {
	plain := port{words: 30, ra: 1, mstatus: 29}.handler()
	for handler, want := range map[string]string{
		"1: beqz a0, 1b; bnez a1, 1b; j 1b":          "does not push ra",
		"csrrw sp, mscratch, sp\n" + plain:           "does not push ra",
		"beqz a0, 9f; addi sp, sp, -16; 9: " + plain: "2 shapes",
	} {
		_, kernel, mem := assemble(t, "freertos_risc_v_trap_handler", handler+"\n")
		_, err := kernel.Frames(mem, 0)
		assert.ErrorContains(t, err, want)
	}
}

func FuzzPrologue(f *testing.F) {
	// addi sp, sp, -16; sw ra, 4(sp); csrr t0, mepc; sw t0, 0(sp); sw sp, 0(a0)
	f.Add([]byte("\x41\x11\x06\xc2\xf3\x22\x10\x34\x16\xc0\x23\x20\x25\x00"))
	f.Fuzz(func(t *testing.T, code []byte) {
		for _, frame := range followPrologue(memory(code), bus.L2Base) {
			for _, slot := range frame.Slots {
				require.Less(t, slot, frame.Size)
			}
		}
	})
}
