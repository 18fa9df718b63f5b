package soc

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/loader"
)

// choices builds one program that runs the statement which a number picks.
func choices(t *testing.T, statements ...string) func(which int) *loader.Image {
	source := `#define REG(a) (*(volatile unsigned *)(a))
		#define ASM(text) __asm__ volatile(text ::: "t0", "memory")
		volatile int which = -1, flag, count;
		struct node { struct node *volatile next; } ring[3] = {{ring + 1}, {ring + 2}, {ring}};
		__attribute__((noipa)) int next(int n) { return n + 1; }
		__attribute__((noipa)) void delay(int n) { for (volatile int i = 0; i < n; i++) {} }
		__attribute__((noipa)) void worker(void) {}
		void tick_after(unsigned cycles) { REG(0x1a109804) = 1 << 10; REG(0x1a10b010) = cycles; REG(0x1a10b000) = 0x15; }
		__attribute__((interrupt)) void set_flag(void) { flag = 1; }
		__asm__(".text\n.option push\n.option norvc\n.balign 256\nraise: .rept 32\nj set_flag\n.endr\n"
			".balign 256\nskip: csrr t0, mepc; addi t0, t0, 4; csrw mepc, t0; mret\n.balign 256\nspin: j spin\n.option pop");
		int main(void) { switch (which) {` + "\n"
	for n, statement := range statements {
		source += fmt.Sprintf("#line %d\ncase %d: { %s; } break;\n", 100+n, n, statement)
	}
	image := build(t, source+"} return 0; }")
	return func(which int) *loader.Image {
		chosen, err := image.With("which", fmt.Sprint(which))
		require.NoError(t, err)
		return chosen
	}
}

func TestLoopsThatNothingCanEnd(t *testing.T) {
	const pending = "line 10 is pending, but mstatus.MIE is clear"
	loops := [][2]string{
		{"for (;;) {}", "guest.c:100"},
		{"for (;;) count++", ""},
		{"while (!flag) count = next(count)", ""},
		{"for (;;) { delay(1000); delay(77); }", ""},
		{"for (struct node *n = ring; n; n = n->next) {}", ""},
		{"while (!(REG(0x1a101008) & 8)) {}", ""},
		{`ASM("1: csrr t0, mcycle; beqz t0, 1b")`, ""},
		{"tick_after(1000); while (!flag) {}", pending},
		{`tick_after(1000); for (;;) ASM("wfi")`, pending},
		{`tick_after(1000); REG(0x1a109808) = -1; ASM("csrsi mstatus, 8"); while (!flag) {}`, "pending but masked: line 10"},
	}
	var statements []string
	for _, loop := range loops {
		statements = append(statements, loop[0])
	}
	image := choices(t, statements...)
	for n, loop := range loops {
		for _, config := range []Config{{Engine: Interp}, {Model: GVSoC}} {
			config.EndEndlessLoops = true
			stop := start(t, image(n), config).Run(t.Context(), Limits{Cycles: 20 * slice})
			if assert.ErrorIs(t, stop.Err, ErrEndlessLoop, loop[0]) {
				assert.Equal(t, Fault, stop.Reason)
				assert.ErrorContains(t, stop.Err, loop[1])
			}
		}
	}
}

func TestLongLoopsThatDoEnd(t *testing.T) {
	const enable = `ASM("la t0, raise; csrw mtvec, t0"); tick_after(3000000); `
	statements := []string{
		"delay(500000)",
		"while (count != 400000) count++",
		"while (next(count) != 300000) count++",
		`ASM("li t0, 2000000; .insn i 0x7b, 4, x0, t0, 4; .option push; .option norvc; nop; nop; .option pop")`,
		enable + `ASM("csrsi mstatus, 8"); while (!flag) {}`,
		enable + `while (!flag) { ASM("csrsi mstatus, 8; nop; nop; nop; csrci mstatus, 8"); delay(50); }`,
		enable + "while (!(REG(0x1a10980c) & 1 << 10)) {}",
		"REG(0x1a10b000) = 1; while (REG(0x1a10b008) < 3000000) {}",
		`ASM("li t0, 1; csrw 0xcc0, t0; csrw 0xcc1, t0; 1: csrr t0, 0x780; srli t0, t0, 21; beqz t0, 1b")`,
	}
	image := choices(t, statements...)
	for n, statement := range statements {
		s := start(t, image(n), Config{EndEndlessLoops: true})
		stop := s.Run(t.Context(), Limits{Cycles: 100 * slice})
		assert.Equal(t, Exited, stop.Reason, "%s: %v", statement, stop.Err)
		assert.Greater(t, s.Now(), 3*slice, statement)
		assert.Empty(t, s.notices, statement)
	}
}

