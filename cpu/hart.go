// Package cpu is the RI5CY core: its registers, its L2 memory and the engines
// that run it. Most programs want package soc, which builds a whole machine around it.
package cpu

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/alu"
	"github.com/pulpemu/pulpemu/cpu/internal/arena"
	"github.com/pulpemu/pulpemu/cpu/internal/block"
	"github.com/pulpemu/pulpemu/cpu/internal/csrfile"
	"github.com/pulpemu/pulpemu/cpu/internal/interp"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/jit"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/platform"
)

// Config describes a core.
type Config struct {
	// Dialect picks the CSRs, the timing rules and the floating-point unit.
	Dialect csr.Dialect
	Memory  Memory

	BankConflicts, ExtEvents, Zfinx bool

	// Warmup is how often an instruction is stepped before a block is planned from it.
	Warmup uint8
	// StepOnly plans no blocks at all, which makes the core the oracle for the engines.
	StepOnly bool
}

// Memory describes L2.
type Memory struct {
	// Size is at most 576 KiB.
	Size uint32
	// Alias is how much of L2 also shows at address 0, and FetchAlias says that code can run there.
	Alias      uint32
	FetchAlias bool
}

// Host is what the core asks of the program around it.
type Host interface {
	// Semihost serves a semihosting call. If exit is true, result is the exit status.
	Semihost(operation, argument uint32) (result uint32, exit bool)
	// Notify says something about the instruction at pc that the user should know.
	Notify(pc bus.Addr, text string)
}

// Hart is one core. It must be used from one goroutine at a time.
type Hart struct {
	state
	arena    *arena.Arena
	pipe     *timing.Pipeline
	ram      *bus.RAM
	config   Config
	platform platform.Platform
	host     Host
	// quick is the platform, if it has short ways; contested says that its uDMA competes for the banks.
	quick     platform.Quick
	contested bool

	model   timing.Model
	traits  timing.Traits
	fpu     alu.FPU
	decoder *isa.Decoder
	current stepScratch

	cache  *block.Cache
	engine block.Engine
	// translator is the engine, if that translates.
	translator *jit.Engine
	// at is the point at which the core is, if that is known.
	at      *block.Point
	turn    newTurn
	arrival arrival
	// trailed is what the marks of the trail have counted.
	trailed csr.Totals
	polling polling

	debug   debugState
	notices notices
	stop    Stop
	// latest is how far blocks may run.
	latest bus.Cycle
	// lastPages are those of the last snapshot.
	lastPages [][]byte
}

// state is the part of a Hart's state that is not in the arena. It is plain data.
type state struct {
	pc bus.Addr
	// uncounted is the number of steps less the INSTR events.
	uncounted uint64

	request platform.Request
	// fresh says that a device has raised the line since the last instruction.
	fresh      bool
	lastAccess bus.Cycle

	// waiting says that a wfi has not ended, and slept that its line has been low.
	waiting, slept bool

	lag   lag
	traps trapHistory
	probe spinProbe

	exited   bool
	exitCode uint32
}

// New returns a core. Call Connect and Reset before running it.
func New(config Config) *Hart {
	h := &Hart{config: config, arena: new(arena.Arena), decoder: isa.NewDecoder(config.Zfinx)}
	h.ram = bus.NewRAM(h.arena.RAM[:config.Memory.Size], func(addr bus.Addr, size uint32) {
		h.cache.Rewritten(uint32(addr-bus.L2Base), size)
		if hook := h.debug.hooks.Written; hook != nil {
			hook(addr, size)
		}
	})
	h.pipe = &h.arena.Pipe
	h.SetStackWindow(0, 1<<32-1)
	if config.Dialect == csr.GVSoC {
		h.model = &timing.GVSoC{CSRs: &h.arena.CSR}
		h.fpu.QuietConversions = config.Zfinx
	} else {
		h.model = &timing.RI5CY{Counters: &h.arena.CSR, BankConflicts: config.BankConflicts}
		h.fpu.RI5CY = true
	}
	h.traits = h.model.Traits()
	h.polling.enabled = !config.StepOnly
	h.cache = block.NewCache(block.Config{
		Arena: h.arena, RAMSize: config.Memory.Size, Alias: config.Memory.Alias, Dialect: config.Dialect,
		BankConflicts: h.traits.Banked, Zfinx: config.Zfinx, Warmup: config.Warmup, Flushed: h.flushed, Dropped: h.dropped, Device: h.callDevice,
	})
	h.engine = &interp.Engine{Cache: h.cache, FPU: h.fpu}
	return h
}

