package soc

import (
	"io"
	"time"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/periph"
)

type boardConfig struct {
	ram    *bus.RAM
	stdout io.Writer
	uart   periph.Link
	// warn is given a pc of 0 for what concerns no instruction.
	warn func(pc bus.Addr, text string)
}

// board is everything outside the core and L2.
type board struct{ *periph.Board }

type boardState = periph.State

func (c boardConfig) periph() periph.Config {
	return periph.Config{RAM: c.ram, Stdout: c.stdout, UART: c.uart, Warn: c.warn}
}

func newRTLBoard(c boardConfig) board   { return board{periph.NewRTL(c.periph())} }
func newGVSoCBoard(c boardConfig) board { return board{periph.NewGVSoC(c.periph())} }

func (b board) timeAt(now bus.Cycle) time.Duration                    { return b.TimeAt(now) }
func (b board) cycleLimit(_ bus.Cycle, t time.Duration) bus.Cycle     { return b.CycleLimit(t) }
func (b board) print(p []byte)                                        { b.Print(p) }
func (b board) peek(addr bus.Addr, now bus.Cycle) (uint32, bool)      { return b.Peek(addr, now) }
func (b board) idle(now bus.Cycle) error                              { return b.Idle(now) }
func (b board) drain(bus.Cycle)                                       { b.Drain() }
func (b board) flush() error                                          { return b.Flush() }
func (b board) attach(base bus.Addr, size uint32, d bus.Device) error { return b.Attach(base, size, d) }
func (b board) snapshot() boardState                                  { return b.Snapshot() }
func (b board) restore(s boardState)                                  { b.Restore(s) }
func (b board) forgetFuture()                                         { b.ForgetFuture() }
func (b board) observeOutput(f func(at bus.Cycle, b byte))            { b.ObserveOutput(f) }
func (b board) cancelOn(done <-chan struct{})                         { b.CancelOn(done) }