func TestAFarLimitComesAtOnceAndANearOneOnTime(t *testing.T) {
	image := build(t, "int main(void) { for (;;); }")
	for reason, limits := range map[Reason]Limits{
		CycleLimit: {Cycles: 1e15, Time: 1000 * 24 * time.Hour, AtOnce: true},
		TimeLimit:  {Cycles: 1e15, Time: time.Hour, AtOnce: true},
	} {
		stop := start(t, image, Config{}).Run(t.Context(), limits)
		assert.Equal(t, reason, stop.Reason)
		assert.ErrorIs(t, stop.Err, ErrEndlessLoop)
	}
	s := start(t, image, Config{})
	assert.Equal(t, CycleLimit, s.Run(t.Context(), Limits{Cycles: 5e6, AtOnce: true}).Reason)
	assert.InDelta(t, 5e6, float64(s.Now()), 2)
}

func TestMistakesAreCalledByTheirNames(t *testing.T) {
	const skipping, cv32e40p = `ASM("la t0, skip; csrw mtvec, t0"); `, "built for CV32E40P.*"
	cases := []struct {
		statement string
		said      []string
	}{
		{`ASM("csrr t0, mip; csrr t0, mhpmcounter4")`, []string{cv32e40p + "mip.*guest.c:100"}},
		{`ASM("csrr t0, mhpmcounter4h")`, []string{cv32e40p + "mhpmcounter4"}},
		{`ASM("csrw 0x320, zero")`, []string{cv32e40p + "mcountinhibit"}},
		{`ASM("csrr t0, 0x806")`, []string{cv32e40p + "0x806"}},
		{`ASM("csrsi mie, 8; csrci mie, 8")`, []string{cv32e40p + "mie"}},
		{`REG(0x0200bff8) = 0`, []string{cv32e40p + "CLINT", "unmapped"}},
		{`ASM("csrw mie, zero; csrw mip, zero; li t0, 0x800; csrs mie, t0; csrsi mstatus, 8; csrsi mie, 8; csrr t0, 0xc10")`, nil},
		{`ASM("la t0, set_flag + 4; csrw mtvec, t0")`, nil},
		{`ASM("la t0, skip + 4; csrw mtvec, t0; ecall")`, []string{"mtvec drops its low 8 bits.* not to skip"}},
		{`ASM("la t0, skip; csrw mtvec, t0; ecall")`, nil},
		{skipping + `tick_after(100); ASM("csrsi mstatus, 8"); delay(100)`, []string{"mtvec has no direct mode, so interrupt 10", "nothing can end"}},
		{skipping + `for (count = 0; count < 99; count++) ASM(".insn r 0x33, 4, 0x10, t0, t0, t0; .word -1; .insn r 0x2b, 3, 0x49, t0, t0, t0")`,
			[]string{`no sh2add \(Zba\)`, `illegal instruction \(0xffffffff\) was not run`, `no cv.msu \(CORE-V`}},
		{"tick_after(1000); delay(4000000)", []string{"line 10 is pending, but mstatus.MIE is clear"}},
		{`ASM("la t0, spin; csrw mtvec, t0; li ra, 0; j worker")`, []string{"^worker returned to address 0.* a task must not do"}},
	}
	var statements []string
	for _, c := range cases {
		statements = append(statements, c.statement)
	}
	image := choices(t, statements...)
	for n, c := range cases {
		s := start(t, image(n), Config{})
		if stop := s.Run(t.Context(), Limits{Cycles: 100 * slice}); stop.Err != nil {
			s.notices = append(s.notices, stop.Err.Error())
		}
		if assert.Len(t, s.notices, len(c.said), c.statement) {
			for i, pattern := range c.said {
				assert.Regexp(t, pattern, s.notices[i])
			}
		}
	}

	marked := build(t, `__asm__(".attribute arch, \"rv32i2p0_m2p0_c2p0_xcvalu1p0\""); int main(void) { return 0; }`, "-mno-riscv-attribute")
	assert.Regexp(t, cv32e40p+"xcvalu", strings.Join(start(t, marked, Config{}).notices, ""))
}

