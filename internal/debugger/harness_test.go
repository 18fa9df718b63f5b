package debugger

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/internal/develop/testenv"
	"github.com/pulpemu/pulpemu/internal/host/uartlink"
	"github.com/pulpemu/pulpemu/loader"
	"github.com/pulpemu/pulpemu/soc"
)

// patience is how long a test may take before it counts as hung.
const patience = time.Minute

func source(t testing.TB, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", name))
	require.NoError(t, err)
	return string(text)
}

// onKernel builds an application whose tick comes every few thousand cycles.
func onKernel(t testing.TB, name string, flags ...string) string {
	t.Helper()
	return testenv.CompileOnKernel(t, name, source(t, name), append([]string{"-O0", "-DconfigTICK_RATE_HZ=8000"}, flags...)...)
}

// built saves building the same firmware for most of the tests.
var built sync.Map

// builtOnce gives a copy that the test may overwrite.
func builtOnce(t testing.TB, name string, flags ...string) string {
	t.Helper()
	key := fmt.Sprint(name, flags)
	image, found := built.Load(key)
	if !found {
		data, err := os.ReadFile(onKernel(t, name, flags...))
		require.NoError(t, err)
		image = data
		built.Store(key, image)
	}
	path := filepath.Join(t.TempDir(), "firmware.elf")
	require.NoError(t, os.WriteFile(path, image.([]byte), 0o644))
	return path
}

func workers(t *testing.T) string { return builtOnce(t, "workers.c") }

func scenarios(t testing.TB, flags ...string) string {
	return builtOnce(t, "scenarios.c", append([]string{"-Og", "-Wl,--wrap=pcTaskGetName,-u,version,-u,answer,-u,own_name,-u,widen"}, flags...)...)
}

// marked gives the place in workers.c that bears a mark, and scene that in scenarios.c.
func marked(t *testing.T, mark string) string { return placeOf(t, "workers.c", mark) }

func scene(t *testing.T, mark string) string { return placeOf(t, "scenarios.c", mark) }

func placeOf(t *testing.T, file, mark string) string {
	t.Helper()
	before, _, found := strings.Cut(source(t, file), "/* mark: "+mark+" */")
	require.True(t, found, mark)
	return fmt.Sprintf("%s:%d", file, 1+strings.Count(before, "\n"))
}

type log struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (l *log) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *log) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

// setup is how a test's machine differs from the default.
type setup struct {
	config  soc.Config
	options Options
	input   string
	// values are as for --set, with spaces between.
	values string
}

func (s setup) set(img *loader.Image) (_ *loader.Image, err error) {
	for value := range strings.FieldsSeq(s.values) {
		symbol, text, _ := strings.Cut(value, "=")
		if img, err = img.With(symbol, text); err != nil {
			return nil, err
		}
	}
	return img, nil
}

func (s setup) open(elf string) (*loader.Image, error) {
	img, err := loader.Open(elf)
	if err != nil {
		return nil, err
	}
	return s.set(img)
}

func (s setup) machine(t testing.TB, elf string) (*soc.Machine, *log) {
	t.Helper()
	img, err := s.open(elf)
	require.NoError(t, err)
	output := &log{}
	// These are as the command sets them.
	s.config.Stdout, s.config.EndEndlessLoops, s.config.BankConflicts = output, true, s.config.Model == soc.RTL
	s.config.UART, err = uartlink.Open("stdio", uartlink.Host{Stdin: strings.NewReader(s.input), Stdout: output})
	require.NoError(t, err)
	machine, err := soc.New(img, s.config)
	require.NoError(t, err)
	t.Cleanup(func() { machine.Close() })
	return machine, output
}

// freeRun gives the log and the totals of a run with no debugger.
func (s setup) freeRun(t *testing.T, elf string) (string, soc.Stats) {
	t.Helper()
	machine, output := s.machine(t, elf)
	stop := machine.Run(t.Context(), soc.Limits{Time: 10 * time.Second})
	require.Equal(t, soc.Exited, stop.Reason, "%v", stop.Err)
	return output.String(), machine.Stats()
}

// server is a machine that waits for GDB on a port of its own.
type server struct {
	t             *testing.T
	elf, address  string
	machine       *soc.Machine
	output, notes *log
	// wait gives the stop that ends the run.
	wait func() soc.Stop
}

func (s setup) serve(t *testing.T, elf string) *server {
	t.Helper()
	machine, output := s.machine(t, elf)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	notes := &log{}
	s.options.Notify = func(text string) { _, _ = fmt.Fprintln(notes, text) }
	if s.options.Set = s.set; s.options.Reopen == nil {
		s.options.Reopen = func() (*loader.Image, error) { return s.open(elf) }
	}
	d := New(machine, s.options)

	ctx, cancel := context.WithTimeout(t.Context(), patience)
	ended := make(chan soc.Stop, 1)
	go func() { ended <- d.Listen(ctx, listener) }()
	wait := sync.OnceValue(func() soc.Stop { return <-ended })
	t.Cleanup(func() {
		cancel()
		wait()
		_ = listener.Close()
	})
	return &server{t, elf, listener.Addr().String(), machine, output, notes, wait}
}

