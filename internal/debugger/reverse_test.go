package debugger

import (
	"hash/crc32"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/gdbstub"
	"github.com/pulpemu/pulpemu/soc"
)

func TestReverse(t *testing.T) {
	elf := workers(t)
	wantLog, _ := setup{}.freeRun(t, elf)

	t.Run("to the switch before", func(t *testing.T) {
		g, _ := debug(t, elf)
		g.runTo("report")
		g.do("watch pxCurrentTCB")
		var chosen []uint32
		for range 3 {
			g.expect("continue", "New value")
			chosen = append(chosen, g.value("pxCurrentTCB"))
		}
		for _, want := range []uint32{chosen[1], chosen[0]} {
			g.expect("reverse-continue", "New value")
			assert.Equal(t, want, g.value("pxCurrentTCB"))
		}
	})

	t.Run("to conditional breakpoints", func(t *testing.T) {
		g, s := debug(t, elf)
		g.do("break churn if seed == 2", "continue")
		first := g.step()
		g.do("continue")
		second := g.step()
		g.runTo("board_exit")
		for _, want := range []string{second, first} {
			g.expect("reverse-continue", `churn \(seed=2\)`)
			assert.Equal(t, want, g.step())
		}
		g.expect("reverse-finish", "in worker")
		g.expect("reverse-continue", "No more reverse-execution history")
		assert.Equal(t, "main", g.task())
		g.expect("reverse-stepi", "No more reverse-execution history")
		g.do("delete", "continue")
		assert.Equal(t, wantLog, s.output.String())
	})

	t.Run("a change drops the future", func(t *testing.T) {
		g, s := debug(t, elf)
		g.runTo("passing")
		g.do("tbreak report if name[0] == 't'", "reverse-continue")
		before := s.output.String()
		g.do("set var value = 4321")
		g.runTo("board_exit")
		// The change is part of the history now: a replay from the start makes it again.
		g.do("reverse-continue", "continue")
		assert.Equal(t, uint32(7), s.wait().ExitCode)
		assert.Equal(t, 1, strings.Count(strings.TrimPrefix(s.output.String(), before), "token 4321 at"))
	})

	t.Run("refused while recording", func(t *testing.T) {
		g := setup{options: Options{ForwardOnly: "it is being traced"}}.serve(t, elf).attach("remote")
		g.expect("monitor reset halt", "Halted")
		g.runTo("worker")
		step := g.step()
		for _, command := range []string{"reverse-stepi", "reverse-continue", "monitor reset halt"} {
			g.expect(command, "cannot go back in this run: it is being traced")
		}
		assert.Equal(t, step, g.step())
	})
}

func TestUARTInputReplays(t *testing.T) {
	elf, typed := onKernel(t, "echo.c"), setup{input: "abc."}
	wantLog, _ := typed.freeRun(t, elf)
	s := typed.serve(t, elf)
	g := s.attach("remote")
	g.do("break echo")
	for _, move := range []string{"continue a", "continue b", "continue c", "reverse-continue b", "reverse-continue a", "continue b", "continue c", "continue ."} {
		command, want, _ := strings.Cut(move, " ")
		g.expect(command, `byte=\d+ '`+want+"'")
	}
	g.expect("continue", "exited normally")
	assert.Equal(t, wantLog, s.output.String())
}

type fingerprint struct {
	stats  soc.Stats
	pc     bus.Addr
	memory uint32
	owner  owner
}

func (d *Debugger) fingerprint(t *testing.T) fingerprint {
	memory := make([]byte, 0x80000)
	require.NoError(t, d.ReadMemory(bus.L2Base, memory))
	return fingerprint{d.machine.Stats(), d.machine.PC(), crc32.ChecksumIEEE(memory), d.running()}
}

// cramped gives a debugger whose history holds only a few snapshots, close together.
func cramped(t *testing.T, elf string, snapshots int) *Debugger {
	t.Helper()
	machine, _ := setup{}.machine(t, elf)
	d := New(machine, Options{})
	d.history.interval, d.history.budget = 10000, snapshots*d.history.size(false)
	return d
}

func TestEveryPositionStaysInReachWithinTheBudget(t *testing.T) {
	d := cramped(t, workers(t), 8)
	visited := map[position]fingerprint{}
	var positions []position
	for at := position(1); d.advance(t.Context(), bound{position: at}).Reason == soc.StepLimit; at += 7919 {
		visited[at], positions = d.fingerprint(t), append(positions, at)
	}
	require.Greater(t, len(positions), 20)
	for _, i := range rand.New(rand.NewPCG(1, 2)).Perm(len(positions))[:15] {
		at := positions[i]
		require.True(t, d.seek(t.Context(), at))
		require.Equal(t, visited[at], d.fingerprint(t))
		require.LessOrEqual(t, d.history.size(false), d.history.budget)
	}
}

func TestManyChangesCostTheOldestHistoryOnly(t *testing.T) {
	d := cramped(t, workers(t), 8)
	const spare = bus.L2Base + 0x40000
	for i := range byte(30) {
		require.NoError(t, d.WriteMemory(spare, []byte{i + 1}))
		d.Resume(t.Context(), gdbstub.Action{Step: true}, io.Discard)
		require.LessOrEqual(t, d.history.size(false), d.history.budget)
	}
	present, at := d.fingerprint(t), d.now()
	assert.Equal(t, gdbstub.HistoryStart, d.Resume(t.Context(), gdbstub.Action{Reverse: true}, io.Discard).Reason)
	assert.Positive(t, d.now())
	assert.Less(t, d.now(), at-1)
	d.advance(t.Context(), bound{position: at})
	assert.Equal(t, present, d.fingerprint(t))
}

// Ticks fall among these steps, and other tasks run in between.
func TestStepsBackRetraceStepsForward(t *testing.T) {
	d := cramped(t, workers(t), 64)
	churn, _ := d.program.image.Symbol("churn")
	point := gdbstub.Point{Addr: churn.Addr}
	d.Insert(point)
	thread := d.Resume(t.Context(), gdbstub.Action{}, io.Discard).Thread
	d.Remove(point)

	type place struct {
		pc    bus.Addr
		a5    uint32
		owner owner
	}
	here := func() place { return place{d.machine.PC(), d.machine.Reg(15), d.running()} }
	start := d.now()
	var trail []place
	for d.now()-start < position(len(trail))+1000 || len(trail) < 50 {
		trail = append(trail, here())
		require.Equal(t, gdbstub.Stop{Thread: thread}, d.Resume(t.Context(), gdbstub.Action{Step: true, Thread: thread}, io.Discard))
	}
	for i := len(trail) - 1; i >= len(trail)-50; i-- {
		require.Equal(t, gdbstub.Stop{Thread: thread}, d.Resume(t.Context(), gdbstub.Action{Step: true, Reverse: true}, io.Discard))
		require.Equal(t, trail[i], here())
	}
}
