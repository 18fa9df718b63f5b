package debugger

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestCallInATaskThatDoesNotHaveTheCore(t *testing.T) {
	g, _ := scenario(t, "")
	g.do("break count", "continue")
	for _, name := range []string{"waiter", "beta"} {
		g.do("thread " + g.threadOf(name))
		look := func() string {
			return g.do("maintenance flush register-cache", "info registers", "print $mstatus", "bt")
		}
		strip := regexp.MustCompile(`\$\d+`)
		before := strip.ReplaceAllString(look(), "")
		g.expect("print answer(1)", "= 42$")
		g.expect("print own_name()", `"`+name+`"$`)
		g.expect("print widen(7)", `7 <repeats 40 times>`)
		g.expect("call vTaskDelay(1)", "is undone: it blocked")
		g.expect("call board_exit(3)", "is undone: it ended the program")
		assert.Equal(t, before, strip.ReplaceAllString(look(), ""))
	}
	g.do("call count(0)", "delete", "thread "+g.threadOf("alpha"))
	g.runTo("board_exit")
	g.expect("print calls", `= \{41, 40\}`)

	g.runBackTo("vTaskSwitchContext")
	g.do("thread " + g.interruptedThread())
	g.expect("print answer(2)", "= 43$")
	g.expect("continue", "exited normally")
}

// runBackTo is runTo, backwards.
func (g *gdb) runBackTo(place string) {
	g.t.Helper()
	g.do("tbreak " + place)
	g.expect("reverse-continue", "Temporary breakpoint")
}

func (g *gdb) interruptedThread() string {
	g.t.Helper()
	return g.expect("info threads", `(\d+) +Thread \d+ .*as the trap found it`)
}

func TestInterruptedTaskMovesAsItsOwnThread(t *testing.T) {
	g, _ := scenario(t, "effort=3000")
	g.runTo("churn")
	for _, place := range []string{"xTaskIncrementTick", "*freertos_risc_v_trap_handler"} {
		for command, want := range map[string]string{"finish": "Value returned", "next": `(?s).`, "reverse-finish": "in worker"} {
			g.runTo(place)
			for !strings.Contains(g.do("info threads "+g.interruptedThread()), " churn (") {
				g.runTo(place)
			}
			task, calls := g.task(), g.value("calls[pxCurrentTCB->pcTaskName[0] == 'b']")
			g.do("thread " + g.interruptedThread())
			assert.NotContains(t, g.expect(command, "(?s).*"+want+".*"), "signal")
			assert.Equal(t, task, g.task())
			assert.Equal(t, calls, g.value("calls[pxCurrentTCB->pcTaskName[0] == 'b']"))
			g.expect("frame", "^#0 .*(churn|worker) ")
			assert.Equal(t, 1, strings.Count(g.do("info threads"), `"`+task+`"`))
			g.runTo("count")
		}
	}
}

func TestReverseStepsFollowTheSelectedTask(t *testing.T) {
	g, _ := scenario(t, "effort=3000")
	g.runTo("count")
	alpha, sleeper := g.threadOf("alpha"), g.threadOf("sleeper")

	// Looking at the others does not select them.
	g.do("thread apply all bt", "thread apply "+sleeper+" bt", "info threads")
	assert.NotRegexp(t, "Switching|signal", g.do("reverse-next"))
	g.isAtLine(scene(t, "count"))

	g.do("thread "+sleeper, "thread apply "+alpha+" bt")
	assert.NotRegexp(t, "Switching|signal", g.do("reverse-next"))
	g.expect("info threads", `^\*.*"sleeper" \(Running.* task_wait `)

	step := g.step()
	g.do("thread " + g.threadOf("IDLE"))
	g.expect("reverse-stepi", "IDLE has not run in the recorded past")
	g.do("thread " + g.threadOf("waiter"))
	g.expect("next", "waiter does not run again before the firmware exits")
	assert.Equal(t, step, g.step())
}

