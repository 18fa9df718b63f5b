package soc

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/pulpemu/pulpemu/cpu"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/periph"
)

// Config describes a Machine. The zero value is the chip without bank conflicts, on the fastest engine, with its output dropped.
type Config struct {
	Model  Model
	Engine Engine
	// BankConflicts makes fetch and data compete for the banks of L2. It needs the rtl model.
	// The commands turn it on, as the chip has them.
	BankConflicts bool
	// ExtEvents gives counters 11 to 16 to LD_EXT, ST_EXT, their cycles, TCDM_CONT and CSR_HAZARD.
	ExtEvents bool
	// Zfinx keeps floats in the integer registers. An image whose attributes say so gets it anyway.
	Zfinx bool
	// EndEndlessLoops makes a loop that nothing can end a Fault instead of a warning, for runs that nobody watches.
	EndEndlessLoops bool

	// Stdout receives what the firmware prints through the stdout device or semihosting.
	Stdout io.Writer
	// Stdin, Args and HostDir are for semihosting, which without HostDir reaches no file.
	// Args starts with the program's name.
	Stdin   io.Reader
	Args    []string
	HostDir *os.Root
	// UART is the far end of the UART.
	UART periph.Link
	// Notify receives warnings and hints, one line each.
	Notify func(text string)

	// eager plans blocks from their first instruction on, and stepOnly plans none. Tests set them.
	eager, stepOnly bool
}

// Model is the reference whose cycles, counters and devices a Machine has.
type Model uint8

// The models.
const (
	// RTL is the chip: RI5CY in PULPissimo v7.
	RTL Model = iota
	// GVSoC is the simulator that pulp-freertos pins.
	GVSoC
)

func modelNames() []string { return []string{"rtl", "gvsoc"} }

func (m Model) String() string { return nameOf(modelNames(), uint8(m)) }

// Set parses a model's name, as a flag does.
func (m *Model) Set(name string) error { return parseName(modelNames(), name, (*uint8)(m)) }

// Type lists the names, for a flag's help.
func (*Model) Type() string { return strings.Join(modelNames(), "|") }

// Engine is how a Machine runs code. All give the same results.
type Engine uint8

// The engines.
const (
	// Auto is JIT where that can run, and Interp elsewhere.
	Auto Engine = iota
	// JIT translates to x86-64.
	JIT
	// Interp interprets.
	Interp
)

func engineNames() []string { return []string{"auto", "jit", "interp"} }

func (e Engine) String() string { return nameOf(engineNames(), uint8(e)) }

// Set parses an engine's name, as a flag does.
func (e *Engine) Set(name string) error { return parseName(engineNames(), name, (*uint8)(e)) }

// Type lists the names, for a flag's help.
func (*Engine) Type() string { return strings.Join(engineNames(), "|") }

func nameOf(names []string, n uint8) string {
	if int(n) < len(names) {
		return names[n]
	}
	return fmt.Sprint(n)
}

func parseName(names []string, name string, into *uint8) error {
	n := slices.Index(names, strings.ToLower(name))
	if n < 0 {
		return fmt.Errorf("must be one of %s", strings.Join(names, ", "))
	}
	*into = uint8(n)
	return nil
}

// design is all that differs between the models.
type design struct {
	dialect csr.Dialect
	memory  cpu.Memory
	// unwritten is what a byte of L2 holds at power-up.
	unwritten byte
	banked    bool
	newBoard  func(periph.Config) *periph.Board
}

func (m Model) design() (design, error) {
	switch m {
	case RTL:
		return design{csr.RI5CY, cpu.Memory{Size: 576 << 10, Alias: 576 << 10}, 0, true, periph.NewRTL}, nil
	case GVSoC:
		return design{csr.GVSoC, cpu.Memory{Size: 512 << 10, Alias: 32 << 10, FetchAlias: true}, 0x57, false, periph.NewGVSoC}, nil
	}
	return design{}, fmt.Errorf("there is no model %v", m)
}