// gdb is a real gdb-multiarch, typed at through a pipe.
type gdb struct {
	t       *testing.T
	process *os.Process
	keys    io.Writer
	screen  *bufio.Reader
}

func startGDB(t *testing.T, arguments ...string) *gdb {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	cmd := exec.CommandContext(ctx, testenv.Need(t, "gdb-multiarch"), append([]string{"-nx", "-q"}, arguments...)...)
	cmd.Dir = t.TempDir() // where a GDB that crashes leaves its core
	keys, err := cmd.StdinPipe()
	require.NoError(t, err)
	screen, err := cmd.StdoutPipe()
	require.NoError(t, err)
	cmd.Stderr = cmd.Stdout
	require.NoError(t, cmd.Start())
	t.Cleanup(func() {
		cancel()
		_ = cmd.Wait()
	})
	g := &gdb{t, cmd.Process, keys, bufio.NewReader(screen)}
	g.do("set prompt", "set confirm off", "set width 0", "set height 0", "set remotetimeout 60")
	return g
}

func (s *server) attach(mode string) *gdb {
	s.t.Helper()
	g := startGDB(s.t, s.elf)
	require.NotContains(s.t, g.do("target "+mode+" "+s.address), "warning")
	return g
}

// debug attaches GDB to a fresh machine of the default kind.
func debug(t *testing.T, elf string) (*gdb, *server) {
	t.Helper()
	s := setup{}.serve(t, elf)
	return s.attach("remote"), s
}

// scenario attaches GDB to scenarios.c with some of its values set.
func scenario(t *testing.T, values string) (*gdb, *server) {
	t.Helper()
	s := setup{values: values}.serve(t, scenarios(t))
	return s.attach("extended-remote"), s
}

const endOfOutput = "<<end>>\n"

func (g *gdb) send(commands ...string) {
	g.t.Helper()
	_, err := io.WriteString(g.keys, strings.Join(commands, "\n")+"\necho <<end>>\\n\n")
	require.NoError(g.t, err)
}

func (g *gdb) receive() string {
	g.t.Helper()
	var text string
	for !strings.HasSuffix(text, endOfOutput) {
		line, err := g.screen.ReadString('\n')
		text += line
		require.NoError(g.t, err, "GDB ended after:\n%s", text)
	}
	require.NotContains(g.t, text, "internal-error")
	return strings.TrimSuffix(text, endOfOutput)
}

// do gives what the commands print.
func (g *gdb) do(commands ...string) string {
	g.t.Helper()
	g.send(commands...)
	text := g.receive()
	g.t.Logf("(gdb) %s\n%s", strings.Join(commands, "; "), text)
	return text
}

// expect gives the last group that the pattern captures in a command's output.
func (g *gdb) expect(command, pattern string) string {
	g.t.Helper()
	text := g.do(command)
	match := regexp.MustCompile("(?m)" + pattern).FindStringSubmatch(text)
	require.NotNil(g.t, match, "%q printed no match of %q:\n%s", command, pattern, text)
	return match[len(match)-1]
}

func (g *gdb) value(expression string) uint32 {
	g.t.Helper()
	n, err := strconv.ParseUint(g.expect("print/x (unsigned)("+expression+")", `= 0x([0-9a-f]+)$`), 16, 32)
	require.NoError(g.t, err)
	return uint32(n)
}

func (g *gdb) isAt(label string) {
	g.t.Helper()
	g.expect("info symbol $pc", "^"+label+" in section")
}

func (g *gdb) isAtMark(mark string) {
	g.t.Helper()
	g.isAtLine(marked(g.t, mark))
}

func (g *gdb) isAtLine(place string) {
	g.t.Helper()
	g.expect("frame", regexp.QuoteMeta(place)+"$")
}

// runTo stops at a place and leaves no breakpoint behind.
func (g *gdb) runTo(place string) {
	g.t.Helper()
	g.do("tbreak " + place)
	g.expect("continue", "Temporary breakpoint")
}

func (g *gdb) task() string {
	g.t.Helper()
	return g.expect("info threads", `^\* +\d+ +Thread \d+ "(.*)" \(`)
}

// threadOf gives GDB's number for a task.
func (g *gdb) threadOf(name string) string {
	g.t.Helper()
	return g.expect("info threads", `(\d+) +Thread \d+ "`+name+`"`)
}

func (g *gdb) step() string {
	g.t.Helper()
	return g.expect("monitor counters", `step (\d+)`)
}
