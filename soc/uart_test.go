package soc

import (
	"bytes"
	"context"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/internal/host/uartlink"
	"github.com/pulpemu/pulpemu/loader"
)

// echoStyle is a way for testdata/uart/echo.c to run.
type echoStyle struct {
	name    string
	model   Model
	polling int
}

func echoStyles() []echoStyle {
	return []echoStyle{{"dma", RTL, 0}, {"polling", RTL, 1}, {"dma-gvsoc", GVSoC, 0}}
}

func (s echoStyle) machine(t *testing.T, config Config, total, divider int) *Machine {
	image, err := loader.Open("../testdata/uart/echo.elf")
	require.NoError(t, err)
	for symbol, value := range map[string]int{"total": total, "divider": divider, "polling": s.polling} {
		image, err = image.With(symbol, strconv.Itoa(value))
		require.NoError(t, err)
	}
	config.Model = s.model
	m, err := New(image, config)
	require.NoError(t, err)
	t.Cleanup(m.Close)
	return m
}

func noise(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

// openFarEnd gives a link, and a way for clients to reach it.
func openFarEnd(t *testing.T, spec string) (link uartlink.Link, connect func() io.ReadWriteCloser) {
	var host uartlink.Host
	var where string
	host.Notify = func(text string) { where = text[strings.LastIndex(text, " ")+1:] }
	must := func(client io.ReadWriteCloser, err error) io.ReadWriteCloser {
		require.NoError(t, err)
		t.Cleanup(func() { _ = client.Close() })
		return client
	}
	switch spec {
	case "stdio":
		stdin, toStdin, err := os.Pipe()
		must(stdin, err)
		fromStdout, stdout, err := os.Pipe()
		must(stdout, err)
		host.Stdin, host.Stdout = stdin, stdout
		connect = func() io.ReadWriteCloser {
			return must(struct {
				io.Reader
				io.WriteCloser
			}{must(fromStdout, nil), toStdin}, nil)
		}
	case "pty":
		if runtime.GOOS == "windows" {
			t.Skip("Windows has no pseudo-terminals")
		}
		connect = func() io.ReadWriteCloser { return must(os.OpenFile(where, os.O_RDWR, 0)) }
	default:
		connect = func() io.ReadWriteCloser { return must(net.Dial("tcp", where)) }
	}
	link, err := uartlink.Open(spec, host)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, link.Close()) })
	return link, connect
}

// runInBackground returns a function that waits for the run to stop.
func runInBackground(ctx context.Context, t *testing.T, m *Machine) func() Stop {
	var stop Stop
	done := make(chan struct{})
	go func() {
		defer close(done)
		stop = m.Run(ctx, Limits{})
	}()
	t.Cleanup(func() { <-done })
	return func() Stop {
		<-done
		return stop
	}
}

func requireEcho(t *testing.T, client io.ReadWriter, sent []byte) {
	go func() { _, _ = client.Write(sent) }()
	got := make([]byte, len(sent))
	_, err := io.ReadFull(client, got)
	require.NoError(t, err)
	require.True(t, bytes.Equal(sent, got), "the echo differs")
}

func TestUARTEchoesAMegabyte(t *testing.T) {
	size := 1 << 20
	if build, ok := debug.ReadBuildInfo(); ok && slices.Contains(build.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		size = 48 << 10 // the detector is slow, and this is more than any one buffer holds
	}
	for _, spec := range []string{"stdio", "pty", "tcp:0"} {
		for _, style := range echoStyles() {
			t.Run(spec+"/"+style.name, func(t *testing.T) {
				link, connect := openFarEnd(t, spec)
				wait := runInBackground(t.Context(), t, style.machine(t, Config{UART: link}, size, 0))
				requireEcho(t, connect(), noise(size))
				assert.Equal(t, Exited, wait().Reason)
			})
		}
	}
}

// dawdler gives its bytes a few at a time, and late.
type dawdler struct{ io.Reader }

