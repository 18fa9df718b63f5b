package tasks

import (
	"encoding/binary"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/firmware"
	"github.com/pulpemu/pulpemu/internal/develop/testenv"
	"github.com/pulpemu/pulpemu/internal/results/read"
	"github.com/pulpemu/pulpemu/internal/watch/freertos"
	"github.com/pulpemu/pulpemu/loader"
	"github.com/pulpemu/pulpemu/soc"
)

const (
	// tick is what the 32768 Hz timer makes of 1 kHz, to within a period of it.
	tick     = time.Millisecond
	prologue = `
#include "FreeRTOS.h"
#include "board.h"
#include "semphr.h"
#include "task.h"
#define TASK(name) static void name(__attribute__((unused)) void *argument)
`
)

func build(t *testing.T, source string, flags ...string) string {
	return testenv.CompileOnKernel(t, "app.c", source, append(flags, "-DconfigTICK_RATE_HZ=1000")...)
}

func buildLives(t *testing.T, flags ...string) string {
	source, err := os.ReadFile("testdata/lives.c")
	require.NoError(t, err)
	return build(t, string(source), flags...)
}

func boot(t *testing.T, elf string, config soc.Config) *soc.Machine {
	img, err := loader.Open(elf)
	require.NoError(t, err)
	return bootImage(t, img, config)
}

func bootImage(t *testing.T, img *loader.Image, config soc.Config) *soc.Machine {
	m, err := soc.New(img, config)
	require.NoError(t, err)
	t.Cleanup(m.Close)
	return m
}

func runToExit(t *testing.T, m *soc.Machine) {
	stop := m.Run(t.Context(), soc.Limits{Time: 10 * time.Second})
	require.Equal(t, soc.Stop{Reason: soc.Exited, PC: stop.PC}, stop)
}

func byName(r *Report) map[string]*Task {
	named := map[string]*Task{}
	for i := range r.Tasks {
		named[r.Tasks[i].Name] = &r.Tasks[i]
	}
	return named
}

func requireAddsUp(t *testing.T, m *soc.Machine, r *Report) {
	t.Helper()
	sum, interrupted := r.Outside.CPU, r.Outside.Interrupted
	var handlers Usage
	for i := range r.Tasks {
		task := &r.Tasks[i]
		sum.add(&task.CPU)
		interrupted.add(&task.Interrupted)
		// Waiting is what remains, and would wrap round if a cycle were counted twice.
		require.LessOrEqual(t, task.Waiting.Cycles, task.Lifetime.Cycles, task.Name)
		require.GreaterOrEqual(t, task.Waiting.Cycles, task.Interrupted.Cycles, task.Name)
	}
	for i := range r.Handlers {
		handlers.add(&r.Handlers[i].Usage)
	}
	sum.add(&handlers)
	stats := m.Stats()
	require.Equal(t, Usage{Elapsed{stats.Cycles, stats.Time}, stats.Events}, sum)
	require.Equal(t, handlers, interrupted)

	var scheduled uint64
	schedule := r.Accounting().Schedule
	inSlot := make([]uint64, slotCount)
	for _, lane := range schedule.Lanes {
		for slot, cycles := range lane.Cycles {
			scheduled += cycles
			inSlot[slot] += cycles
		}
	}
	require.EqualValues(t, stats.Cycles, scheduled)
	for slot := range uint64(stats.Cycles) / schedule.SlotCycles {
		require.Equal(t, schedule.SlotCycles, inSlot[slot], "slot %d", slot)
	}
}

// checkAgainstLists compares, after each mret, what the accountant has inferred
// from a few stores with a walk of all the kernel's lists.
func checkAgainstLists(t *testing.T, m *soc.Machine, a *Accountant) {
	m.Observe(soc.Observer{Return: func(bus.Addr) {
		want, got := map[bus.Addr]Status{}, map[bus.Addr]Status{}
		for _, task := range a.kernel.Tasks(m) {
			if task.TCB == a.kernel.Current(m) {
				want[task.TCB] = Running
			} else if task.State != freertos.Deleted {
				want[task.TCB] = Blocked
			}
		}
		// A task woken while the scheduler is suspended is on none of these until it resumes.
		for _, list := range a.kernel.ReadyLists(m) {
			for _, task := range list.Tasks {
				if task.State == freertos.Ready {
					want[task.TCB] = Waiting
				}
			}
		}
		for _, task := range a.state.live[1:] {
			got[task.tcb] = task.Status
		}
		require.Equal(t, want, got, "in cycle %d", m.Now())
	}})
}