func TestAnObserversFailureStaysAndReplays(t *testing.T) {
	image := build(t, "int main(void) { return 0; }")
	s := start(t, image, Config{})
	s.Observe(Observer{At: map[bus.Addr]func(){addressOf(t, image, "main"): func() { s.Fail(io.ErrNoProgress) }}})
	before := s.Snapshot()
	stop := s.Run(t.Context(), Limits{})
	assert.Equal(t, Stop{Reason: Fault, PC: stop.PC, Err: io.ErrNoProgress}, stop)
	assert.Equal(t, stop, s.Run(t.Context(), Limits{}))
	s.Restore(before)
	assert.Equal(t, stop, s.Run(t.Context(), Limits{}))
	s.SetReg(5, 0)
	assert.Equal(t, Exited, s.Run(t.Context(), Limits{}).Reason)
}

func TestCodeLinkedWhereNoneCanBeFetched(t *testing.T) {
	image := build(t, "int main(void) { return 0; }", "-Wl,-Ttext=0x10000")
	assert.ErrorContains(t, start(t, image, Config{}).Run(t.Context(), Limits{}).Err,
		"linked at 0x00010000 and starts at 0x00010080, where no code can be fetched: L2 is 0x1c000000 to")
	_, err := New(image, Config{Model: GVSoC})
	assert.ErrorContains(t, err, "linked at 0x00010000, where no code can be fetched")
}

func TestAWaitForInputCanBeCancelledAndCostsNoCycle(t *testing.T) {
	image := build(t, `int main(void) {
		register int a0 __asm__("a0") = 7;
		__asm__ volatile(".option push\n.option norvc\nslli x0, x0, 31; ebreak; srai x0, x0, 7\n.option pop" : "+r"(a0));
		return a0;
	}`)
	direct := start(t, image, Config{Stdin: strings.NewReader("*")})
	direct.Run(t.Context(), Limits{})

	reader, writer := io.Pipe()
	s := start(t, image, Config{Stdin: reader})
	before := s.Snapshot()
	for range 3 {
		ctx, cancel := context.WithTimeout(t.Context(), 5*time.Millisecond)
		assert.Equal(t, Cancelled, s.Run(ctx, Limits{}).Reason)
		cancel()
	}
	waiting := s.Snapshot()
	go func() { _, _ = writer.Write([]byte("*")) }()
	for _, from := range []*Snapshot{waiting, before, waiting} {
		s.Restore(from)
		assert.EqualValues(t, '*', s.Run(t.Context(), Limits{}).ExitCode)
		assert.Equal(t, direct.Stats(), s.Stats())
	}
}

// A program that goes on to exit was at no moment caught.
func TestNoVectorIsEverTakenForCaught(t *testing.T) {
	paths, err := filepath.Glob("../testdata/vectors/*/*.elf")
	require.NoError(t, err)
	looks := 0
	for _, path := range paths {
		image, err := loader.Open(path)
		require.NoError(t, err)
		config := Config{Engine: Interp}
		if filepath.Base(filepath.Dir(path)) == "gvsoc" {
			config.Model = GVSoC
		}
		s, caughtAt := start(t, image, config), ""
		stop := Stop{Reason: StepLimit}
		for steps := uint64(1); stop.Reason == StepLimit && steps < 300_000; steps += 7 + steps/50 {
			if stop = s.Run(t.Context(), Limits{Steps: steps}); stop.Reason == StepLimit {
				request, _ := s.board.Poll(s.Now() - 1)
				if caught, _ := s.caught(request); caught {
					caughtAt = image.Describe(s.PC())
				}
				looks++
			}
		}
		if caughtAt != "" {
			assert.NotEqual(t, Exited, s.Run(t.Context(), Limits{Cycles: 1e8}).Reason, "%s at %s", path, caughtAt)
		}
	}
	assert.Greater(t, looks, 10_000)
}
