package cpu

import (
	"bytes"
	"io"
	"math"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/periph"
)

const (
	codeBase   = bus.L2Base + 0x8000
	timerBase  = 0x1A10B000
	interrupts = 0x1A109800
	timerLine  = 10
	noLimit    = math.MaxUint64
)

type model struct {
	name   string
	config Config
	board  func(periph.Config) *periph.Board
}

func models() []model {
	rtl := Config{Dialect: csr.RI5CY, Memory: Memory{Size: 576 << 10, Alias: 576 << 10}}
	gvsoc := Config{Dialect: csr.GVSoC, Memory: Memory{Size: 512 << 10, Alias: 32 << 10, FetchAlias: true}}
	banks := rtl
	banks.BankConflicts = true
	return []model{{"rtl", rtl, periph.NewRTL}, {"banks", banks, periph.NewRTL}, {"gvsoc", gvsoc, periph.NewGVSoC}}
}

type engine struct {
	name                string
	stepOnly, translate bool
	warmup              uint8
	// large plans as for a program with much code.
	large bool
}

var oracle = engine{name: "oracle", stepOnly: true}

// engines are those to compare with the oracle.
func engines() []engine {
	list := []engine{{name: "interp", warmup: 2}}
	if runtime.GOARCH == "amd64" {
		list = append(list, engine{name: "jit", translate: true, warmup: 2}, engine{name: "jit-eager", translate: true, large: true})
	}
	return list
}

// rig is a hart on a real board, with a record of its traps and notices.
type rig struct {
	*Hart
	traps   []trapRecord
	notices []string
}

type trapRecord struct {
	cause csr.Cause
	from  bus.Addr
	at    bus.Cycle
	steps uint64
}

// chatter always has another byte for the UART.
type chatter struct{ last byte }

func (*chatter) Write(p []byte) (int, error) { return len(p), nil }
func (*chatter) Scripted() bool              { return true }

func (c *chatter) Receive(time.Duration, <-chan struct{}) (byte, error) {
	c.last += 37
	return c.last, nil
}

func (*rig) Semihost(uint32, uint32) (uint32, bool) { return 0, true }
func (r *rig) Notify(_ bus.Addr, text string)       { r.notices = append(r.notices, text) }

func newRig(t testing.TB, m model, e engine, entry bus.Addr, pieces ...*assembler) *rig {
	config := m.config
	config.StepOnly, config.Warmup = e.stepOnly, e.warmup
	r := &rig{Hart: New(config)}
	t.Cleanup(r.Close)
	if e.large {
		r.cache.LargeFrom = 0
	}
	if e.translate {
		require.NoError(t, r.Translate())
	}
	r.Connect(m.board(periph.Config{RAM: r.RAM(), Stdout: io.Discard, UART: &chatter{}, Warn: func(bus.Addr, string) {}}), r)
	for _, piece := range pieces {
		require.True(t, r.RAM().Write(piece.origin, piece.code))
	}
	r.Reset(entry)
	r.SetHooks(Hooks{Trap: r.noteTrap})
	return r
}

func (r *rig) noteTrap(cause csr.Cause, from bus.Addr) {
	r.traps = append(r.traps, trapRecord{cause, from, r.Now(), r.Steps()})
}

// runTo runs until a limit is reached or the core stops for a reason of its own.
func (r *rig) runTo(cycles bus.Cycle, steps uint64) Stop {
	for {
		if stop := r.Run(cycles, steps); stop.Reason != Yielded || r.Now() >= cycles || r.Steps() >= steps {
			return stop
		}
	}
}

// requireSame checks that two rigs are in the same state, to the last bit of the pipeline.
func requireSame(t testing.TB, want, got *rig, context string) {
	a, b := want.Snapshot(), got.Snapshot()
	for _, s := range []*Snapshot{a, b} { // blocks do not keep these where they cannot matter
		s.pipe.ForgetBank()
		s.csrs.CatchUp(&s.pipe.Totals)
	}
	require.Zero(t, got.cache.Overdue, context)
	require.Equal(t, a.pipe, b.pipe, context)
	require.Equal(t, a.masking, b.masking, context)
	require.Equal(t, want.traps, got.traps, context)
	require.Equal(t, a.regs, b.regs, context)
	require.Equal(t, a.csrs, b.csrs, context)
	require.Equal(t, a.state, b.state, context)
	require.True(t, slices.EqualFunc(a.pages, b.pages, bytes.Equal), "RAM differs: %s", context)
	want.traps, got.traps = want.traps[:0:0], got.traps[:0:0]
}