func checkLives(t *testing.T, m *soc.Machine) {
	a := Attach(m)
	a.SetDeadlines(Deadlines{"twin": tick, "twin #2": tick})
	checkAgainstLists(t, m, a)
	runToExit(t, m)
	r := a.Report()
	requireAddsUp(t, m, r)

	var names, unfinished []string
	for _, task := range r.Tasks {
		names = append(names, task.Name)
		if task.Status != Finished {
			unfinished = append(unfinished, task.Name)
		}
		assert.Equal(t, task.Name == "IDLE", task.Idle, task.Name)
	}
	require.Equal(t, []string{"short", "long", "sleeper", "boss", "IDLE", "stillborn", "twin", "twin #2", "victim", "held"}, names)
	assert.Equal(t, []string{"boss", "IDLE"}, unfinished)

	tasks := byName(r)
	assert.Equal(t, []time.Duration{tick, tick}, []time.Duration{tasks["twin"].Deadline, tasks["twin #2"].Deadline})
	assert.ErrorContains(t, r.CheckDeadlines(), "leave out the number")
	const kernelBranches, partOfATick = 150, float64(tick * 7 / 10)
	assert.InDelta(t, 50000+kernelBranches/2, tasks["short"].CPU.Events[csr.Branch], kernelBranches/2)
	assert.InDelta(t, 150000+kernelBranches/2, tasks["long"].CPU.Events[csr.Branch], kernelBranches/2)
	assert.Zero(t, tasks["long"].Blocked)
	assert.Greater(t, tasks["long"].Waiting.Cycles, tasks["short"].CPU.Cycles)
	assert.InDelta(t, 5, tasks["short"].Switches, 1)

	assert.Equal(t, r.Outside.CPU.Elapsed, tasks["boss"].FirstRun.Elapsed, "the first task is entered by ret")
	assert.EqualValues(t, 10, tasks["sleeper"].Lifetime.Tick)
	assert.EqualValues(t, 2, tasks["sleeper"].Switches)
	assert.InDelta(t, 10*tick, tasks["sleeper"].Blocked.Time, partOfATick)

	assert.Zero(t, tasks["stillborn"].Switches)
	assert.Zero(t, tasks["stillborn"].CPU)
	assert.EqualValues(t, 30, tasks["stillborn"].Finish.Tick)
	assert.EqualValues(t, 35, tasks["twin #2"].Created.Tick)
	assert.EqualValues(t, 2, tasks["twin #2"].Lifetime.Tick)
	assert.InDelta(t, 204000, uint64(tasks["victim"].Waiting.Cycles), 4000+float64(tasks["boss"].Interrupted.Cycles))
	assert.InDelta(t, 4*tick, tasks["held"].Blocked.Time, partOfATick)

	idle := tasks["IDLE"].CPU
	assert.Greater(t, idle.Asleep(), idle.Cycles*9/10)
	assert.Zero(t, tasks["long"].CPU.Asleep())
}

func TestLivesAtAnyOptimisation(t *testing.T) {
	for _, flags := range []string{"-O0", "-Os -g0", "-O3 -flto -g0 -Wl,-u,vPortHandleTrap,-u,memset,-u,memcpy"} {
		t.Run(flags, func(t *testing.T) {
			t.Parallel()
			elf := buildLives(t, strings.Fields(flags)...)
			checkLives(t, boot(t, elf, soc.Config{}))
			checkLives(t, boot(t, elf, soc.Config{Model: soc.GVSoC}))
		})
	}
}

func TestAPortWithAnotherWayToStart(t *testing.T) {
	t.Parallel()
	elf := buildLives(t, "-O0")
	output, err := exec.Command(testenv.Need(t, "riscv64-unknown-elf-objcopy"), "-N", "xPortStartFirstTask", elf).CombinedOutput()
	require.NoError(t, err, "%s", output)
	checkLives(t, boot(t, elf, soc.Config{}))
}

func TestATickCountThatWraps(t *testing.T) {
	t.Parallel()
	m := boot(t, buildLives(t, "-O0"), soc.Config{})
	start, _ := m.Image().Symbol("vTaskStartScheduler")
	count, _ := m.Image().Symbol("xTickCount")
	a := Attach(m)
	m.AddBreakpoint(start.Addr)
	require.Equal(t, soc.Breakpoint, m.Run(t.Context(), soc.Limits{}).Reason)
	require.NoError(t, m.WriteMemory(count.Addr, binary.LittleEndian.AppendUint32(nil, 1<<32-5)))
	runToExit(t, m)
	assert.EqualValues(t, 10, byName(a.Report())["sleeper"].Lifetime.Tick)
}

