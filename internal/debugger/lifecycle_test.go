package debugger

import (
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/loader"
	"github.com/pulpemu/pulpemu/soc"
)

func TestDebuggingLeavesTheRunAsItWas(t *testing.T) {
	elf := workers(t)
	for _, config := range []soc.Config{{}, {Model: soc.GVSoC, Engine: soc.Interp}} {
		t.Run(fmt.Sprint(config.Model, " ", config.Engine), func(t *testing.T) {
			wantLog, wantStats := setup{config: config}.freeRun(t, elf)
			s := setup{config: config}.serve(t, elf)
			g := s.attach("remote")
			g.runTo("worker")
			g.do("break vTaskSwitchContext", "watch last_round")
			dump := "dump binary memory " + t.TempDir() + "/l2 0x1c000000 0x1c080000"
			for stop := range 75 {
				require.Regexp(t, "hit (Breakpoint|Hardware watchpoint)", g.do("continue"))
				g.do("stepi 3", "next", "x/64xw 0x1a109000", "x/8xw 0x1a10b000", "x/16xw 0x1a102080", "print $pccr0")
				if stop%25 == 24 {
					assert.Empty(t, g.do(dump))
					g.do("thread apply all bt", "monitor tasks", "reverse-continue", "reverse-continue", "reverse-stepi 5")
				}
			}
			require.NotEmpty(t, s.output.String())
			g.do("delete")
			g.expect("reverse-continue", "No more reverse-execution history")
			g.expect("continue", "exited with code 07")
			assert.Equal(t, uint32(7), s.wait().ExitCode)
			assert.Equal(t, wantLog, s.output.String())
			assert.Equal(t, wantStats, s.machine.Stats())
		})
	}
}

func TestLifecycle(t *testing.T) {
	elf := workers(t)
	wantLog, _ := setup{}.freeRun(t, elf)

	t.Run("detach and attach again", func(t *testing.T) {
		for _, mode := range []string{"remote", "extended-remote"} {
			s := setup{}.serve(t, elf)
			g := s.attach(mode)
			g.do("set var rounds = -1", "break report", "continue", "detach")
			require.Eventually(t, func() bool { return strings.Count(s.output.String(), "\n") > 2 }, patience, time.Millisecond)
			if mode == "remote" {
				g = s.attach(mode)
			} else {
				g.do("attach 1", "delete")
			}
			assert.Greater(t, g.value("'workers.c'::yields"), uint32(2)) // the kernel has a local of that name
			g.do("set var rounds = 0")
			g.expect("continue", "exited with code 07")
		}
	})

	t.Run("detach for good", func(t *testing.T) {
		g, s := debug(t, elf)
		g.do("break report", "continue", "detach")
		assert.Equal(t, uint32(7), s.wait().ExitCode)
		assert.Equal(t, wantLog, s.output.String())
	})

	t.Run("GDB dies", func(t *testing.T) {
		g, s := debug(t, elf)
		g.do("set breakpoint always-inserted on", "break report", "continue")
		step := g.step()
		require.NoError(t, g.process.Kill())
		g = s.attach("remote")
		assert.Equal(t, step, g.step())
		assert.Contains(t, s.notes.String(), "GDB disconnected; halted at")
		g.expect("continue", "exited with code 07")
		assert.Equal(t, wantLog, s.output.String())
	})

	t.Run("second debugger", func(t *testing.T) {
		t.Parallel()
		g, s := debug(t, elf)
		second, err := net.Dial("tcp", s.address)
		require.NoError(t, err)
		_, err = io.ReadAll(second)
		require.NoError(t, err)
		require.NoError(t, second.Close())
		assert.Contains(t, s.notes.String(), "one is attached already")
		g.expect("continue", "exited with code 07")
	})

	t.Run("kill", func(t *testing.T) {
		g, s := debug(t, elf)
		g.do("break worker", "continue", "kill")
		assert.Equal(t, soc.Exited, s.wait().Reason)
		assert.Contains(t, s.notes.String(), "GDB ended the run at")
	})

	t.Run("run again", func(t *testing.T) {
		s := setup{}.serve(t, elf)
		g := s.attach("extended-remote")
		g.do("break worker", "continue", "delete")
		g.expect("run", "exited with code 07")
		g.expect("run", "exited with code 07")
		g.do("disconnect")
		assert.Equal(t, uint32(7), s.wait().ExitCode)
		assert.Equal(t, wantLog+wantLog, s.output.String())
	})

	t.Run("an IDE's launch", func(t *testing.T) {
		s := setup{}.serve(t, elf)
		g := s.attach("extended-remote")
		assert.NotContains(t, g.do("monitor halt", "monitor reset halt", "load", "monitor reset halt"), "rror")
		g.runTo("main")
		g.expect("continue", "exited with code 07")
		assert.Equal(t, wantLog, s.output.String())
	})

	t.Run("load of a newer build", func(t *testing.T) {
		newer := onKernel(t, "workers.c", "-DVERSION=2")
		newerLog, _ := setup{}.freeRun(t, newer)
		for file, task := range map[string]string{newer: "boss", elf: "main"} {
			s := setup{options: Options{Reopen: func() (*loader.Image, error) { return loader.Open(file) }}}.serve(t, elf)
			g := s.attach("extended-remote")
			g.runTo("worker")
			said := g.do("file "+newer, "load", "monitor reset halt")
			assert.Equal(t, file == elf, strings.Contains(said, "tasks are not shown"))
			g.runTo("boss")
			assert.Equal(t, task, g.task())
			g.expect("continue", "exited with code 07")
			assert.Equal(t, newerLog, s.output.String())
		}
	})
}
