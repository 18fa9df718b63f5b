package debugger

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/soc"
)

func TestGoTo(t *testing.T) {
	g, _ := scenario(t, "")
	g.do("break count", "continue")
	steps := map[int]string{}
	for _, tick := range []int{12, 3, 0, 12, 12, 4, 3} {
		g.expect(fmt.Sprint("monitor goto tick ", tick), fmt.Sprintf(`^At cycle \d+, tick %d, in \w+: 0x`, tick))
		if steps[tick] == "" {
			steps[tick] = g.step()
		}
		if g.do("maintenance flush register-cache"); tick > 0 {
			g.expect("thread apply all frame", "xTaskIncrementTick")
		}
		assert.Equal(t, steps[tick], g.step())
		assert.Equal(t, uint32(tick), g.value("xTickCount"))
	}

	g.do("delete")
	for _, cycle := range []int{90000, 20000, 0} {
		reached, err := strconv.Atoi(g.expect(fmt.Sprint("monitor goto cycle ", cycle), `At cycle (\d+)`))
		require.NoError(t, err)
		assert.InDelta(t, cycle+20, reached, 20)
		step, place := g.step(), g.expect("monitor halt", `at (0x\w+)`)
		g.do("stepi")
		assert.Equal(t, step, g.step())
		g.expect("print/x $pc", place)
	}

	g.do("define goto", "monitor goto $arg0 $arg1", "stepi", "end", "goto tick 7")
	g.expect("frame", "xTaskIncrementTick")

	g.expect("monitor goto cycle 1e12", "exits before that, with status 0")
	g.do("stepi")
	g.expect("bt", "board_exit")
	g.do("monitor goto cycle 20,000")
	g.runTo("count")
	g.expect("continue", "exited normally")
}

func TestGoToOnlyForwardsWhileRecording(t *testing.T) {
	g := setup{options: Options{ForwardOnly: "it is being traced", Limits: soc.Limits{Cycles: 80000}}}.serve(t, scenarios(t)).attach("remote")
	g.expect("monitor goto tick 5", "tick 5,")
	g.expect("monitor goto tick 2", "cannot go back")
	g.expect("monitor goto cycle 2000", "cannot go back")
	g.expect("monitor goto tick 5000", "(?s)The run ends before that.*cycle limit")
}

func TestSwitchesAreListed(t *testing.T) {
	g, _ := scenario(t, "")
	g.expect("monitor switches", "no context switch")
	g.runTo("board_exit")
	all := g.do("monitor switches 256")
	assert.Regexp(t, `^TICK +CYCLE +FROM +TO +CAUSE\n0 +\d+ +waiter +sleeper +ecall: blocked\n`, all)
	for _, want := range []string{
		`\n1 +\d+ +alpha +beta +tick: slice over`, `\n3 +\d+ +\w+ +sleeper +tick: preempted`, `alpha +beta +ecall: yielded`, `ecall: deleted`,
	} {
		assert.Regexp(t, want, all)
	}
	assert.Equal(t, 1+shownSwitches, strings.Count(g.do("monitor switches"), "\n"))
	g.expect("monitor switches 0", "from 1 to 256")

	// A row's cycle is the incoming task's first instruction, and the list goes back with the machine.
	row := strings.Fields(strings.Split(all, "\n")[6])
	g.expect("monitor goto cycle "+row[1], "tick "+row[0]+", in "+row[3])
	assert.Equal(t, row, strings.Fields(strings.Split(g.do("monitor switches 1"), "\n")[1]))
}
