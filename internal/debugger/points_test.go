package debugger

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/soc"
)

// GDB's own evaluation is the reference, and the packets show that it had no say in the stub's.
func TestConditionsAreEvaluatedInTheStub(t *testing.T) {
	g, _ := scenario(t, "rounds=12 effort=20")
	for _, condition := range []string{
		"round == 9 && who", "calls[who] % 5 == 4 || round * round == 49", "(signed char)(round * 20) < -100", "(int)$sp - (int)round * 3 & 7 ? 0 : 1",
		"-(int)round / 3 == -2 && pxCurrentTCB->pcTaskName[0] == 'b'", "(1ull << round + 30) >> 38 == 2", "(~round ^ 2 | who) == -10u", "!(round >= 2)",
	} {
		var stops [2][]string
		for i, evaluator := range []string{"host", "target"} {
			g.do("delete", "set breakpoint condition-evaluation "+evaluator, "tbreak worker", "run",
				"break board_exit", "break worker", "break "+scene(t, "last")+" if "+condition)
			stops[i] = append(g.stopsUntil("continue", "board_exit"), g.stopsUntil("reverse-continue", "No more")...)
		}
		assert.Equal(t, stops[0], stops[1], condition)
		assert.Greater(t, len(stops[0]), 5, condition)
	}

	g.do("delete", "tbreak worker", "continue", "break "+scene(t, "lap")+" if i == 19 && calls[1] == 11")
	for _, move := range []string{"continue", "reverse-continue"} {
		traffic := g.do("set debug remote 1", move, "set debug remote 0")
		assert.Equal(t, 1, strings.Count(traffic, "Packet received: T05"), move)
		g.do("disable", "next 3", "enable")
	}
	g.do("delete", "break count if *(int *)0x40000000")
	g.expect("continue", "Error in testing")
}

func (g *gdb) stopsUntil(command, end string) (steps []string) {
	g.t.Helper()
	for text := ""; !strings.Contains(text, end); {
		text = g.do(command)
		require.NotContains(g.t, text, "rror")
		steps = append(steps, g.step())
	}
	return steps
}

func TestWatchpointsSeeTheUDMA(t *testing.T) {
	elf := onKernel(t, "receive.c")
	for _, model := range []soc.Model{soc.RTL, soc.GVSoC} {
		g := setup{config: soc.Config{Model: model}, input: "abcdef"}.serve(t, elf).attach("remote")
		g.runTo("main")
		g.do("watch buffer")
		values := []string{`\000\000`, `a\000`, "ab", "abc", "dbc", "dec", "def", "!ef"}
		expect := func(command string, from, to int) {
			t.Helper()
			text := g.do(command)
			require.Contains(t, text, fmt.Sprintf("Old value = \"%s\"\nNew value = \"%s\"", values[from], values[to]))
			assert.Equal(t, max(from, to) < 7, strings.Contains(text, "The uDMA wrote 1 byte at 0x1c"), text)
		}
		for i := range 7 {
			expect("continue", i, i+1)
			expect("reverse-continue", i+1, i)
			expect("continue", i, i+1)
		}
		for i := 7; i > 0; i-- {
			expect("reverse-continue", i, i-1)
		}
	}
}

func TestWatchpointsSeeSemihosting(t *testing.T) {
	g, _ := debug(t, bare(t))
	g.runTo("filled")
	g.do("set $pc = ask_the_time", "watch *(int *)&cell")
	g.expect("continue", `(?s)A semihosting call wrote 8 bytes.*Old value = 0\n`)
	g.expect("reverse-continue", `(?s)A semihosting call wrote 8 bytes.*New value = 0\n`)
	g.expect("x/i $pc", "ebreak")
}