func TestReverseContinueMeetsEveryHit(t *testing.T) {
	for _, evaluator := range []string{"host", "target"} {
		g, _ := scenario(t, "")
		g.runTo("count")
		g.do("set breakpoint condition-evaluation "+evaluator, "break board_exit", "break "+scene(t, "after yield")+" if round == 1000",
			"watch pxCurrentTCB", "break vTaskSwitchContext", "break "+scene(t, "yield"), "break *worker")
		hits := func(command string) (counts []string) {
			g.do("ignore 4 9999", "ignore 5 9999", "ignore 6 9999")
			g.expect(command, "board_exit|No more reverse|Temporary")
			for _, point := range []string{"4", "5", "6"} {
				counts = append(counts, g.expect("info breakpoints "+point, `already hit (\d+) time`))
			}
			return counts
		}
		g.do("delete 7", "disable 2-6", "tbreak vTaskStartScheduler", "reverse-continue", "enable 2-6", "break *worker if 0", "tbreak xPortStartFirstTask", "continue")
		forwards := hits("continue")
		g.do("python for b in gdb.breakpoints(): b.hit_count = 0", "tbreak xPortStartFirstTask")
		assert.Equal(t, forwards, hits("reverse-continue"), evaluator)
	}
}

// GDB once put a breakpoint into the shared loop, which the other task then hit on every lap.
func TestNextOverSharedCodeTakesFewResumes(t *testing.T) {
	g, _ := scenario(t, "effort=20000")
	g.runTo(scene(t, "churn") + " if round == 2")
	g.do("set breakpoint condition-evaluation host")
	for _, other := range []string{"", "break count if who == 9", "break " + scene(t, "last")} {
		task := g.task()
		g.do("delete", other, "ignore $bpnum 1000")
		for _, move := range []string{"next", "reverse-next"} {
			traffic := g.do("set debug remote 1", move, "set debug remote 0")
			assert.Less(t, len(regexp.MustCompile(`Sending packet: \$(vCont;|b[cs])`).FindAllString(traffic, -1)), 30, move)
			assert.Equal(t, task, g.task())
			g.isAtLine(scene(t, map[string]string{"next": "count", "reverse-next": "churn"}[move]))
		}
	}
}

func TestNextUnderStepTrapsStopsInTheHandler(t *testing.T) {
	g, _ := scenario(t, "")
	g.do("monitor step-traps on")
	for _, breakpoint := range []string{"tbreak", "break"} {
		g.do(breakpoint+" "+scene(t, "yield"), "continue")
		calls := g.value("calls[0] + calls[1]")
		g.expect("next", "Entered the trap handler: ecall")
		g.expect("info symbol $pc", "^(vectors|freertos_risc_v_trap_handler)")
		assert.Equal(t, calls, g.value("calls[0] + calls[1]"))
	}
}

func TestSwitchIsCaughtFromABreakpointOnItsYield(t *testing.T) {
	g, _ := scenario(t, "")
	g.do("break "+scene(t, "yield"), "continue", "monitor stop-at-switch")
	task, switches := g.task(), strings.Count(g.do("monitor switches 256"), "\n")
	g.expect("continue", "Context switch from "+task)
	assert.Equal(t, switches+1, strings.Count(g.do("monitor switches 256"), "\n"))
}

func TestEachTaskHasOneNumber(t *testing.T) {
	g, s := scenario(t, "")
	check := func(commands ...string) {
		t.Helper()
		g.do(commands...)
		numbers := regexp.MustCompile(`(\d+) +Thread (\d+) `).FindAllStringSubmatch(g.do("info threads"), -1)
		require.NotEmpty(t, numbers)
		for _, pair := range numbers {
			assert.Equal(t, pair[1], pair[2])
		}
	}
	check("tbreak "+scene(t, "awake"), "continue")
	check("tbreak vTaskSwitchContext", "continue")
	check("reverse-continue")
	check("break count if who == 1", "ignore $bpnum 3", "continue")
	check("monitor reset", "continue")
	check("run")
	check("disconnect", "target extended-remote "+s.address)
}