func TestWatchingAndRewindingChangeNothing(t *testing.T) {
	t.Parallel()
	elf := buildLives(t, "-O0")
	plain := boot(t, elf, soc.Config{})
	runToExit(t, plain)

	m := boot(t, elf, soc.Config{Engine: soc.Interp})
	a := Attach(m)
	runToExit(t, m)
	want := a.Report()
	assert.Equal(t, plain.Stats(), m.Stats())

	m = boot(t, elf, soc.Config{})
	a = Attach(m)
	for steps := uint64(1); steps < plain.Stats().Steps; steps += 19997 {
		m.Run(t.Context(), soc.Limits{Steps: steps})
		machine, accounts, before := m.Snapshot(), a.Snapshot(), a.Report()
		requireAddsUp(t, m, before)
		m.Run(t.Context(), soc.Limits{Steps: steps + 60000})
		m.Restore(machine)
		a.Restore(accounts)
		require.Equal(t, before, a.Report())
	}
	runToExit(t, m)
	assert.Equal(t, want, a.Report())
}

// The scheduler's counters also run through the handler, except while it reads them.
func TestTheDemoAgreesWithItsOwnCounters(t *testing.T) {
	t.Parallel()
	img, err := loader.Parse(firmware.Demo())
	require.NoError(t, err)
	img, err = img.With("experiment_use_case", "4")
	require.NoError(t, err)
	m := bootImage(t, img, soc.Config{})
	a, log := Attach(m), read.NewLog("output", nil)

	printing, ok := img.Symbol("pcer_print_task")
	require.True(t, ok)
	whenPrinted := map[string]*Task{}
	m.Observe(soc.Observer{
		Output: func(_ bus.Cycle, b byte) { _, _ = log.Write([]byte{b}) },
		At: map[bus.Addr]func(){printing.Addr: func() {
			whenPrinted[a.Context().Name()] = byName(a.Report())[a.Context().Name()]
		}},
	})
	runToExit(t, m)
	requireAddsUp(t, m, a.Report())

	run, _, err := log.Finish()
	require.NoError(t, err)
	require.Len(t, run.Tasks, 5)
	for _, printed := range run.Tasks {
		task := whenPrinted[printed.Name]
		assert.EqualValues(t, *printed.Turnaround, byName(a.Report())[printed.Name].Finish.Tick-task.FirstRun.Tick, printed.Name)
		for _, event := range []csr.Event{csr.LoadStall, csr.Jump, csr.Branch, csr.BranchTaken, csr.Compressed} {
			count, own := printed.Counters[event.String()], task.CPU.Events[event]
			assert.GreaterOrEqual(t, count, own, "%s %v", printed.Name, event)
			assert.LessOrEqual(t, count, own+task.Interrupted.Events[event], "%s %v", printed.Name, event)
		}
	}
}

func TestTicksAndSwitchesAllocateNothing(t *testing.T) {
	elf := build(t, prologue+`
static SemaphoreHandle_t ball;
TASK(server) { for (;;) { vTaskDelay(1); xSemaphoreGive(ball); } }
TASK(receiver) { for (;;) xSemaphoreTake(ball, portMAX_DELAY); }
int main(void) {
	ball = xSemaphoreCreateBinary();
	xTaskCreate(server, "server", 256, NULL, 1, NULL);
	xTaskCreate(receiver, "receiver", 256, NULL, 2, NULL);
	vTaskStartScheduler();
	return 1;
}`, "-O0")
	const ticks = 1000
	allocations := func(m *soc.Machine) float64 {
		return testing.AllocsPerRun(1, func() { m.Run(t.Context(), soc.Limits{Time: m.Stats().Time + ticks*tick}) })
	}
	plain, watched := boot(t, elf, soc.Config{Engine: soc.Interp}), boot(t, elf, soc.Config{Engine: soc.Interp})
	a := Attach(watched)
	// The machine itself allocates as it meets new code, and watching splits that code a little differently.
	assert.Less(t, allocations(watched), allocations(plain)+ticks/2)
	assert.InDelta(t, 2*ticks, byName(a.Report())["receiver"].Switches, 100)
}

