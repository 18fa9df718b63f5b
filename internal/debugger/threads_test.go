package debugger

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/soc"
)

func TestThreads(t *testing.T) {
	elf := workers(t)
	for name, test := range map[string]func(*testing.T, *gdb){
		"names, states and backtraces":         listsTasks,
		"thread-specific breakpoint":           breaksInOneThread,
		"next while ticks arrive":              nextStaysInItsTask,
		"next with the scheduler locked":       lockedNextStaysInItsTask,
		"breakpoint on a yield":                noTaskSlipsPastABreakpoint,
		"breakpoints around a yield":           countsHitsOnBothSidesOfAYield,
		"next over a yield":                    nextPassesOverAYield,
		"step of a waiting task":               stepsAWaitingTask,
		"steps through a switch":               threadHoldsThroughASwitch,
		"steps into a trap":                    stepsIntoTraps,
		"stop at a switch":                     stopsAtSwitches,
		"reused control block":                 reusedMemoryIsANewThread,
		"task between lists":                   taskBetweenListsStays,
		"corrupt lists":                        survivesCorruptLists,
		"reset in a task":                      survivesReset,
		"accounts and ready lists":             showsAccounts,
		"call of a function from the debugger": callsAFunction,
	} {
		t.Run(name, func(t *testing.T) {
			g, _ := debug(t, elf)
			test(t, g)
		})
	}
}

func listsTasks(t *testing.T, g *gdb) {
	assert.Equal(t, "main", g.task())
	assert.Equal(t, 1, strings.Count(g.do("info threads"), "Thread "))
	g.runTo("vTaskStartScheduler")
	assert.Equal(t, "main", g.task())
	g.expect("info threads", `"boss" \(Ready, priority 3\) +boss \(`)

	g.runTo("report")
	list := g.do("info threads")
	assert.Equal(t, 6, strings.Count(list, "Thread "))
	for _, want := range []string{`(Running, priority 1)`, `(Ready, priority 1)`, `"boss" (Blocked, priority 3)`, `"parked" (Suspended, priority 2)`, `"IDLE" (Ready, priority 0)`} {
		assert.Contains(t, list, want)
	}
	assert.NotRegexp(t, `0x1c\w+ in \?\?|rror|corrupt`, g.do("thread apply all bt"))
	g.expect("thread apply "+g.threadOf("boss")+" bt", `in xSemaphoreTake .*\n.* in wait_for_workers \(token=1234\).*\n.* in boss \(`)
	g.expect("finish", `worker \(name=`)
}

func breaksInOneThread(_ *testing.T, g *gdb) {
	g.runTo("worker")
	g.do("break churn thread " + g.threadOf("beta"))
	for range 6 {
		g.expect("continue", `"beta" hit Breakpoint`)
	}
	g.expect("continue", "exited with code 07")
}

func nextStaysInItsTask(t *testing.T, g *gdb) {
	g.runTo(marked(t, "first"))
	task, ticks := g.task(), g.value("xTickCount")
	for range 20 {
		assert.NotRegexp(t, "Switching|signal", g.do("next"))
		g.expect("frame", `^#0  worker \(name=`)
	}
	assert.Equal(t, task, g.task())
	assert.Greater(t, g.value("xTickCount"), ticks+20)
}

func lockedNextStaysInItsTask(t *testing.T, g *gdb) {
	g.runTo("worker")
	g.do("set scheduler-locking step")
	nextStaysInItsTask(t, g)
}

// GDB lifts a breakpoint while it steps off it, and during this step the other tasks run.
func noTaskSlipsPastABreakpoint(t *testing.T, g *gdb) {
	g.do("set var effort = 1", "break "+marked(t, "yield"), "ignore 1 99")
	g.expect("continue", "exited with code 07")
	g.expect("info breakpoints", "already hit 12 times")
}

func countsHitsOnBothSidesOfAYield(t *testing.T, g *gdb) {
	g.do("set var effort = 1", "break "+marked(t, "yield"), "break "+marked(t, "after yield"), "ignore 1 99", "ignore 2 99")
	g.expect("continue", "exited with code 07")
	assert.Equal(t, 2, strings.Count(g.do("info breakpoints"), "already hit 12 times"))
}