func (d dawdler) Read(p []byte) (int, error) {
	time.Sleep(time.Millisecond)
	return d.Reader.Read(p[:min(len(p), 1+rand.IntN(200))])
}

func TestUARTPipedInputGivesTheSameCycles(t *testing.T) {
	data := noise(1500)
	for _, style := range echoStyles() {
		t.Run(style.name, func(t *testing.T) {
			run := func(stdin io.Reader, config Config) Stats {
				var echoed bytes.Buffer
				link, err := uartlink.Open("stdio", uartlink.Host{Stdin: stdin, Stdout: &echoed})
				require.NoError(t, err)
				defer link.Close()
				config.UART = link
				m := style.machine(t, config, len(data), 20)
				require.Equal(t, Exited, m.Run(t.Context(), Limits{}).Reason)
				require.Equal(t, data, echoed.Bytes())
				return m.Stats()
			}
			want := run(bytes.NewReader(data), Config{})
			assert.Greater(t, int(want.Cycles), len(data)*10*21, "each byte takes a frame")
			for _, way := range runners() {
				var config Config
				way.adjust(&config)
				assert.Equal(t, want, run(dawdler{bytes.NewReader(data)}, config), way.name)
			}
		})
	}
}

func TestUARTDialogueOverAPipeIsNeverKeptWaiting(t *testing.T) {
	link, connect := openFarEnd(t, "stdio")
	var said []string
	config := Config{Engine: Interp, UART: link, Notify: func(text string) { said = append(said, text) }}
	wait := runInBackground(t.Context(), t, echoStyle{polling: 1}.machine(t, config, 12, 433))
	client := connect()
	for range 3 {
		requireEcho(t, client, []byte("ping"))
	}
	assert.Equal(t, Exited, wait().Reason)
	assert.Empty(t, said)
}

func TestUARTOutlivesAClient(t *testing.T) {
	for _, spec := range []string{"pty", "tcp:0"} {
		t.Run(spec, func(t *testing.T) {
			link, connect := openFarEnd(t, spec)
			wait := runInBackground(t.Context(), t, echoStyle{}.machine(t, Config{UART: link}, 3*256, 433))
			for range 3 {
				client := connect()
				requireEcho(t, client, noise(256))
				require.NoError(t, client.Close())
			}
			assert.Equal(t, Exited, wait().Reason)
		})
	}
}

// silentPipe tells when it is read, and then gives nothing.
type silentPipe struct {
	reached func()
	done    <-chan struct{}
}

func (p silentPipe) Read([]byte) (int, error) {
	p.reached()
	<-p.done
	return 0, io.EOF
}

func TestUARTWaitEndsOnCancel(t *testing.T) {
	for _, style := range echoStyles() {
		ctx, cancel := context.WithCancel(t.Context())
		link, err := uartlink.Open("stdio", uartlink.Host{Stdin: silentPipe{cancel, t.Context().Done()}})
		require.NoError(t, err)
		m := style.machine(t, Config{Engine: Interp, UART: link, Notify: func(text string) { t.Error(text) }}, 1, 433)
		assert.Equal(t, Cancelled, m.Run(ctx, Limits{}).Reason)
		require.NoError(t, link.Close())
	}
}

func TestUARTLiveInputReplaysAfterRestore(t *testing.T) {
	for _, style := range echoStyles() {
		t.Run(style.name, func(t *testing.T) {
			link, connect := openFarEnd(t, "tcp:0")
			m := style.machine(t, Config{UART: link}, 512, 3)
			start := m.Snapshot()
			wait := runInBackground(t.Context(), t, m)
			client := connect()
			for range 2 {
				time.Sleep(3 * time.Millisecond)
				requireEcho(t, client, noise(256))
			}
			require.Equal(t, Exited, wait().Reason)
			first := m.Stats()

			m.Restore(start)
			require.Equal(t, Exited, m.Run(t.Context(), Limits{Cycles: first.Cycles + 100}).Reason)
			assert.Equal(t, first, m.Stats())
		})
	}
}
