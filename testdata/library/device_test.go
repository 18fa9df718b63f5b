// Package library uses pulpemu from another module, as a user's own test would.
package library

import (
	"encoding/binary"
	"slices"
	"testing"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/loader"
	"github.com/pulpemu/pulpemu/soc"
)

const (
	bellBase = 0x20000000
	bellLine = 5
	// The firmware's registers.
	rung, lateness = 12, 13
)

// bell rings as many cycles after a store as the value says. A load gives the cycles since it last rang.
type bell struct {
	set             bool
	ringsAt, rangAt bus.Cycle
}

func (b *bell) Write(_ uint32, _ uint8, cycles uint32, at bus.Cycle) error {
	b.set, b.ringsAt = true, at+bus.Cycle(cycles)
	return nil
}

func (b *bell) Read(_ uint32, _ uint8, at bus.Cycle) (uint32, error) {
	return uint32(at - b.rangAt), nil
}

func (b *bell) Advance(now bus.Cycle) (lines uint32, next bus.Cycle) {
	switch {
	case !b.set:
		return 0, bus.Never
	case now < b.ringsAt:
		return 0, b.ringsAt
	}
	b.set, b.rangAt = false, now
	return 1 << bellLine, bus.Never
}

func (b *bell) Save() (restore func()) {
	saved := *b
	return func() { *b = saved }
}

// firmware sets the bell and counts in a loop. Its handler sets the bell again, for longer each time.
func firmware() *loader.Image {
	words := make([]uint32, 64)
	copy(words[32:], []uint32{
		0x1C0002B7, // lui   t0, 0x1c000
		0x30529073, // csrw  mtvec, t0
		0x1A10A2B7, // lui   t0, 0x1a10a
		0x02000313, // li    t1, 1 << bellLine
		0x8062A023, // sw    t1, -0x800(t0)   the interrupt controller's MASK
		0x200002B7, // lui   t0, bellBase
		0x3E800593, // li    delay, 1000
		0x00B2A023, // sw    delay, 0(t0)
		0x30046073, // csrsi mstatus, MIE
		0x00150513, // addi  a0, a0, 1
		0xFFDFF06F, // j     .-4
	})
	copy(words[bellLine:], []uint32{
		0x0002A683, // lw    lateness, 0(t0)
		0x00160613, // addi  rung, rung, 1
		0x00758593, // addi  delay, delay, 7
		0x00B2A023, // sw    delay, 0(t0)
		0x30200073, // mret
	})
	code, _ := binary.Append(nil, binary.LittleEndian, words)
	return &loader.Image{Entry: bus.L2Base + 0x80, Segments: []loader.Segment{{Addr: bus.L2Base, Data: code, Size: uint32(len(code))}}}
}

type board struct {
	*soc.Machine
	t    *testing.T
	bell bell
}

// moment is what must be the same whenever the machine is at one step.
type moment struct {
	stats soc.Stats
	pc    bus.Addr
	regs  [16]uint32
}

func (b *board) runTo(limits soc.Limits) moment {
	if stop := b.Run(b.t.Context(), limits); stop.Reason == soc.Fault {
		b.t.Fatal(stop.Err)
	}
	m := moment{stats: b.Stats(), pc: b.PC()}
	for n := range m.regs {
		m.regs[n] = b.Reg(n)
	}
	return m
}

func eachBoard(t *testing.T, test func(*testing.T, *board)) {
	for name, config := range map[string]soc.Config{
		"rtl": {}, "conflicts": {BankConflicts: true}, "interp": {Engine: soc.Interp}, "gvsoc": {Model: soc.GVSoC},
	} {
		t.Run(name, func(t *testing.T) {
			machine, err := soc.New(firmware(), config)
			if err != nil {
				t.Fatal(err)
			}
			defer machine.Close()
			b := &board{Machine: machine, t: t}
			if err := machine.Attach(bellBase, 4, &b.bell); err != nil {
				t.Fatal(err)
			}
			test(t, b)
		})
	}
}

func TestDeviceInterruptsAtItsCycle(t *testing.T) {
	eachBoard(t, func(t *testing.T, b *board) {
		b.runTo(soc.Limits{Cycles: 100})
		for n := range uint32(200) {
			due := b.bell.ringsAt
			before, after := b.runTo(soc.Limits{Cycles: due - 4}), b.runTo(soc.Limits{Cycles: due + 100})
			if before.regs[rung] != n || after.regs[rung] != n+1 || b.bell.rangAt != due || after.regs[lateness] > 10 {
				t.Fatalf("interrupt %d, due in cycle %d: before %+v, after %+v, bell %+v", n, due, before, after, b.bell)
			}
		}
	})
}

func TestDeviceSurvivesSnapshotsAndReset(t *testing.T) {
	eachBoard(t, func(t *testing.T, b *board) {
		end := soc.Limits{Cycles: 100_000}
		b.runTo(soc.Limits{Cycles: 2500}) // the bell is set, and has yet to ring
		snapshot := b.Snapshot()
		want := b.runTo(end)
		restore := func() { b.Restore(snapshot) }
		for _, goBack := range []func(){restore, restore, b.Reset} {
			goBack()
			if got := b.runTo(end); got != want || got.regs[rung] < 50 {
				t.Fatalf("got %+v, want %+v", got, want)
			}
		}
	})
}

// A step back is a restore and a run to the step before, as in the debugger.
func TestDeviceSurvivesReverseExecution(t *testing.T) {
	eachBoard(t, func(t *testing.T, b *board) {
		moments := []moment{b.runTo(soc.Limits{Cycles: 900})}
		snapshot := b.Snapshot()
		for b.Reg(rung) < 2 {
			moments = append(moments, b.runTo(soc.Limits{Steps: b.Stats().Steps + 1}))
		}
		for _, want := range slices.Backward(moments) {
			b.Restore(snapshot)
			if got := b.runTo(soc.Limits{Steps: want.stats.Steps}); got != want {
				t.Fatalf("got %+v, want %+v", got, want)
			}
		}
	})
}

// knock raises the bell's line once, by itself.
type knock struct {
	bell
	at bus.Cycle
}

func (k *knock) Advance(now bus.Cycle) (lines uint32, next bus.Cycle) {
	if now < k.at {
		return 0, k.at
	}
	return 1 << bellLine, bus.Never
}

func TestDeviceAttachedInTheMiddleOfARun(t *testing.T) {
	eachBoard(t, func(t *testing.T, b *board) {
		b.runTo(soc.Limits{Cycles: 200})
		if err := b.Attach(bellBase+4, 4, &knock{at: 300}); err != nil {
			t.Fatal(err)
		}
		if got := b.runTo(soc.Limits{Cycles: 400}); got.regs[rung] != 1 {
			t.Fatalf("no interrupt by %+v", got)
		}
	})
}