func TestEndlessCreationTakesBoundedMemory(t *testing.T) {
	t.Parallel()
	m := boot(t, build(t, prologue+`
TASK(child) { for (;;) vTaskDelay(100); }
TASK(parent) {
	for (uint32_t i = 0; i < 1000; i++) {
		char name[] = {'a' + i / 100, 'a' + i / 10 % 10, 'a' + i % 10, 0};
		TaskHandle_t task;
		xTaskCreate(child, i % 2 ? name : "same", 128, NULL, 2, &task);
		vTaskDelete(task);
	}
	board_exit(0);
}
int main(void) { xTaskCreate(parent, "parent", 256, NULL, 1, NULL); vTaskStartScheduler(); return 1; }`), soc.Config{})
	a := Attach(m)
	runToExit(t, m)
	r := a.Report()
	requireAddsUp(t, m, r)
	assert.Len(t, r.Tasks, 2+maxSeparate+maxSharedNames+1)
	var instances uint64
	for _, task := range r.Tasks {
		instances += task.Instances
	}
	assert.EqualValues(t, 1002, instances)
	assert.EqualValues(t, 372, byName(r)["same x372"].Switches)
	assert.EqualValues(t, 372, byName(r)["same x372"].Response.Count)
	assert.Positive(t, byName(r)["same x372"].Response.Median)
	assert.Contains(t, byName(r), "(other tasks) x309")
	assert.LessOrEqual(t, len(r.Accounting().Schedule.Lanes), maxLanes+4)
}

func TestAGuestThatOverwritesItsKernel(t *testing.T) {
	t.Parallel()
	m := boot(t, build(t, prologue+`
extern void *volatile pxCurrentTCB;
static uint32_t decoy[64];
TASK(vandal) {
	pxCurrentTCB = decoy;
	for (;;) __asm__ volatile("nop");
}
int main(void) { xTaskCreate(vandal, "\033[2J\n", 256, NULL, 1, NULL); vTaskStartScheduler(); return 1; }`, "-O0"), soc.Config{})
	a := Attach(m)
	m.Run(t.Context(), soc.Limits{Time: 10 * tick})
	r := a.Report()
	requireAddsUp(t, m, r)
	require.Len(t, r.Tasks, 2)
	assert.Equal(t, "?[2J?", r.Tasks[0].Name)
}

func TestFirmwareWithoutAKernel(t *testing.T) {
	t.Parallel()
	// The handler never returns from the first ten traps.
	m := boot(t, testenv.Compile(t, "main.S", `
	.globl main
	.text
main:	la t0, handler
	csrw mtvec, t0
	li a0, 11
1:	ecall
	ret
	.balign 256
handler: addi a0, a0, -1
	bnez a0, 1b
	csrr t0, mepc
	addi t0, t0, 4
	csrw mepc, t0
	mret
`), soc.Config{})
	a := Attach(m)
	runToExit(t, m)
	r := a.Report()
	requireAddsUp(t, m, r)
	assert.False(t, a.HasKernel())
	assert.Empty(t, r.Tasks)
	require.Len(t, r.Handlers, 1)
	assert.EqualValues(t, 11, r.Handlers[0].Entries)
}

// A timer and the CYCLES counter disagree about any region that holds a wfi.
func TestAsleepIsTheGapBetweenTimerAndCounter(t *testing.T) {
	t.Parallel()
	elf := testenv.Compile(t, "main.c", `
#include <stdint.h>
#define REGISTER(address) (*(volatile uint32_t *)(address))
int main(void) {
	uint32_t counted;
	REGISTER(0x1a109804) = 1 << 10; /* unmask the timer's line */
	REGISTER(0x1a10b010) = 30000;   /* compare */
	__asm__ volatile("csrwi 0xcc0, 1; csrwi 0x780, 0");
	REGISTER(0x1a10b000) = 7; /* start from 0, with the interrupt */
	for (volatile int i = 0; i < 1000; i++) {}
	__asm__ volatile("wfi; csrr %0, 0x780" : "=r"(counted));
	return REGISTER(0x1a10b008) - counted;
}`)
	m := boot(t, elf, soc.Config{})
	a := Attach(m)
	stop := m.Run(t.Context(), soc.Limits{Time: time.Second})
	require.Equal(t, soc.Exited, stop.Reason)
	assert.Greater(t, stop.ExitCode, uint32(10000))
	const deviceAccesses = 20
	assert.InDelta(t, stop.ExitCode, uint64(a.Report().Outside.CPU.Asleep()), deviceAccesses)
}
