package main

// These tests try problems that users have reported of other simulators.

import (
	"debug/elf"
	"fmt"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/internal/develop/testenv"
)

func TestNeedsNothingButAnELFFile(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only on Linux is a binary free of system libraries")
	}
	self, err := elf.Open(binary.Path(t))
	require.NoError(t, err)
	defer self.Close()
	assert.Nil(t, self.Section(".interp"))

	run := exec.Command(binary.Path(t), "run", "--model=gvsoc", gvsocVector(t, "t_flow.elf"))
	run.Dir, run.Env = t.TempDir(), []string{}
	output, err := run.CombinedOutput()
	require.NoError(t, err)
	assert.Equal(t, contentsOf(t, gvsocVector(t, "t_flow.expected")), string(output))
}

func TestTotalsNeedNoTraceAndAgreeWithOne(t *testing.T) {
	dir, firmware := t.TempDir(), gvsocVector(t, "t_load_use.elf")
	stats := pulpemu(t, "gvsoc", "--binary", firmware, "--stats", "run").stderr
	require.Zero(t, pulpemu(t, "gvsoc", "--binary", firmware, "--dir", dir, "--trace=insn:trace.txt", "run").status)

	lines := strings.Split(strings.TrimSpace(contentsOf(t, filepath.Join(dir, "trace.txt"))), "\n")
	var picoseconds, lastStart float64
	_, err := fmt.Sscanf(lines[len(lines)-1], "%f: %f:", &picoseconds, &lastStart)
	require.NoError(t, err)
	const exitStoreCycles = 9
	assert.EqualValues(t, len(lines), statistic(t, stats, "instructions"))
	assert.Equal(t, lastStart+exitStoreCycles, statistic(t, stats, "elapsed cycles"))
	assert.InDelta(t, picoseconds/1e9, statistic(t, stats, "guest time"), 0.001)
}

func TestMcycleReadsZeroWithOneHint(t *testing.T) {
	got := pulpemu(t, "run", compileGuest(t,
		"int main(void) { print_number(CSR_READ(mcycle)); print_number(CSR_READ(mcycle)); return 0; }"))
	assert.Equal(t, "0\n0\n", got.stdout)
	assert.Regexp(t, `^pulpemu: hint: .*mcycle.*0x780.*\n$`, got.stderr)
}

func TestCountersAreEnabledAtThisCoresAddresses(t *testing.T) {
	const source = `int main(void) { CSR_WRITE(%s, 1); print("-"); return CSR_READ(0x780) != 0; }`
	for _, address := range []string{"0xcc0", "0x7e0"} {
		assert.Equal(t, outcome{status: 1, stdout: "-"}, pulpemu(t, "run", compileGuest(t, fmt.Sprintf(source, address))))
	}
	got := pulpemu(t, "run", compileGuest(t, fmt.Sprintf(source, "0x7a0")))
	assert.Zero(t, got.status)
	assert.Regexp(t, `^pulpemu: hint: CSR 0x7a0 is not PCER.*0xCC0.*\n$`, got.stderr)
}

func TestReadingTheCycleCounterCostsItACycle(t *testing.T) {
	got := pulpemu(t, "run", compileGuest(t, `int main(void) {
	CSR_WRITE(0xcc0, 1);
	TIMER_CONFIG = TIMER_ON;
	uint32_t started = TIMER_COUNT, first = CSR_READ(0x780), now;
	__asm__ volatile(".balign 4\n1: csrr %0, 0x780\n sub %0, %0, %1\n blt %0, %2, 1b" : "=&r"(now) : "r"(first), "r"(40000));
	print_number(TIMER_COUNT - started);
	print_number(now);
	return 0;
}`))
	// Each pass takes 5 cycles, of which the counter sees 4.
	assert.InDeltaSlice(t, []float64{50000, 40000}, printedNumbers(t, got.stdout), 20)
}

