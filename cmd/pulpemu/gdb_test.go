package main

import (
	"bufio"
	"context"
	"io"
	"net"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/internal/develop/testenv"
)

func debuggedFirmware(t *testing.T) string {
	t.Helper()
	return testenv.CompileOnKernel(t, "greet.c", `
#include "board.h"
#include "task.h"
volatile int status = 5, spins = -1;
static void greet(void *unused) {
	(void)unused;
	console_print("hello\n");
	vTaskDelay(1);
	if (spins == 1)
		taskENTER_CRITICAL();
	while (spins == 1)
		;
	board_exit(status);
}
int main(void) {
	xTaskCreate(greet, "greeter", 256, NULL, 1, NULL);
	vTaskStartScheduler();
	return 1;
}`, "-O0")
}

func batchGDB(t *testing.T, elf string, commands ...string) string {
	t.Helper()
	args := []string{"-nx", "-batch", elf, "-ex", "set remotetimeout 60"}
	for _, command := range commands {
		args = append(args, "-ex", command)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	gdb := exec.CommandContext(ctx, testenv.Need(t, "gdb-multiarch"), args...)
	gdb.Dir = t.TempDir() // where a GDB that crashes leaves its core
	output, err := gdb.CombinedOutput()
	require.NoError(t, err, "%s", output)
	return string(output)
}

// awaitGDB starts a run and gives the address that it announces, and a way to wait for its end.
func awaitGDB(ctx context.Context, t *testing.T, args ...string) (string, func() outcome) {
	t.Helper()
	var stdout strings.Builder
	stderr, stderrEnd := io.Pipe()
	status := make(chan int, 1)
	go func() {
		status <- execute(ctx, newConsole(strings.NewReader(""), &stdout, stderrEnd), append([]string{"run", "--gdb", "0"}, args...))
		_ = stderrEnd.Close()
	}()
	messages := bufio.NewReader(stderr)
	first, err := messages.ReadString('\n')
	require.NoError(t, err)
	address, announced := strings.CutPrefix(strings.TrimSpace(first), "pulpemu: waiting for GDB on ")
	require.True(t, announced, first)
	rest := make(chan []byte, 1)
	go func() {
		text, _ := io.ReadAll(messages)
		rest <- text
	}()
	return address, func() outcome { return outcome{<-status, stdout.String(), string(<-rest)} }
}

func TestGDB(t *testing.T) {
	elf := debuggedFirmware(t)

	t.Run("nothing runs before it attaches", func(t *testing.T) {
		free := pulpemu(t, "run", "--tasks", elf)
		address, wait := awaitGDB(t.Context(), t, "--tasks", elf)
		assert.True(t, strings.HasPrefix(address, "127.0.0.1:"), address)
		session := batchGDB(t, elf, "target remote "+address, "monitor counters",
			"break board_exit", "continue", "delete", "reverse-continue", "continue")
		assert.Regexp(t, `(?s)\n0 elapsed cycles.*"greeter" hit Breakpoint.*No more reverse.*exited with code 05`, session)
		assert.Equal(t, free, wait())
	})

	t.Run("over stdio", func(t *testing.T) {
		session := batchGDB(t, elf, "target remote | "+binary.Path(t)+" run --gdb stdio "+elf,
			"break board_exit", "continue", "reverse-continue", "delete", "continue")
		assert.Equal(t, 1, strings.Count(session, "hello\n"), session)
		assert.Contains(t, session, "exited with code 05")
	})

	t.Run("stop at failure", func(t *testing.T) {
		address, wait := awaitGDB(t.Context(), t, "--stop-at-failure", elf)
		session := batchGDB(t, elf, "target remote "+address, "continue", "bt", "reverse-finish", "continue", "kill")
		assert.Regexp(t, `(?s)exit with status 5.*SIGABRT.* in greet .*SIGABRT`, session)
		assert.Equal(t, 5, wait().status)
		assert.Contains(t, pulpemu(t, "run", "--stop-at-failure", elf).stderr, "needs --gdb")
	})

	t.Run("load and run keep the command line's values", func(t *testing.T) {
		address, wait := awaitGDB(t.Context(), t, "--set", "status=9", "--set", "spins=1", "--max-time", "100s", elf)
		session := batchGDB(t, elf, "target extended-remote "+address, "break greet", "continue", "load", "delete", "continue",
			"print status", "run", "set var spins = 0", "continue")
		assert.Regexp(t, `(?s)nothing can end.*SIGABRT.*= 9\n.*SIGABRT.*exited with code 011`, session)
		assert.Equal(t, 9, wait().status)
	})

	t.Run("LLDB", func(t *testing.T) {
		address, wait := awaitGDB(t.Context(), t, elf)
		batchGDB(t, elf, "target remote "+address, "break greet", "continue", "disconnect")
		ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
		defer cancel()
		args := []string{"-x", "-b", elf}
		for _, command := range []string{
			"gdb-remote " + address, "thread list", "breakpoint set -n vTaskDelay", "continue", "bt",
			"watchpoint set variable xTickCount", "continue", "kill",
		} {
			args = append(args, "-o", command)
		}
		output, err := exec.CommandContext(ctx, testenv.Need(t, "lldb"), args...).CombinedOutput()
		require.NoError(t, err, "%s", output)
		assert.Regexp(t, `(?s)thread list.*name = 'greeter'.*name = 'IDLE'`, string(output))
		assert.Regexp(t, `(?s)reason = breakpoint.*frame #0: \S+ \S+vTaskDelay.*frame #1: \S+ \S+greet.*old value: 0\nnew value: 1\n`, string(output))
		assert.NotContains(t, string(output), "failed")
		assert.Equal(t, 0, wait().status)
	})

	t.Run("with a limit", func(t *testing.T) {
		address, wait := awaitGDB(t.Context(), t, "--max-cycles", "1000", elf)
		assert.Regexp(t, `(?s)--max-cycles reached.*SIGXCPU`, batchGDB(t, elf, "target remote "+address, "continue", "detach"))
		assert.Equal(t, exitLimit, wait().status)
	})

	t.Run("with a trace", func(t *testing.T) {
		address, wait := awaitGDB(t.Context(), t, "--trace", filepath.Join(t.TempDir(), "trace"), elf)
		assert.Contains(t, batchGDB(t, elf, "target remote "+address, "stepi", "reverse-stepi", "kill"), "cannot go back in this run: --trace")
		assert.Equal(t, 0, wait().status)
	})

	t.Run("Ctrl-C while waiting", func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		_, wait := awaitGDB(ctx, t, elf)
		cancel()
		assert.Equal(t, exitInterrupted, wait().status)
	})

	t.Run("bad addresses", func(t *testing.T) {
		held, err := net.Listen("tcp", "127.0.0.1:0")
		require.NoError(t, err)
		defer func() { _ = held.Close() }()
		_, port, _ := net.SplitHostPort(held.Addr().String())
		for where, want := range map[string]string{
			port: "cannot listen on 127.0.0.1:" + port, "": "is not PORT", "70000": "is not PORT", "localhost": "is not PORT", "a:b:1": "is not PORT",
		} {
			got := pulpemu(t, "run", "--gdb="+where, elf)
			assert.Equal(t, exitTrouble, got.status)
			assert.Contains(t, got.stderr, want)
			assert.Empty(t, got.stdout)
		}
	})
}
