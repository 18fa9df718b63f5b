package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/pulpemu/pulpemu/internal/develop/testenv"
)

const (
	chattySource = `int main(void) { for (;;) print("chatter\n"); }`
	// patience bounds a wait that only a fault would exhaust.
	patience = time.Minute
)

// startPulpemu starts a process that cannot outlive the test.
func startPulpemu(t *testing.T, prepare func(*exec.Cmd), args ...string) *exec.Cmd {
	t.Helper()
	process := exec.CommandContext(t.Context(), binary.Path(t), args...)
	prepare(process)
	require.NoError(t, process.Start())
	watchdog := time.AfterFunc(patience, func() { _ = process.Process.Kill() })
	t.Cleanup(func() { watchdog.Stop() })
	return process
}

func statusOf(process *exec.Cmd) int {
	_ = process.Wait()
	return process.ProcessState.ExitCode()
}

func TestARunThatIsCutShortLeavesValidFiles(t *testing.T) {
	firmware := compileGuest(t, chattySource)
	for name, c := range map[string]struct {
		signal  os.Signal // nil: the pipe is closed
		status  int
		message string
	}{
		"closed pipe": {nil, exitTrouble, `cannot write standard output: broken pipe`},
		"Ctrl-C":      {os.Interrupt, exitInterrupted, `interrupted at 0x\w{8} in main \(\S+:\d+\)`},
		"terminated":  {syscall.SIGTERM, 143, `interrupted at`},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			var stdout io.ReadCloser
			var stderr bytes.Buffer
			process := startPulpemu(t, func(c *exec.Cmd) {
				stdout, _ = c.StdoutPipe()
				c.Dir, c.Stderr = dir, &stderr
			}, "run", "--json=result.json", "--timeline=timeline.json", "--trace=trace.txt", firmware)

			_, err := bufio.NewReader(stdout).ReadString('\n')
			require.NoError(t, err)
			if c.signal == nil {
				require.NoError(t, stdout.Close())
			} else {
				require.NoError(t, process.Process.Signal(c.signal))
				_, _ = io.Copy(io.Discard, stdout)
			}
			assert.Equal(t, c.status, statusOf(process))
			assert.Regexp(t, `(?m)^pulpemu: .*`+c.message, stderr.String())
			for _, file := range []string{"result.json", "timeline.json"} {
				assert.True(t, json.Valid([]byte(contentsOf(t, filepath.Join(dir, file)))), file)
			}
			assert.True(t, strings.HasSuffix(contentsOf(t, filepath.Join(dir, "trace.txt")), "\n"))
		})
	}
}

func TestCtrlCEndsARunWhoseOutputIsStuck(t *testing.T) {
	t.Parallel()
	var stdout io.ReadCloser
	process := startPulpemu(t, func(c *exec.Cmd) { stdout, _ = c.StdoutPipe() },
		"gvsoc", "--binary", compileGuest(t, chattySource), "--trace=insn", "run")
	// The trace of one slice of the run is far more than a pipe holds.
	_, err := stdout.Read(make([]byte, 1))
	require.NoError(t, err)
	require.NoError(t, process.Process.Signal(os.Interrupt))
	assert.Equal(t, exitInterrupted, statusOf(process))
}

func TestASignalThatDropsOutputIsNoSuccess(t *testing.T) {
	t.Parallel()
	var log strings.Builder
	for i := range 2000 {
		fmt.Fprintf(&log, "task %d time : 1\n", i)
	}
	var stdout io.ReadCloser
	process := startPulpemu(t, func(c *exec.Cmd) {
		c.Stdin = strings.NewReader(log.String())
		stdout, _ = c.StdoutPipe()
	}, "compare", "--format=json", "-")
	_, err := stdout.Read(make([]byte, 1))
	require.NoError(t, err)
	require.NoError(t, process.Process.Signal(syscall.SIGTERM))
	assert.Equal(t, 143, statusOf(process))
}

func TestOneSignalEndsACommandThatWaitsOnANamedPipe(t *testing.T) {
	t.Parallel()
	pipe := filepath.Join(t.TempDir(), "pipe")
	require.NoError(t, unix.Mkfifo(pipe, 0o600))
	process := startPulpemu(t, func(*exec.Cmd) {}, "run", "--trace", pipe, compileGuest(t, chattySource))
	reader, err := os.Open(pipe)
	require.NoError(t, err)
	defer reader.Close()
	// The trace of one slice of the run is far more than a pipe holds.
	_, err = reader.Read(make([]byte, 1))
	require.NoError(t, err)
	require.NoError(t, process.Process.Signal(syscall.SIGTERM))
	assert.Equal(t, 143, statusOf(process))
}

func TestAFullDiskIsReported(t *testing.T) {
	full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
	require.NoError(t, err)
	defer full.Close()
	for _, args := range [][]string{{"run", compileGuest(t, chattySource)}, {"version"}} {
		var stderr bytes.Buffer
		assert.Equal(t, exitTrouble, execute(t.Context(), newConsole(nil, full, &stderr), args))
		assert.Equal(t, "pulpemu: cannot write standard output: no space left on device\n", stderr.String())
	}
	for _, flag := range []string{"--json=", "--trace=", "--timeline=", "--profile=", "--uart=file:"} {
		got := pulpemu(t, "run", "--model=gvsoc", flag+"/dev/full", gvsocVector(t, "p_uart.elf"))
		assert.Equal(t, exitTrouble, got.status, flag)
		assert.Equal(t, 1, strings.Count(got.stderr, "no space left on device"), got.stderr)
	}
}

