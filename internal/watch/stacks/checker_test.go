package stacks

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/internal/develop/testenv"
	"github.com/pulpemu/pulpemu/loader"
	"github.com/pulpemu/pulpemu/soc"
)

// onStack builds some instructions that start with sp at the top of a stack.
func onStack(t *testing.T, size, instructions string) *loader.Image {
	image, err := loader.Open(testenv.Compile(t, "main.S", `.bss
		.space 4096
		__stack_bottom: .space `+size+`
		__stack_top:
		.text
		.globl main
		main: la sp, __stack_top
		`+instructions+`
		li a0, 0
		ret`))
	require.NoError(t, err)
	return image
}

func checked(t *testing.T, image *loader.Image) *soc.Machine {
	m, err := soc.New(image, soc.Config{})
	require.NoError(t, err)
	t.Cleanup(m.Close)
	Attach(m, nil)
	return m
}

func TestEveryWayToMoveSP(t *testing.T) {
	for instructions, want := range map[string]string{
		"addi sp, sp, -256": "",
		"addi sp, sp, -200; la sp, __stack_bottom - 8; addi sp, sp, -16": "",
		"addi sp, sp, -272":                        "overflow.* 16 bytes below",
		"addi sp, sp, -240; addi sp, sp, -17":      "overflow.* 1 bytes below",
		"addi sp, sp, -2000":                       "overflow",
		"li t0, -3000; add sp, sp, t0":             "overflow",
		"li t0, 300; sub sp, sp, t0":               "overflow",
		"li t0, 300; sub a0, sp, t0; mv sp, a0":    "overflow",
		".insn s 0x2b, 2, zero, -260(sp)":          "overflow.* 4 bytes below",
		"1: addi sp, sp, -2; sh zero, 0(sp); j 1b": "overflow.* 2 bytes below",
		"addi sp, sp, -16; nop; addi sp, sp, 32":   "underflow.* 16 bytes above",
	} {
		stop := checked(t, onStack(t, "256", instructions)).Run(t.Context(), soc.Limits{Cycles: 1e5})
		if want == "" {
			assert.Equal(t, soc.Exited, stop.Reason, instructions)
		} else {
			assert.Regexp(t, want, stop.Err, instructions)
		}
	}
}

func TestEachRunAndEachImageIsCheckedAnew(t *testing.T) {
	m := checked(t, onStack(t, "256", "addi sp, sp, -512"))
	for range 2 {
		assert.ErrorContains(t, m.Run(t.Context(), soc.Limits{}).Err, "has 256 bytes")
		m.Reset()
	}
	require.NoError(t, m.Replace(onStack(t, "1024", "addi sp, sp, -1024; addi sp, sp, -16")))
	assert.Regexp(t, "16 bytes below .* has 1024 bytes", m.Run(t.Context(), soc.Limits{}).Err)
}
