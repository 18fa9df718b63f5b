package debugger

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pulpemu/pulpemu/soc"
)

func TestFailedAssertionKeepsTheHistory(t *testing.T) {
	g, s := scenario(t, "trouble=FAILED_ASSERTION")
	g.expect("continue", `(?s)--stop-at-failure.*exited with code 01`)

	g.do("monitor stop-at-failure on")
	g.expect("run", `(?s)about to exit with status 1\n.*"beta" received signal SIGABRT`)
	g.expect("bt", `(?s)board_exit.* in meet_trouble .* in worker`)
	g.do("tbreak count")
	g.expect("reverse-continue", `"beta" hit Temporary breakpoint`)
	g.expect("continue", "SIGABRT")
	assert.NotContains(t, g.expect("continue", "(?s).*exited with code 01"), "stop-at-failure")

	g.expect("run", "SIGABRT")
	g.do("kill", "disconnect")
	assert.Equal(t, uint32(1), s.wait().ExitCode)
}

func TestFailedExitNamesTheExceptionBehindIt(t *testing.T) {
	g := setup{values: "trouble=ILLEGAL_INSTRUCTION", options: Options{StopAtFailure: true}}.serve(t, scenarios(t)).attach("remote")
	g.expect("continue", `status 99, after illegal instruction at 0x\w+ in meet_trouble`)
	g.expect("thread apply all bt", `"beta" \(as the trap found it\).*\n#0 .*meet_trouble`)
}

func TestUnmappedAccessStopsOnRequest(t *testing.T) {
	g, _ := scenario(t, "trouble=UNMAPPED_LOAD")
	g.expect("continue", "exited normally")
	g.do("monitor stop-at-failure on")
	g.expect("run", `(?s)the load from 0x40000000 is unmapped, at 0x\w+ in meet_trouble.*"beta" received signal SIGSEGV`)
	g.expect("x/i $pc", `\slw\s`)
	step := g.step()
	assert.NotContains(t, g.do("stepi"), "signal")
	g.runTo("board_exit")
	g.expect("reverse-continue", "SIGSEGV")
	assert.Equal(t, step, g.step())
	g.expect("continue", "exited normally")
}

func TestFailureStopsWithoutAHistory(t *testing.T) {
	for trouble, signal := range map[string]string{"UNMAPPED_LOAD": "SIGSEGV", "FAILED_ASSERTION": "SIGABRT"} {
		options := Options{StopAtFailure: true, ForwardOnly: "it is being traced"}
		g := setup{values: "trouble=" + trouble, options: options}.serve(t, scenarios(t)).attach("remote")
		g.expect("continue", signal)
		g.expect("bt", "meet_trouble")
		g.expect("continue", "exited")
	}
}

func TestEndlessLoopStopsWhereItBegan(t *testing.T) {
	g, s := scenario(t, "trouble=ENDLESS_LOOP")
	for range 2 {
		g.expect("continue", `(?s)nothing can end.*"beta" received signal SIGABRT`)
		g.isAtLine(scene(t, "endless"))
	}
	g.expect("reverse-stepi", "vTaskEnterCritical")
	g.expect("continue", "SIGABRT")
	g.do("kill", "disconnect")
	assert.Equal(t, soc.Fault, s.wait().Reason)

	g, _ = scenario(t, "trouble=ENDLESS_WAIT")
	g.expect("continue", "nothing can end")
	g.isAtLine(scene(t, "wait"))
	g.do("reverse-stepi 4")
	g.expect("frame", "vTaskEnterCritical")
	g.do("set var shared = 1")
	g.expect("continue", "exited normally")
}

// GDB steps one task off a breakpoint that is never true, and meanwhile another crashes.
func TestCrashIsBlamedOnItsTask(t *testing.T) {
	g, _ := scenario(t, "trouble=ILLEGAL_INSTRUCTION handler_spins=1 effort=10")
	for _, evaluator := range []string{"host", "target"} {
		g.do("delete", "set breakpoint condition-evaluation "+evaluator, "break "+scene(t, "yield")+" if round == 1000")
		g.expect("run", `"beta" received signal SIGILL`)
		g.expect("bt", "^#0 .*meet_trouble")
		assert.Equal(t, "beta", g.task())
	}

	g.do("delete", "tbreak "+scene(t, "last")+" if round == 16 && who == 0", "run", "set scheduler-locking on")
	g.expect("continue", `(?s)illegal instruction.*That is in beta.*"alpha" stopped`)
}

func TestDamagedTaskStaysListed(t *testing.T) {
	for values, member := range map[string]string{
		"fill_from=0 fill_words=24": "xStateListItem", "fill_from=0": "pxTopOfStack",
		"fill_from=11": "uxPriority", "fill_from=13 fill_words=3": "pcTaskName",
	} {
		g, _ := scenario(t, "trouble=WILD_FILL "+values)
		number := `\d+`
		if member != "xStateListItem" { // that one GDB has never seen whole
			g.runTo("meet_trouble")
			number = g.threadOf("waiter")
		}
		g.runTo(scene(t, "last") + " if round == 21 && who == 1")
		list := g.do("info threads")
		assert.Regexp(t, number+` +Thread \d+ "waiter" \(Damaged: `+member+` is overwritten.* task_wait `, list)
		assert.Equal(t, 5, strings.Count(list, "Thread "))
		assert.Equal(t, 1, strings.Count(list, "Damaged"))
		g.expect("thread apply "+g.threadOf("waiter")+" bt", "in xSemaphoreTake")
	}
}

func TestSwitchToNoTaskIsNotBlamedOnMain(t *testing.T) {
	g, _ := scenario(t, "")
	g.runTo("count")
	g.runTo("*vTaskSwitchContext")
	g.do("finish", "set var *(void **)0x1c07fff1 = pxCurrentTCB->pxTopOfStack", "set var pxCurrentTCB = (void *)0x1c07fff1")
	g.runTo("count")
	g.expect("info threads", `^\*.*"\(no task\)" \(Running, but pxCurrentTCB`)
}
