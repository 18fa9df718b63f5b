package soc

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/loader"
)

// crashing is a program that meets the instruction on line 4, with the handler installed.
func crashing(instruction, handler string) string {
	return `__asm__(".text\n.balign 256\nhandler: ` + handler + `");
		int main(void) {
			__asm__ volatile("la t0, handler; csrw mtvec, t0" ::: "t0");
			__asm__ volatile("nop; ` + instruction + `");
			return 0;
		}`
}

func TestACrashEndsWithItsFirstCause(t *testing.T) {
	const amo, junk = ".insn r 0x2F, 2, 0, a0, sp, a1", ".word 0xFFFFFFFF"
	for name, c := range map[string]struct{ source, cause, end string }{
		"spinning handler":     {crashing(amo, "j handler"), "illegal instruction (amoadd.w", "spins for ever"},
		"counting handler":     {crashing(junk, "csrr t0, mcause; 1: addi t1, t1, 1; sw t1, 0(sp); j 1b"), "illegal instruction (0xffffffff)", "spins for ever"},
		"waiting handler":      {crashing("ebreak", "1: lw t1, 0(sp); beq t1, t1, 1b"), "ebreak", "spins for ever"},
		"sleeping handler":     {crashing(junk, "wfi; j handler"), "illegal instruction", "nothing can wake it"},
		"handler that faults":  {crashing(amo, junk), "illegal instruction (amoadd.w", "trap loop"},
		"fault later in it":    {crashing(amo, "addi t0, t0, 1; "+junk), "illegal instruction (amoadd.w", "trap loop"},
		"handler that is mret": {crashing(junk, "mret"), "illegal instruction", "trap loop"},
		"ecall into junk":      {crashing("ecall", junk), "ecall", "trap loop"},
	} {
		t.Run(name, func(t *testing.T) {
			image := build(t, c.source)
			everyWay(t, func(t *testing.T, config Config) {
				stop := start(t, image, config).Run(t.Context(), Limits{Cycles: 50_000_000})

				require.Equal(t, Fault, stop.Reason)
				first, then, _ := strings.Cut(stop.Err.Error(), "; then ")
				assert.True(t, strings.HasPrefix(first, c.cause), first)
				assert.Regexp(t, ` at 0x1c[0-9a-f]{6} in main \(.*guest.c:4\)$`, first)
				assert.Contains(t, then, c.end)
			})
		})
	}
}

func TestAHandlerThatCopesIsNoCrash(t *testing.T) {
	image := build(t, `volatile int faults;
		__asm__(".text\n.balign 256\nhandler: la t0, faults; lw t1, 0(t0); addi t1, t1, 1; sw t1, 0(t0); li t0, 3000; blt t1, t0, 1f;"
			"csrr t0, mepc; addi t0, t0, 4; csrw mepc, t0; 1: li t0, 0; li t1, 0; mret");
		int main(void) {
			__asm__ volatile("la t0, handler; csrw mtvec, t0; .insn r 0x2F, 2, 0, a0, sp, a1" ::: "t0", "t1", "memory");
			return faults;
		}`)
	everyWay(t, func(t *testing.T, config Config) {
		s := start(t, image, config)
		stop := s.Run(t.Context(), Limits{})

		assert.Equal(t, Stop{Reason: Exited, PC: stop.PC, ExitCode: 3000}, stop)
		require.Len(t, s.notices, 1)
		assert.Contains(t, s.notices[0], "RI5CY has no amoadd.w")
	})
}

func TestAnEndlessLoopIsPointedOutOnce(t *testing.T) {
	s := start(t, build(t, "int main(void) { for (;;); }"), Config{})

	assert.Equal(t, CycleLimit, s.Run(t.Context(), Limits{Cycles: 40 * slice}).Reason)
	require.Len(t, s.notices, 1)
	assert.Contains(t, s.notices[0], "loop that nothing can end")
}

func TestAnUnmappedAccessEndsAGVSoCRunInFrontOfIt(t *testing.T) {
	s := start(t, build(t, "int main(void) {\n return *(volatile int *)0x1B000000; }"), Config{Model: GVSoC})

	stop := s.Run(t.Context(), Limits{})

	assert.Equal(t, Fault, stop.Reason)
	assert.Regexp(t, `0x1b000000.* in main \(.*guest.c:2\)$`, stop.Err)
	assert.Equal(t, stop, s.Run(t.Context(), Limits{}), "it stays there")
}

func TestNewRefuses(t *testing.T) {
	at := func(addr bus.Addr) *loader.Image {
		return &loader.Image{Entry: bus.L2Base, Segments: []loader.Segment{{Addr: addr, Size: 8}}}
	}
	for want, attempt := range map[string]struct {
		image  *loader.Image
		config Config
	}{
		"8 bytes at 0x80000000 lies outside RAM": {at(0x80000000), Config{}},
		"8 bytes at 0x1c07fffc lies outside RAM": {at(0x1C07FFFC), Config{Model: GVSoC}},
		"8 bytes at 0xfffffffc lies outside RAM": {at(0xFFFFFFFC), Config{}},
		"gvsoc model has no bank conflicts":      {at(bus.L2Base), Config{Model: GVSoC, BankConflicts: true}},
		"no model 7":                             {at(bus.L2Base), Config{Model: 7}},
		"no engine 7":                            {at(bus.L2Base), Config{Engine: 7}},
	} {
		_, err := New(attempt.image, attempt.config)
		assert.ErrorContains(t, err, want)
	}
}