func TestStatsAccountForTheGapBetweenTimerAndCounter(t *testing.T) {
	got := pulpemu(t, "run", "--stats", compileGuest(t, `int main(void) {
	CSR_WRITE(0xcc0, 1);
	INTERRUPT_MASK = TIMER_LINE, TIMER_COMPARE = 100000, TIMER_CONFIG = TIMER_ON | TIMER_INTERRUPT;
	__asm__ volatile("wfi");
	uint32_t timer = TIMER_COUNT, counter = CSR_READ(0x780);
	print_number(timer - counter);
	return 0;
}`))
	stopped := statistic(t, got.stderr, "stopped cycles")
	assert.InDelta(t, 100000, stopped, 20)
	assert.InDelta(t, printedNumbers(t, got.stdout)[0], stopped, 40)
	assert.Equal(t, statistic(t, got.stderr, "elapsed cycles"), statistic(t, got.stderr, "active cycles")+stopped)
}

func TestRunsRepeatExactlyOnABusyHost(t *testing.T) {
	ticking := map[string]string{"rtl": testenv.Path(t, "testdata/vectors/soc/soc-tick.elf"), "gvsoc": gvsocVector(t, "i_tick.elf")}
	totals := func(model, engine string) string {
		got := pulpemu(t, "run", "--stats", "--model", model, "--engine", engine, ticking[model])
		_, counted, _ := strings.Cut(got.stderr, "instructions")
		counted, rest, _ := strings.Cut(counted, "host time")
		_, events, found := strings.Cut(rest, "events")
		assert.True(t, found, got.stderr)
		return got.stdout + counted + events
	}
	for model := range ticking {
		alone := totals(model, "interp")
		var group sync.WaitGroup
		for _, engine := range []string{"auto", "interp", "auto", "interp", "auto", "auto"} {
			group.Go(func() { assert.Equal(t, alone, totals(model, engine)) })
		}
		group.Wait()
	}
}

func TestALongDelayShowsAsGuestTime(t *testing.T) {
	firmware := compileGuest(t, `volatile uint32_t periods = 60 * 32768, sleeps = 1;
int main(void) {
	INTERRUPT_MASK = TIMER_LINE, TIMER_COMPARE = periods, TIMER_CONFIG = TIMER_ON | TIMER_INTERRUPT | TIMER_REFERENCE_CLOCK;
	while (!(INTERRUPT_PENDING & TIMER_LINE))
		if (sleeps)
			__asm__ volatile("wfi");
	return 0;
}`)
	for _, model := range []string{"rtl", "gvsoc"} {
		asleep := pulpemu(t, "run", "--stats", "--model", model, firmware).stderr
		assert.Regexp(t, `guest time +60.000 s\nhost time `, asleep)
		assert.Less(t, statistic(t, asleep, "instructions"), 100.0)

		spinning := pulpemu(t, "run", "--stats", "--model", model, "--set=sleeps=0", "--set=periods=512", firmware).stderr
		assert.InDelta(t, 15.625, statistic(t, spinning, "guest time"), 0.1)
		assert.Zero(t, statistic(t, spinning, "stopped cycles"))
	}
}

func TestAnIllegalInstructionIsReportedOnce(t *testing.T) {
	for name, handler := range map[string]string{
		"spins":       `__asm__(".globl on_trap\non_trap: j on_trap");`,
		"traps again": `__asm__(".globl on_trap\non_trap: .word 0xffffffff");`,
		"retries":     `__asm__(".globl on_trap\non_trap: mret");`,
		"is unmapped": "#define VECTORS 0x40000000",
	} {
		firmware := compileGuest(t, handler+`
int main(void) {
#ifdef VECTORS
	CSR_WRITE(mtvec, VECTORS);
#endif
	print("before");
	__asm__ volatile(".insn 4, 0xfffffffb");
	return 0;
}`)
		for _, model := range []string{"rtl", "gvsoc"} {
			got := pulpemu(t, "run", "--model", model, "--max-cycles=1e7", firmware)
			assert.Equal(t, exitTrouble, got.status, "the handler %s in the %s model", name, model)
			assert.Equal(t, "before", got.stdout)
			assert.Regexp(t, `^pulpemu: illegal instruction .*0xfffffffb.* at 0x\w{8} in main \(main.c:7\).*\n$`, got.stderr, "the handler %s in the %s model", name, model)
		}
	}
}

func TestBothOutputRoutesPrintWithoutFlags(t *testing.T) {
	assert.Equal(t, outcome{stdout: "port\nuart\n"}, pulpemu(t, "run", compileGuest(t,
		`int main(void) { print("port\n"); uart_start(433); uart_send("uart\n", 5); return 0; }`)))
}
