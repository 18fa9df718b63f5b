package debugger

import (
	"encoding/binary"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/gdbstub"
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

// BenchmarkConditionalBreakpoint passes a breakpoint whose condition, on a register and a variable, is never true.
func BenchmarkConditionalBreakpoint(b *testing.B) {
	elf := scenarios(b)
	for _, direction := range []string{"forwards", "backwards"} {
		b.Run(direction, func(b *testing.B) {
			const hits = 2 * 100000
			machine, _ := setup{values: fmt.Sprintf("effort=10 rounds=%d", hits/2)}.machine(b, elf)
			d := New(machine, Options{})
			version, _ := machine.Image().Symbol("version")
			// $a0 + version == 9
			condition := binary.BigEndian.AppendUint32([]byte{0x26, 0, 10, 0x24}, uint32(version.Addr))
			condition = append(condition, 0x19, 0x02, 0x22, 9, 0x13, 0x27)
			count, _ := machine.Image().Symbol("count")
			exit, _ := machine.Image().Symbol("board_exit")
			d.Insert(gdbstub.Point{Addr: exit.Addr})
			d.Resume(b.Context(), gdbstub.Action{}, io.Discard)
			end := d.now()
			d.Insert(gdbstub.Point{Addr: count.Addr})
			d.SetCondition(gdbstub.Point{Addr: count.Addr}, gdbstub.Condition{AnyOf: []gdbstub.Expression{condition}})

			action, from, to := gdbstub.Action{}, position(0), end
			if direction == "backwards" {
				action.Reverse, from, to = true, end, 0
			}
			for b.Loop() {
				b.StopTimer()
				d.seek(b.Context(), from)
				d.last = placedReport{}
				b.StartTimer()
				d.Resume(b.Context(), action, io.Discard)
				require.Equal(b, to, d.now())
			}
			b.ReportMetric(hits*float64(b.N)/b.Elapsed().Seconds(), "hits/s")
		})
	}
}
