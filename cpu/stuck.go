package cpu

import (
	"encoding/binary"
	"errors"
	"hash/crc32"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/endless"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/platform"
)

var errTrapLoop = errors.New("the firmware is caught in a trap loop")

// Trap is an exception or an interrupt that the core took.
type Trap struct {
	Cause       csr.Cause
	PC, Handler bus.Addr
	// Jump is the last instruction that led below L2, or 0.
	Jump bus.Addr
}

const (
	// A fault that comes back this often with nothing changed will do so for ever.
	repeatsUnchanged = 1000
	// So will, to all purposes, one that comes back this often before any mret.
	repeatsNested = 100_000
)

// trapHistory remembers enough of the traps to name the first cause of a crash.
type trapHistory struct {
	// first is the trap to blame among those since the last mret, if open.
	first Trap
	open  bool
	last  Trap
	// jump is the last instruction in L2 that led below it.
	jump bus.Addr

	// faultPC is where the last fault was; the others describe its repeats.
	faultPC           bus.Addr
	nested, unchanged uint32
	regs              [isa.NoReg]uint32
	checksum          uint32
	since             bus.Cycle
}

func (t *trapHistory) faultIsOpen() bool { return t.open && t.first.Cause.IsFault() }

func (t *trapHistory) returned() { t.first, t.open, t.nested = Trap{}, false, 0 }

func (t *trapHistory) jumped(from bus.Addr) {
	if from >= bus.L2Base {
		t.jump = from
	}
}

// entered blames a fault rather than the ecall or interrupt whose handler it
// is in, unless there was no handler to run.
func (t *trapHistory) entered(trap Trap) {
	trap.Jump = t.jump
	if !t.open || !t.first.Cause.IsFault() && trap.Cause.IsFault() && trap.PC != t.first.Handler && trap.PC != trap.Handler {
		t.first, t.open = trap, true
	}
	t.last = trap
}

// followTraps catches up with the ecalls and mrets that blocks have run.
func (h *Hart) followTraps(run *arena.Traps) {
	if h.traps.returned(); run.Call != 0 {
		h.traps.entered(Trap{Cause: csr.MachineCall, PC: bus.Addr(run.Call), Handler: bus.Addr(run.Handler)})
	}
	if run.Open == 0 {
		h.traps.returned()
	}
	run.Passed, run.Call = 0, 0
}

// OpenTrap gives the first cause among the traps taken since the last mret, if any.
// If there is none, only its Jump holds.
func (h *Hart) OpenTrap() (Trap, bool) {
	if !h.traps.open {
		return Trap{Jump: h.traps.jump}, false
	}
	return h.traps.first, true
}

// loopsOnTrap reports whether the exception about to be taken will come back without end.
func (h *Hart) loopsOnTrap(cause csr.Cause) bool {
	t := &h.traps
	if t.open && t.last.Cause == cause && t.last.PC == h.pc && t.last.Handler == h.pc {
		return true
	}
	if !cause.IsFault() {
		return false
	}
	regs := [isa.NoReg]uint32(h.arena.Regs[:])
	if t.faultPC != h.pc {
		t.faultPC, t.nested, t.unchanged = h.pc, 0, 0
	}
	if t.regs != regs || h.lastAccess > t.since {
		t.regs, t.unchanged, t.since = regs, 0, h.pipe.Now
	}
	t.nested++
	if t.unchanged++; t.unchanged >= repeatsUnchanged {
		checksum := crc32.ChecksumIEEE(h.arena.RAM[:])
		if t.unchanged > repeatsUnchanged && checksum == t.checksum {
			t.entered(Trap{Cause: cause, PC: h.pc, Handler: t.last.Handler})
			return true
		} else if t.unchanged > repeatsUnchanged {
			t.unchanged = 0
		}
		t.checksum = checksum
	}
	return t.nested >= repeatsNested
}

// spinProbe is what is left of a Probe.
type spinProbe struct {
	left uint8
	// stored says that RAM has changed since the last access to a device.
	stored bool
}

// Probe makes Run return Spinning after its next step, if the core is then Caught.
func (h *Hart) Probe() { h.probe.left = 1 }

func (h *Hart) followProbe() {
	h.probe.left = 0
	if loop, caught := h.Caught(); caught {
		h.stop = Stop{Reason: Spinning, Waits: loop.Interruptible || loop.Waits}
	}
}

// Loop says what could still end a loop in which the core is Caught.
type Loop struct {
	// Interruptible says that interrupts are enabled somewhere in it.
	Interruptible bool
	// Waits says that its path may depend on RAM, which a device could write.
	Waits bool
}

// Caught reports whether the core is in a loop that it cannot leave by itself,
// and in which it does nothing to a device. It changes nothing.
func (h *Hart) Caught() (Loop, bool) {
	if h.exited {
		return Loop{}, false
	}
	inRAM := func(addr bus.Addr) (bus.Addr, bool) { return h.Unalias(addr), h.ram.Holds(h.Unalias(addr), 4) }
	loop, caught := endless.Prove(&endless.Core{
		PC: h.pc, Regs: [isa.NoReg]uint32(h.arena.Regs[:]), CSRs: &h.arena.CSR, RAM: inRAM, Read: h.lastingWord,
		Decode: func(pc bus.Addr) *isa.Inst {
			if raw, err := h.fetch(pc); err == nil {
				return h.decoder.Decode(raw)
			}
			return nil
		},
	})
	return Loop(loop), caught
}

// lastingWord gives a word of L2, or of a device that will always answer the same.
func (h *Hart) lastingWord(addr bus.Addr) (uint32, bool) {
	if h.ram.Holds(addr, 4) {
		return binary.LittleEndian.Uint32(h.arena.RAM[addr-bus.L2Base:]), true
	}
	if devices, ok := h.platform.(platform.Peeker); ok && h.platform.Steady(addr) >= bus.Never {
		return devices.Peek(addr, h.Now())
	}
	return 0, false
}