func nextPassesOverAYield(t *testing.T, g *gdb) {
	g.runTo("worker")
	g.do("break " + marked(t, "yield") + " thread " + g.threadOf("alpha"))
	g.expect("continue", "Breakpoint")
	g.do("next")
	g.isAtMark("after yield")
	assert.Equal(t, "alpha", g.task())
	g.do("delete", "next", "reverse-next", "reverse-next")
	g.isAtMark("yield")
	assert.Equal(t, "alpha", g.task())
}

func stepsAWaitingTask(t *testing.T, g *gdb) {
	g.runTo("report")
	g.do("thread " + g.threadOf("keeper"))
	pc := g.value("$pc")
	g.do("stepi")
	g.expect("info threads", `^\*.*"keeper" \(Running`)
	assert.Contains(t, []uint32{pc + 2, pc + 4}, g.value("$pc"))
}

func threadHoldsThroughASwitch(t *testing.T, g *gdb) {
	g.runTo(marked(t, "yield"))
	g.runTo("vTaskSwitchContext")
	task, current := g.task(), g.value("pxCurrentTCB")
	assert.NotContains(t, g.do("finish"), "signal")
	assert.NotEqual(t, current, g.value("pxCurrentTCB"))
	assert.Equal(t, task, g.task())
	g.expect("info threads", `Running, priority 1, in a trap from 0x\w+ in worker`)

	g.expect("thread apply all bt", `as the trap found it.*\n#0 .*worker \(`)
	assert.NotContains(t, g.do("monitor show-interrupted off", "info threads"), "as the trap found it")
}

func stepsIntoTraps(t *testing.T, g *gdb) {
	g.runTo(marked(t, "yield"))
	g.do("monitor step-traps on", "stepi 2")
	g.isAt("freertos_risc_v_trap_handler")
	g.do("reverse-stepi 2")
	g.isAtMark("yield")
}

func stopsAtSwitches(t *testing.T, g *gdb) {
	g.do("monitor stop-at-switch")
	g.expect("continue", "Context switch from boss to parked")
	g.isAt("parked")
	g.do("monitor stop-at-switch on")
	g.expect("continue", "Context switch from parked to ")
	g.expect("reverse-continue", "Context switch from boss to parked")
	assert.Equal(t, "parked", g.task())
	g.do("monitor stop-at-switch off")
	g.expect("continue", "exited with code 07")
}

func reusedMemoryIsANewThread(t *testing.T, g *gdb) {
	g.runTo("passing")
	tcb, thread := g.value("pxCurrentTCB"), g.threadOf("first")
	g.runTo("passing")
	require.Equal(t, tcb, g.value("pxCurrentTCB"), "the heap is expected to reuse the block")
	assert.NotEqual(t, thread, g.threadOf("second"))
}

func taskBetweenListsStays(t *testing.T, g *gdb) {
	g.runTo("report")
	boss := g.threadOf("boss")
	g.runTo("xSemaphoreGive")
	g.do("set $end = $ra", "watch -l pxReadyTasksLists[3].uxNumberOfItems")
	states := map[string]bool{}
	for range 400 {
		list := g.do("stepi", "info threads "+boss)
		for _, state := range []string{"Blocked", "Unlisted", "Ready"} {
			states[state] = states[state] || strings.Contains(list, `"boss" (`+state)
		}
		require.Contains(t, list, `"boss"`)
		if states["Ready"] {
			break
		}
	}
	assert.Equal(t, map[string]bool{"Blocked": true, "Unlisted": true, "Ready": true}, states)
}

func survivesCorruptLists(t *testing.T, g *gdb) {
	g.runTo("report")
	task := g.task()
	g.do("set var pxCurrentTCB->xStateListItem.pxNext = &pxCurrentTCB->xStateListItem",
		"set var xSuspendedTaskList.xListEnd.pxNext = 0xdeadbeec", "set var uxCurrentNumberOfTasks = -1")
	assert.Equal(t, 6, strings.Count(g.do("info threads"), "Thread "))
	assert.Equal(t, task, g.task())
	g.do("set var pxCurrentTCB = 0x40000000", "monitor ready", "monitor tasks", "stepi")
	g.expect("info threads", `^\* .*Running`)
	g.expect("bt", "in worker")
}

