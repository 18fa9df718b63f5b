package isa

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/develop/testenv"
)

func TestNoWordMatchesTwoRows(t *testing.T) {
	for i, a := range table[1:] {
		assert.Zero(t, a.match&^a.mask, a.name)
		for _, b := range table[i+2:] {
			if (a.match^b.match)&a.mask&b.mask == 0 {
				t.Errorf("%s and %s overlap", a.name, b.name)
			}
		}
	}
}

func TestDisassembly(t *testing.T) {
	for raw, want := range map[uint32]string{
		0x0045A50B: "p.lw a0, 4(a1!)",
		0x20C5F503: "p.lw a0, a2(a1)",
		0x00A5E62B: "p.sw a0, a2(a1!)",
		0x0045E503: "p.elw a0, 4(a1)",
		0x01F52463: "p.beqimm a0, -1, 0x1c000008",
		0x0065C0FB: "lp.setup 1, a1, 0x1c00000c",
		0x00A3507B: "lp.setupi 0, 10, 0x1c00000c",
		0x42C58533: "p.mac a0, a1, a2",
		0x14859533: "p.clip a0, a1, 8",
		0xCE459533: "p.extractu a0, a1, 7, 4",
		0xC6C5D55B: "p.machhsRN a0, a1, a2, 3",
		0xC0C5B55B: "p.subuNr a0, a1, a2",
		0x03F5E557: "pv.add.sci.h a0, a1, -1",
		0x33F5F557: "pv.max.sci.b a0, a1, -1",
		0xB8C5D557: "pv.sdotsp.sc.b a0, a1, a2",
		0xF025F557: "pv.shuffleI2.sci.b a0, a1, 4",
		0x56C5A557: "pv.cplxmul.i.div2 a0, a1, a2",
		0xCC051073: "csrrw zero, pcer, a0",
		0xB0002573: "csrrs a0, 0xb00, zero",
		0x00C5F553: "fadd.s fa0, fa1, fa2",
		0xC0059553: "fcvt.w.s a0, fa1, rtz",
		0x00C5A52F: "amoadd.w 0x00c5a52f",
		0x00008082: "c.jr ra",
		0x00000000: "illegal 0x0000",
		0xFFFFFFFF: "illegal 0xffffffff",
	} {
		in := Decode(raw, false)
		assert.Equal(t, want, in.Disassemble(bus.L2Base), "%#08x", raw)
	}
}

func TestZfinxNamesIntegerRegisters(t *testing.T) {
	in := Decode(0x00C5F553, true)
	assert.Equal(t, "fadd.s a0, a1, a2", in.Disassemble(0))
}

// TestAgainstObjdump holds every compressed instruction, and random standard ones, to GNU's disassembler.
func TestAgainstObjdump(t *testing.T) {
	objdump := testenv.Need(t, "riscv64-unknown-elf-objdump")
	var code []byte
	listed := map[bus.Addr]Inst{}
	offer := func(raw uint32) {
		in := Decode(raw, false)
		name := in.Mnemonic()
		extension := strings.HasPrefix(name, "p") || strings.HasPrefix(name, "lp.") || strings.HasSuffix(name, "ex.s") || in.Op == FToFloat
		if in.Issues() && !extension && in.Class != ClassCSR {
			listed[bus.L2Base+bus.Addr(len(code))] = in
			code = binary.LittleEndian.AppendUint32(code, raw)[:len(code)+int(in.Len)]
		}
	}
	random := rand.New(rand.NewPCG(1, 1))
	for raw := range uint32(1 << 16) {
		if raw&3 != 3 {
			offer(raw)
		}
	}
	for _, r := range table[1:] {
		for range 20 {
			offer(random.Uint32()&^r.mask | r.match)
		}
	}
	path := filepath.Join(t.TempDir(), "code.bin")
	require.NoError(t, os.WriteFile(path, code, 0o600))
	listing, err := exec.Command(objdump, "-D", "-b", "binary", "-m", "riscv:rv32", "-M", "no-aliases", "--adjust-vma=0x1c000000", path).Output()
	require.NoError(t, err)

	hex := regexp.MustCompile(`0x[0-9a-f]+`)
	normal := func(text string) string {
		return hex.ReplaceAllStringFunc(strings.Join(strings.Fields(strings.ReplaceAll(text, ",", " ")), " "), func(number string) string {
			n, _ := strconv.ParseUint(number, 0, 64)
			return fmt.Sprint(n)
		})
	}
	lines := regexp.MustCompile(`(?m)^([0-9a-f]{8}):\t\S+\s+([^#\n]*)`).FindAllStringSubmatch(string(listing), -1)
	require.Len(t, lines, len(listed))
	for _, line := range lines {
		pc, err := strconv.ParseUint(line[1], 16, 32)
		require.NoError(t, err)
		in := listed[bus.Addr(pc)]
		if in.Raw == 0x0001 || in.Raw == 0x8002 { // GNU has c.nop as c.addi, and c.jr zero as reserved
			continue
		}
		require.Equal(t, normal(line[2]), normal(in.Disassemble(bus.Addr(pc))), "%#x", in.Raw)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(uint32(0x0045A50B), false)
	f.Add(uint32(0x8082), true)
	f.Fuzz(func(t *testing.T, raw uint32, zfinx bool) {
		in := Decode(raw, zfinx)
		assert.NotEmpty(t, in.Disassemble(bus.L2Base))
		assert.Equal(t, in, *NewDecoder(zfinx).Decode(raw))
		assert.Less(t, max(in.Rs1, in.Rs2, in.Rs3), NoReg)
		assert.LessOrEqual(t, in.Rd, NoReg)
	})
}
