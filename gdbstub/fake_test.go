package gdbstub

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
)

const (
	fakeBase   = bus.Addr(0x1000)
	fakeMemory = 0x10000
)

// fakeTarget has two threads, three registers and some memory. Each Resume takes
// the next of its scripted stops; with none left it runs until interrupted.
type fakeTarget struct {
	memory    [fakeMemory]byte
	registers [3][3]uint32
	points    map[Point]bool
	script    []Stop
	actions   []Action
	restarts  int
}

func (*fakeTarget) Describe() Description {
	return Description{Architecture: "fake", General: 2, PC: 1, Registers: []Register{
		{Name: "acc", Number: 0, Feature: "core", Type: "int", Group: "general"},
		{Name: "pc", Number: 1, Feature: "core", Type: "code_ptr", Group: "general"},
		{Name: "flags", Number: 2, Feature: "extra", Type: "int", Group: "system"},
	}}
}

func (*fakeTarget) Threads() []Thread {
	return []Thread{{1, "first", "Running"}, {2, `<a&"b">#$*}`, "Ready"}}
}

func (f *fakeTarget) ReadRegister(thread ThreadID, number int) (uint32, bool) {
	if number > 2 || thread > 2 {
		return 0, false
	}
	return f.registers[max(thread, 1)][number], true
}

func (f *fakeTarget) WriteRegister(thread ThreadID, number int, value uint32) error {
	if _, ok := f.ReadRegister(thread, number); !ok {
		return errors.New("no such register")
	}
	f.registers[max(thread, 1)][number] = value
	return nil
}

func (f *fakeTarget) window(addr bus.Addr, size int) ([]byte, error) {
	if uint64(addr-fakeBase)+uint64(size) > fakeMemory {
		return nil, errors.New("unmapped")
	}
	return f.memory[addr-fakeBase:][:size], nil
}

func (f *fakeTarget) ReadMemory(addr bus.Addr, p []byte) error {
	window, err := f.window(addr, len(p))
	copy(p, window)
	return err
}

func (f *fakeTarget) WriteMemory(addr bus.Addr, p []byte) error {
	window, err := f.window(addr, len(p))
	copy(window, p)
	return err
}

func (f *fakeTarget) Insert(p Point) {
	if f.points[p] {
		panic("inserted twice")
	}
	f.points[p] = true
}

func (f *fakeTarget) Remove(p Point) {
	if !f.points[p] {
		panic("removed twice")
	}
	delete(f.points, p)
}

func (f *fakeTarget) Resume(ctx context.Context, action Action, _ io.Writer) Stop {
	f.actions = append(f.actions, action)
	if len(f.script) == 0 {
		<-ctx.Done()
		return Stop{Reason: Signalled, Signal: SIGINT, Thread: 1}
	}
	stop := f.script[0]
	f.script = f.script[1:]
	return stop
}

func (f *fakeTarget) Restart() error {
	f.restarts++
	return nil
}

func (*fakeTarget) Monitor(command string, console io.Writer) error {
	text, ok := strings.CutPrefix(command, "echo ")
	if !ok {
		return errors.New("unknown")
	}
	_, err := fmt.Fprint(console, text)
	return err
}

// peer is the debugger's end of a session.
type peer struct {
	t      *testing.T
	target *fakeTarget
	conn   net.Conn
	reader *bufio.Reader
	ending chan Ending
}

func connect(t *testing.T, script ...Stop) *peer {
	t.Helper()
	return connectThrough(t, Options{}, func(f *fakeTarget) Target { return f }, script)
}

func connectThrough(t *testing.T, options Options, wrap func(*fakeTarget) Target, script []Stop) *peer {
	t.Helper()
	near, far := net.Pipe()
	require.NoError(t, near.SetDeadline(time.Now().Add(time.Minute)))
	p := &peer{t, &fakeTarget{points: map[Point]bool{}, script: script}, near, bufio.NewReader(near), make(chan Ending, 1)}
	go func() {
		p.ending <- Serve(t.Context(), far, wrap(p.target), options)
		_ = far.Close()
	}()
	t.Cleanup(func() { _ = near.Close() })
	return p
}

func (p *peer) write(raw string) {
	p.t.Helper()
	_, err := io.WriteString(p.conn, raw)
	require.NoError(p.t, err)
}

// expect checks the next bytes on the wire.
func (p *peer) expect(raw string) {
	p.t.Helper()
	got := make([]byte, len(raw))
	_, err := io.ReadFull(p.reader, got)
	require.NoError(p.t, err)
	require.Equal(p.t, raw, string(got))
}

func (p *peer) reply() string {
	p.t.Helper()
	m, err := readMessage(p.reader)
	require.NoError(p.t, err)
	require.Equal(p.t, packet, m.kind)
	return m.payload
}

func (p *peer) ask(payload string) string {
	p.t.Helper()
	p.write(frame(payload))
	return p.reply()
}

// converse takes packets and their replies in turn.
func (p *peer) converse(pairs ...string) {
	p.t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		require.Equal(p.t, pairs[i+1], p.ask(pairs[i]), "reply to %q", pairs[i])
	}
}

func (p *peer) hangUp() Ending {
	_ = p.conn.Close()
	return <-p.ending
}