func TestADiskThatFillsLeavesNoHalfMadeFile(t *testing.T) {
	dir := t.TempDir()
	limited := exec.CommandContext(t.Context(), testenv.Need(t, "sh"), "-c", `trap "" XFSZ; ulimit -f 16; exec "$@"`, "sh",
		binary.Path(t), "run", "--trace=trace.txt", "--timeline=timeline.json", "--max-cycles=1e7", compileGuest(t, chattySource))
	var stderr bytes.Buffer
	limited.Dir, limited.Stderr = dir, &stderr
	require.NoError(t, limited.Start())

	assert.Equal(t, exitTrouble, statusOf(limited))
	assert.Contains(t, stderr.String(), "cannot write trace.txt: file too large")
	assert.True(t, strings.HasSuffix(contentsOf(t, filepath.Join(dir, "trace.txt")), "\n"))
	if timeline, err := os.ReadFile(filepath.Join(dir, "timeline.json")); err == nil {
		assert.True(t, json.Valid(timeline))
	}
}

func TestAnUnwritablePathIsFoundBeforeTheRun(t *testing.T) {
	firmware := gvsocVector(t, "t_flow.elf")
	for _, flag := range []string{"--json=", "--trace=", "--timeline=", "--profile=", "--uart=file:"} {
		for _, path := range []string{t.TempDir(), filepath.Join(t.TempDir(), "missing", "file")} {
			got := pulpemu(t, "run", flag+path, firmware)
			assert.Equal(t, exitTrouble, got.status, flag)
			assert.Empty(t, got.stdout, flag)
			assert.Contains(t, got.stderr, path)
		}
	}
}

// terminalRun is pulpemu in the foreground of a pseudo-terminal.
type terminalRun struct {
	t             *testing.T
	process       *exec.Cmd
	master, slave *os.File
	shown         string
}

func startOnTerminal(t *testing.T, args ...string) *terminalRun {
	t.Helper()
	fd, err := unix.Open("/dev/ptmx", unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	require.NoError(t, err)
	r := &terminalRun{t: t, master: os.NewFile(uintptr(fd), "master")}
	require.NoError(t, unix.IoctlSetPointerInt(fd, unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetUint32(fd, unix.TIOCGPTN)
	require.NoError(t, err)
	r.slave, err = os.OpenFile(fmt.Sprintf("/dev/pts/%d", number), os.O_RDWR|unix.O_NOCTTY, 0)
	require.NoError(t, err)
	t.Cleanup(func() { r.master.Close(); r.slave.Close() })

	r.process = startPulpemu(t, func(c *exec.Cmd) {
		c.Stdin, c.Stdout, c.Stderr, c.Env = r.slave, r.slave, r.slave, []string{"TERM=xterm"}
		c.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	}, args...)
	return r
}

func (r *terminalRun) await(text string) {
	r.t.Helper()
	require.NoError(r.t, r.master.SetReadDeadline(time.Now().Add(patience)))
	for buffer := make([]byte, 4096); !strings.Contains(r.shown, text); {
		n, err := r.master.Read(buffer)
		require.NoError(r.t, err, "waiting for %q after %q", text, r.shown)
		r.shown += string(buffer[:n])
	}
}

func (r *terminalRun) press(keys string) {
	r.t.Helper()
	_, err := r.master.WriteString(keys)
	require.NoError(r.t, err)
}

func (r *terminalRun) echoes() bool {
	r.t.Helper()
	modes, err := unix.IoctlGetTermios(int(r.slave.Fd()), unix.TCGETS)
	require.NoError(r.t, err)
	return modes.Lflag&unix.ECHO != 0
}

// lines is what stays on the screen.
func (r *terminalRun) lines() []string {
	lines := strings.Split(r.shown, "\r\n")
	for i, line := range lines {
		if erased := strings.LastIndex(line, eraseLine); erased >= 0 {
			lines[i] = line[erased+len(eraseLine):]
		}
	}
	return lines
}

func TestATerminalIsLeftTidy(t *testing.T) {
	t.Parallel()
	r := startOnTerminal(t, "run", compileGuest(t, `int main(void) {
	static volatile char keys[4] __attribute__((aligned(4)));
	uart_start(433);
	print("ready\n");
	uart_receive(keys, 4);
	print("unfinished");
	for (volatile uint64_t n = 1; n != 0; n++) {}
	return 0;
}`))
	r.await("MIPS")
	assert.False(t, r.echoes(), "keys go to the firmware")
	r.press("keys")
	r.await("unfinished")
	time.Sleep(progressDelay * 3 / 2) // a progress line would now erase the word
	r.press("\x03")
	r.await("guest time)\r\n")

	assert.Equal(t, exitInterrupted, statusOf(r.process))
	assert.Regexp(t, `^ready\nunfinished\npulpemu: interrupted at .*\n$`, strings.Join(r.lines(), "\n"))
	assert.True(t, r.echoes())
}

func TestAnOutputThatNobodyReadsCostsNoOtherFile(t *testing.T) {
	firmware, saved := compileGuest(t, chattySource), filepath.Join(t.TempDir(), "run.json")
	reader, writer, err := os.Pipe()
	require.NoError(t, err)
	defer reader.Close()
	defer writer.Close()
	process := startPulpemu(t, func(c *exec.Cmd) { c.ExtraFiles = []*os.File{writer} }, "run", "--trace=/dev/fd/3", "--json", saved, firmware)
	_, err = reader.Read(make([]byte, 1))
	require.NoError(t, err)
	require.NoError(t, process.Process.Signal(syscall.SIGTERM))
	assert.Equal(t, 143, statusOf(process))
	assert.Contains(t, contentsOf(t, saved), `"stop": "interrupted"`)
}
