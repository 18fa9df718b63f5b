package trace

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/develop/testenv"
	"github.com/pulpemu/pulpemu/internal/watch/tasks"
	"github.com/pulpemu/pulpemu/loader"
	"github.com/pulpemu/pulpemu/soc"
)

// Between its calls of sample, main runs long enough for the tracer to stop watching.
const program = `
	.option norvc
	.globl main
	.text
main:	mv s1, ra
	la t0, handler
	csrw mtvec, t0
	li s0, 3
1:	call sample
	call spin
	call sample.part.0
	addi s0, s0, -1
	bnez s0, 1b
	li a0, 0
	jr s1
sample:	mv s2, ra
	li a1, 0x1c040000
	li a2, -2
	sh a2, 2(a1)
	sw zero, 4(a1)
	lw a3, 0(a1)
	ecall
	jal spin
	jr s2
sample.part.0:
	ret
spin:	li a4, 2000
2:	addi a4, a4, -1
	bnez a4, 2b
	ret
	.balign 256
handler: csrr t1, mepc
	addi t1, t1, 4
	csrw mepc, t1
	li t1, 0x1800
	csrs mstatus, t1
	mret
`

func load(t *testing.T, name, source string) *loader.Image {
	img, err := loader.Open(testenv.Compile(t, name, source))
	require.NoError(t, err)
	return img
}

func traceOf(t *testing.T, img *loader.Image, filter Filter) (lines []string, stats soc.Stats) {
	m, err := soc.New(img, soc.Config{})
	require.NoError(t, err)
	defer m.Close()
	var file strings.Builder
	tracer := New(&file, m, tasks.Attach(m), filter, func(err error) { t.Error(err) })
	tracer.Watch()
	require.Equal(t, soc.Exited, m.Run(t.Context(), soc.Limits{Cycles: 1e6}).Reason)
	require.NoError(t, tracer.Close())
	return strings.Split(strings.TrimSuffix(file.String(), "\n"), "\n")[1:], m.Stats()
}

func instructions(lines []string, keep func(cycle int, function string) bool) []string {
	return slices.DeleteFunc(slices.Clone(lines), func(line string) bool {
		fields := strings.Fields(line)
		cycle, err := strconv.Atoi(fields[0])
		return err != nil || !keep(cycle, fields[2])
	})
}

func TestTrace(t *testing.T) {
	img := load(t, "main.S", program)
	everything := func(int, string) bool { return true }
	whole, stats := traceOf(t, img, Filter{To: bus.Never})
	assert.Len(t, instructions(whole, everything), int(stats.Steps))

	t.Run("lines", func(t *testing.T) {
		first := slices.IndexFunc(whole, func(line string) bool { return strings.Contains(line, " sample+0x4 ") })
		var got []string
		for _, line := range whole[first : first+8] {
			if fields := strings.Fields(line); fields[0] != "#" {
				line = strings.Join(fields[2:], " ")
			}
			got = append(got, line)
		}
		assert.Equal(t, []string{
			"sample+0x4 1c0405b7 lui a1, 0x1c040 a1=1c040000",
			"sample+0x8 ffe00613 addi a2, zero, -2 a2=fffffffe",
			"sample+0xc 00c59123 sh a2, 2(a1) [1c040002]=fffe",
			"sample+0x10 0005a223 sw zero, 4(a1) [1c040004]=00000000",
			"sample+0x14 0005a683 lw a3, 0(a1) a3=fffe0000 [1c040000]",
			"sample+0x18 00000073 ecall",
			"# ecall, in (program)",
		}, got[:7])
		assert.Contains(t, got[7], "handler+0x0")
	})

	t.Run("filters select from the same lines", func(t *testing.T) {
		code, err := Function(img, "sample")
		require.NoError(t, err)
		for _, filter := range []Filter{{From: 8000, To: 8100}, {To: bus.Never, Code: code}, {From: 9000, To: 33000, Code: code}} {
			want := instructions(whole, func(cycle int, function string) bool {
				return int(filter.From) <= cycle && bus.Cycle(cycle) <= filter.To && (filter.Code == nil || strings.HasPrefix(function, "sample"))
			})
			got, filteredStats := traceOf(t, img, filter)
			assert.NotEmpty(t, want)
			assert.Equal(t, want, instructions(got, everything))
			assert.Equal(t, stats, filteredStats)
		}
	})

	t.Run("a mistyped function gets a suggestion", func(t *testing.T) {
		_, err := Function(img, "smaple")
		assert.ErrorContains(t, err, "did you mean sample")
	})
}

func TestOverloadsAreAllTracedAndStayInOneColumn(t *testing.T) {
	img := load(t, "main.cpp", `
namespace n {
__attribute__((noipa)) int f(unsigned a, int b) { return a + b; }
__attribute__((noipa)) int f() { return 0; }
__attribute__((noipa)) int far() { return 0; }
}
extern "C" int main() { return n::f(0, 0) + n::f() + n::far(); }`)
	code, err := Function(img, "n::f")
	require.NoError(t, err)
	lines, _ := traceOf(t, img, Filter{To: bus.Never, Code: code})
	var functions []string
	for _, line := range lines[1:] {
		name, _, _ := strings.Cut(strings.Fields(line)[2], "+")
		functions = append(functions, name)
	}
	assert.Equal(t, []string{"n::f(unsigned_int,int)", "n::f()"}, slices.Compact(functions))
}