func survivesReset(t *testing.T, g *gdb) {
	for _, selected := range []string{"", "parked", ""} {
		g.do("break report")
		g.expect("continue", `hit Breakpoint \d+, report`)
		if selected != "" {
			g.do("thread " + g.threadOf(selected))
		}
		g.do("monitor reset halt", "delete")
		assert.NotContains(t, g.do("info threads"), "terminated")
	}
	g.expect("continue", "exited with code 07")
}

func showsAccounts(t *testing.T, g *gdb) {
	g.expect("monitor ready", "No task is ready")
	g.runTo("report")
	accounts := g.do("monitor tasks")
	assert.Regexp(t, `alpha .*[1-9]`, accounts)
	g.runTo("passing")
	g.do("break report if name[0] != 't'", "ignore $bpnum 11", "reverse-continue", "delete")
	assert.Equal(t, accounts, g.do("monitor tasks"), "the accounts go back with the machine")

	g.runTo(marked(t, "store"))
	next := g.expect("monitor ready", `round robin\n.*\n1 +(\w+) +Ready\n1 .*\n1 +\w+ +Running\n0 +IDLE`)
	g.do("monitor stop-at-switch")
	g.expect("continue", "Context switch from .* to "+next)
}

func callsAFunction(t *testing.T, g *gdb) {
	g.runTo(marked(t, "yield"))
	assert.Equal(t, g.value("churn(0)"), g.value("churn(0)"))
	g.isAtMark("yield")
	g.expect("continue", "exited with code 07")
}

func TestWaitingTasksRegisters(t *testing.T) {
	for _, flag := range []string{"-UportasmSKIP_ADDITIONAL_REGISTERS", "-DportasmSKIP_ADDITIONAL_REGISTERS"} {
		g, _ := debug(t, onKernel(t, "workers.c", flag))
		g.runTo("report")
		keeper := g.threadOf("keeper")
		g.do("thread " + keeper)
		assert.Equal(t, g.value("keeper_sp"), g.value("$sp"))
		assert.Equal(t, uint32(0x5eed), g.value("$s2"))
		g.expect("maintenance packet p12", `"ed5e0000"`)
		g.expect("print $fa0", "unavailable")

		g.do("set $s2 = 0xf00d", "set $lpstart1 = 0x1c001234", "set $sp = $sp - 32", "watch kept")
		g.expect("continue", "New value = 61453")
		assert.Equal(t, g.value("keeper_sp")-32, g.value("$sp"))
		assert.Equal(t, uint32(0x1c001234), g.value("$lpstart1"))
	}
}

func TestCPlusPlus(t *testing.T) {
	g, _ := debug(t, onKernel(t, "shapes.cpp", "-fno-exceptions"))
	g.do("break shapes::Square<long>::area")
	g.expect("continue", `"a<b>&"c"" hit Breakpoint 1, shapes::Square<long>::area`)
	g.expect("monitor disasm", `<shapes::Square<long>::area\(\) const\+\d+>`)
	g.runTo("vApplicationIdleHook")
	g.expect("thread apply all bt", `in shapes::Square<long>::area .*\n.* in shapes::measure \(\)`)
	g.expect("continue", "exited with code 044")
}

func TestFatalExceptionStopsAtItsCause(t *testing.T) {
	g, s := debug(t, workers(t))
	g.runTo(marked(t, "after loop"))
	pc, task := g.value("$pc"), g.task()
	g.do("set *(short *)$pc = 0")
	g.runTo("vPortHandleTrap")
	g.do("set *(short *)$pc = 0xa001") // c.j to itself, as the real ports end
	g.expect("continue", `(?s)illegal instruction.* in churn.*SIGILL`)
	assert.Equal(t, pc, g.value("$pc"))
	assert.Equal(t, task, g.task())
	g.do("kill")
	assert.Equal(t, soc.Fault, s.wait().Reason)
}

func TestUnknownFrameIsRefusedAndExplained(t *testing.T) {
	g, _ := debug(t, workers(t))
	g.do("set *(int *)freertos_risc_v_trap_handler = 0x34011173") // csrrw sp, mscratch, sp
	g.runTo("vTaskStartScheduler")
	g.expect("info threads", `"boss" \(Ready, priority 3, no registers: the trap handler at 0x\w+ does not push`)
	g.do("thread " + g.threadOf("boss"))
	g.expect("print $sp", "unavailable")
}
