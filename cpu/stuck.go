package cpu

import (
	"errors"
	"hash/crc32"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/csr"
)

var errTrapLoop = errors.New("the firmware is caught in a trap loop")

// Trap is an exception or an interrupt that the core took.
type Trap struct {
	Cause       csr.Cause
	PC, Handler bus.Addr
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

	// faultPC is where the last fault was; the others describe its repeats.
	faultPC           bus.Addr
	nested, unchanged uint32
	regs              [isa.NoReg]uint32
	checksum          uint32
	since             bus.Cycle
}

func (t *trapHistory) returned() { t.open, t.nested = false, 0 }

// entered blames a fault rather than the ecall or interrupt whose handler it
// is in, unless there was no handler to run.
func (t *trapHistory) entered(trap Trap) {
	if !t.open || !t.first.Cause.IsFault() && trap.Cause.IsFault() && trap.PC != t.first.Handler && trap.PC != trap.Handler {
		t.first, t.open = trap, true
	}
	t.last = trap
}

// OpenTrap gives the first cause among the traps taken since the last mret, if any.
func (h *Hart) OpenTrap() (Trap, bool) { return h.traps.first, h.traps.open }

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

// spinProbe follows a few steps to see whether they go round without getting anywhere.
type spinProbe struct {
	left uint8
	pc   bus.Addr
	// decided says that the path depended on a register; loaded and stored say that RAM was read and changed.
	decided, loaded, stored bool
}

// Probe makes Run return Spinning if its next steps are a loop that touches no
// device and cannot end by itself.
func (h *Hart) Probe() {
	const longestSpin = 64
	h.probe, h.probeRegs = spinProbe{left: longestSpin, pc: h.pc}, [isa.NoReg]uint32(h.arena.Regs[:])
}

func (h *Hart) followProbe() {
	p, in := &h.probe, &h.current.inst
	p.left--
	p.loaded = p.loaded || in.Class == isa.ClassLoad
	p.decided = p.decided || in.Class == isa.ClassBranch || in.Op == isa.Jalr
	if h.current.op.LoopBack || in.Class == isa.ClassCSR && csr.Number(in.Imm) >= csr.PCCR0 ||
		!in.Issues() && in.Class != isa.ClassFence && in.Class != isa.ClassWait && in.Op != isa.Ebreak {
		p.left = 0
	}
	if p.left != 0 && h.pc == p.pc && !h.waiting && (!p.decided || !p.stored && h.probeRegs == [isa.NoReg]uint32(h.arena.Regs[:])) {
		h.stop = Stop{Reason: Spinning, Waits: h.arena.CSR.Interruptible() || p.decided && p.loaded}
		p.left = 0
	}
}
