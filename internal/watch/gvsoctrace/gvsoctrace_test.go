package gvsoctrace

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/internal/develop/testenv"
	"github.com/pulpemu/pulpemu/loader"
	"github.com/pulpemu/pulpemu/soc"
)

const source = `	.data
text:	.word 0x65
	.text
	.option norelax
	.globl main
	.option norvc
main:	lui a0, %hi(text)
	addi a0, a0, %lo(text)
	lbu a5, 0(a0)
	sb a5, 1(a0)
	.option rvc
	c.bnez a5, 1f
	c.nop
1:	c.slli a5, 4
	c.li a0, 0
	csrrs a1, mhartid, zero
	c.jr ra
`

func traceOfMain(t *testing.T, positions bool) []string {
	t.Helper()
	img, err := loader.Open(testenv.Compile(t, "main.S", source))
	require.NoError(t, err)
	machine, err := soc.New(img, soc.Config{Model: soc.GVSoC})
	require.NoError(t, err)
	defer machine.Close()

	var all, main strings.Builder
	trace := NewWriter(&all, machine, positions)
	machine.Observe(soc.Observer{Step: func(step *soc.Step) {
		all.Reset()
		require.NoError(t, trace.Write(step))
		if function, _ := img.FunctionAt(step.PC); function.Name == "main" {
			main.WriteString(all.String())
		}
	}})
	require.Equal(t, soc.Exited, machine.Run(t.Context(), soc.Limits{}).Reason)
	return strings.Split(strings.TrimSuffix(main.String(), "\n"), "\n")
}

func TestLinesHaveGVSoCsColumns(t *testing.T) {
	const path = "[\x1b[34m/sys/board/chip/soc/fc/insn                         \x1b[0m] "
	var instructions []string
	for _, line := range traceOfMain(t, false) {
		_, rest, _ := strings.Cut(line, path+"M 1c008")
		require.NotEmpty(t, rest, line)
		instructions = append(instructions, rest[len("000 "):])
	}
	assert.Equal(t, []string{
		"lui                 a0, 0x1c000000    a0=1c000000 ",
		"addi                a0, a0, 256       a0=1c000100  a0:1c000000 ",
		"lbu                 a5, 0(a0)         a5=00000065  a0:1c000100  PA:1c000100 ",
		"sb                  a5, 1(a0)         a5:00000065  a0:1c000100  PA:1c000101 ",
		"c.bnez              a5, 0, 4          a5:00000065 ",
		"c.slli              a5, a5, 0x4       a5=00000650  a5:00000065 ",
		"c.li                a0, 0, 0          a0=00000000 ",
		"csrrs               a1, 0, 0xf14      a1=000003e0 ",
	}, instructions[:8])
	assert.Regexp(t, `^c.jr                0, ra, 0, 0       ra:`, instructions[8])

	// Cycle 18 of the clock at reset, whose period is 13,882 ps; and line 10, less its last digit.
	assert.Regexp(t, `^249000: 18: .*\] main:1 {27}M 1c008`, traceOfMain(t, true)[3])
}

func TestRespellsOperands(t *testing.T) {
	for given, want := range map[string]string{
		"jalr ra, -8(t1)":             "ra, t1, -8",
		"beq a0, zero, 0x1c000ff0":    "a0, 0, -16",
		"p.beqimm a0, -3, 0x1c001008": "a0, 8, -3",
		"c.lui a0, 0xfffff":           "a0, a0, 0xfffff000",
		"lw a0, 4(zero)":              "a0, 4(0)",
		"p.lw a0, 4(a1!)":             "a0, 4(a1!)",
		"fsgnj.s fa0, ft0, fs0":       "f10, f0, f8",
		"c.addi16sp sp, -32":          "sp, sp, -32",
		"c.jal 0x1c001010":            "ra, 16",
		"csrrwi zero, 0x000, 12":      "0, 0xc, 0x0",
		"pv.add.h a0, zero, a2":       "a0, 0, a2",
		"srai a0, a0, 31":             "a0, a0, 0x1f",
	} {
		mnemonic, operands, _ := strings.Cut(given, " ")
		_, got := respell(mnemonic, operands, 0x1C001000, 0)
		assert.Equal(t, want, got, given)
	}
}