// Connect gives the core its surroundings.
func (h *Hart) Connect(devices platform.Platform, host Host) {
	h.platform, h.host, h.contested = devices, host, false
	h.quick, _ = devices.(platform.Quick)
	if contender, ok := devices.(platform.Contender); ok && h.traits.Banked {
		h.model.(*timing.RI5CY).Ports, h.contested = contender.Contend(), true
	}
}

// Reset puts the core, but not L2, in its state at power-up, about to run from entry.
func (h *Hart) Reset(entry bus.Addr) {
	h.state = state{pc: entry &^ 1}
	*h.pipe, h.at = timing.Boot(entry, h.traits.Banked), nil
	h.arena.Regs, h.arena.Raised = [256]uint32{}, 0
	h.arena.CSR = csrfile.New(h.config.Dialect, h.config.ExtEvents)
	h.arena.Masking = arena.Masking{}
	h.debug.forgetStops()
}

// RAM is the core's L2.
func (h *Hart) RAM() *bus.RAM { return h.ram }

// Now is the cycle in which the next instruction starts.
func (h *Hart) Now() bus.Cycle { return h.pipe.Now }

// Totals are the events so far. They change as the core runs.
func (h *Hart) Totals() *csr.Totals { return &h.pipe.Totals }

// Steps counts instructions and interrupt entries.
func (h *Hart) Steps() uint64 { return h.pipe.Totals[csr.Instr] + h.uncounted }

// PC is the address of the next instruction.
func (h *Hart) PC() bus.Addr { return h.pc }

// SetPC makes the core go on elsewhere, which also ends a wfi.
func (h *Hart) SetPC(pc bus.Addr) {
	if pc &^= 1; pc != h.pc {
		h.pc, h.waiting, h.slept, h.lag, h.probe, h.at = pc, false, false, lag{}, spinProbe{}, nil
		h.pipe.MoveTo(pc)
	}
}

// Reg reads x0 to x31, or as 32 to 63, f0 to f31. Any other number reads 0.
func (h *Hart) Reg(n int) uint32 {
	if r, ok := h.register(n); ok {
		return h.arena.Regs[r]
	}
	return 0
}

// SetReg writes a register that Reg reads.
func (h *Hart) SetReg(n int, v uint32) {
	if r, ok := h.register(n); ok {
		h.write(r, v)
	}
}

func (h *Hart) register(n int) (isa.Reg, bool) {
	if h.config.Zfinx {
		return isa.Reg(n) % isa.F0, uint(n) < uint(isa.NoReg)
	}
	return isa.Reg(n), uint(n) < uint(isa.NoReg)
}

func (h *Hart) write(r isa.Reg, v uint32) {
	h.arena.Regs[r] = v
	h.arena.Regs[isa.Zero] = 0
}

// CSR reads a CSR with no effect on counting.
func (h *Hart) CSR(n csr.Number) uint32 { return h.arena.CSR.Peek(n, &h.pipe.Totals) }

// SetCSR writes the writable bits of a CSR.
func (h *Hart) SetCSR(n csr.Number, v uint32) {
	h.arena.CSR.Poke(n, v, &h.pipe.Totals)
	h.at = nil
	h.markLoopEnds()
}
