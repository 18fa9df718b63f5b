package debugger

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/soc"
)

func rebuild(t *testing.T, s *server) {
	t.Helper()
	newer, err := os.ReadFile(scenarios(t, "-DVERSION=2"))
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(s.elf, newer, 0o644))
}

func TestPatchIsNoLoad(t *testing.T) {
	g, _ := scenario(t, "")
	g.do("set {short}$pc = *(short *)$pc")
	g.runTo(scene(t, "after yield"))
	g.do("print answer(1)", "set {short}$pc = 1", "set {short}($pc + 2) = 1", "stepi")
	g.do(`set {char[12]}answer = "\x01\x00\x01\x00\x01\x00\x01\x00\x82\x80\x01"`)
	g.expect("print answer(5)", "= 5$")
	assert.Equal(t, 5, strings.Count(g.do("info threads"), "Thread "))
	g.expect("monitor history", "At step [1-9].* starts at step 0")
	g.expect("monitor reset", "Halted at 0x\\w+ in _start")
	g.runTo("count")
	g.expect("print answer(1)", "= 42$")
}

func TestLoadKeepsTheSetValues(t *testing.T) {
	g, s := scenario(t, "rounds=3 version=1")
	for _, commands := range [][]string{{"load"}, {"monitor reset halt", "load"}, {"load", "monitor reset halt"}, {"load"}} {
		g.do(commands...)
		assert.Equal(t, uint32(3), g.value("rounds"))
		g.runTo("board_exit")
		g.expect("print calls", `= \{3, 3\}`)
	}
	g.do("monitor reset", "maintenance flush register-cache", "load", "set var rounds = 5")
	g.runTo("board_exit")
	g.expect("print calls", `= \{5, 5\}`)

	rebuild(t, s)
	g.do("file "+s.elf, "load")
	g.runTo("board_exit")
	assert.Equal(t, []uint32{3, 1}, []uint32{g.value("rounds"), g.value("version")})
	g.expect("monitor tasks", `alpha .*[1-9]`)
}

func TestLoadResetsTheChip(t *testing.T) {
	_, want := setup{}.freeRun(t, scenarios(t))
	g, s := scenario(t, "")
	for place, thread := range map[string]string{"count": "waiter", "vTaskSwitchContext": "beta", "churn": "alpha"} {
		g.runTo(place)
		g.do("thread "+g.threadOf(thread), `python gdb.execute("set var rounds = 2"); gdb.execute("maintenance flush register-cache"); gdb.execute("load")`)
		g.expect("monitor counters", "step 0$")
		assert.Equal(t, "main", g.task())
	}
	g.expect("continue", "exited normally")
	g.do("disconnect")
	assert.Equal(t, soc.Exited, s.wait().Reason)
	assert.Equal(t, want, s.machine.Stats())
}

func TestRunStartsTheRebuiltFile(t *testing.T) {
	g, s := scenario(t, "rounds=7")
	g.do("break count", "continue")
	rebuild(t, s)
	g.expect("monitor reset", "still the earlier build")
	g.do("file " + s.elf)
	g.expect("run", `(?s)running the new build.*"alpha" hit Breakpoint`)
	assert.Equal(t, []uint32{2, 7}, []uint32{g.value("version"), g.value("rounds")})
	assert.NotContains(t, g.do("run"), "new build")

	require.NoError(t, os.Rename(s.elf, s.elf+".away"))
	g.expect("run", "warning: running the earlier build")
}
