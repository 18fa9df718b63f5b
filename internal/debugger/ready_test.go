package debugger

import (
	"fmt"
	"io"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/gdbstub"
	"github.com/pulpemu/pulpemu/internal/develop/testenv"
	"github.com/pulpemu/pulpemu/internal/watch/freertos"
)

// The guest's own choice checks our reading of its records, and our copy of its rules.
func TestReadyListsPredictThePCERScheduler(t *testing.T) {
	firstRow := regexp.MustCompile(`COST\n\d+ +(\S+) +\w+ +(\d+)\n`)
	settings := []string{"pcer_policy=1 pcer_fair_placement=1", "pcer_policy=4 pcer_fair_placement=1"}
	for policy := freertos.RoundRobin; policy <= freertos.RunToCompletion; policy++ {
		settings = append(settings, fmt.Sprintf("pcer_policy=%d pcer_starvation_limit=4", policy))
	}
	for _, values := range settings {
		// Without a look ahead, the counters lack the few instructions up to where the module stops them.
		for _, forwardOnly := range []string{"", "it is being traced"} {
			machine, _ := setup{values: values}.machine(t, testenv.Path(t, "firmware/demo.elf"))
			d := New(machine, Options{ForwardOnly: forwardOnly})
			place, found := machine.Image().Symbol("vTaskSwitchContext")
			require.True(t, found)
			d.Insert(gdbstub.Point{Addr: place.Addr})

			var predicted, ownCost string
			for range 40 {
				require.Equal(t, gdbstub.Hit, d.Resume(t.Context(), gdbstub.Action{}, io.Discard).Reason)
				running := d.Threads()[0].Name
				if predicted != "" {
					require.Equal(t, predicted, running, values)
				}
				if last := monitor(t, d, "switches 1"); ownCost != "" && forwardOnly == "" && d.schedule.switches.count > 0 {
					require.Regexp(t, ` `+ownCost+` +\d+\n$`, last, values)
				}
				listing := monitor(t, d, "ready")
				row := firstRow.FindStringSubmatch(listing)
				require.NotNil(t, row, listing)
				require.Regexp(t, `\n(Next is|A switch now would choose) `+row[1]+`: (it|no other)`, listing, values)
				predicted, ownCost = row[1], ""
				if own := regexp.MustCompile(`Running +(\d+)`).FindStringSubmatch(listing); own != nil && predicted != running {
					ownCost = own[1]
				}
			}
		}
	}
}

func monitor(t *testing.T, d *Debugger, command string) string {
	t.Helper()
	var text strings.Builder
	require.NoError(t, d.Monitor(command, &text))
	return text.String()
}

func TestReadyNamesTheNextTaskInGDB(t *testing.T) {
	g, _ := debug(t, testenv.Path(t, "firmware/demo.elf"))
	g.do("break vTaskSwitchContext", "ignore 1 9", "continue")
	for range 5 {
		next := g.expect("monitor ready", `^Next is (\w+): its cost is the lowest, \d+ against \d+ of`)
		assert.Contains(t, g.do("continue"), `"`+next+`" hit Breakpoint`)
	}
}

func TestReadyKnowsWhenThereWillBeNoSwitch(t *testing.T) {
	g, _ := scenario(t, "")
	g.runTo("count")
	g.do("set var uxSchedulerSuspended = 1")
	const held = `(?s)STATE\n1 +alpha +Running\n.*The scheduler is suspended, so alpha keeps the core. Otherwise a switch would choose beta`
	g.expect("monitor ready", held)
	g.runTo("*vTaskSwitchContext")
	g.expect("monitor ready", held)

	// A kernel that is past its check stands for one that has none.
	g.do("set var uxSchedulerSuspended = 0")
	g.runTo("pvListTakeTurn")
	g.do("set var uxSchedulerSuspended = 1")
	g.expect("monitor ready", "^Next is beta, by the firmware's own code, although the scheduler is suspended")
	g.do("monitor stop-at-switch", "continue")
	g.expect("monitor switches 1", "alpha +beta +.*, with the scheduler suspended")

	// So does one that is made to skip its choice.
	g.do("set var uxSchedulerSuspended = 0")
	g.runTo("*vTaskSwitchContext")
	g.do("return")
	g.expect("monitor ready", "^This trap returns to beta. A switch now would choose (alpha|sleeper)")
}
