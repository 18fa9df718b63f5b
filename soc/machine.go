// Package soc assembles a PULPissimo machine around a firmware image and runs it.
package soc

import (
	"errors"
	"fmt"
	"io"
	"runtime"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu"
	"github.com/pulpemu/pulpemu/loader"
	"github.com/pulpemu/pulpemu/periph"
)

// warmup is how often an instruction is stepped before it is worth planning a block from it.
const warmup = 12

// Machine is one SoC with its firmware. Machines share nothing, so many can
// run at once, but each must be used from one goroutine at a time.
type Machine struct {
	config Config
	design design
	image  *loader.Image
	engine Engine
	hart   *cpu.Hart
	board  *periph.Board

	observers []*Observer
	// These say that the user has been told of an endless loop, and of a semihosting call that is not served.
	spinReported, semihostReported bool
}

// New builds a machine and loads the image into it, ready to run from the image's entry.
func New(image *loader.Image, config Config) (*Machine, error) {
	design, err := config.Model.design()
	if err != nil {
		return nil, err
	}
	if config.BankConflicts && !design.banked {
		return nil, fmt.Errorf("the %v model has no bank conflicts", config.Model)
	}
	config.Zfinx = config.Zfinx || image.ISA.Zfinx
	if config.Stdout == nil {
		config.Stdout = io.Discard
	}
	m := &Machine{config: config, design: design, image: image}
	core := cpu.Config{
		Dialect: design.dialect, Memory: design.memory, Warmup: warmup, StepOnly: config.stepOnly,
		BankConflicts: config.BankConflicts, ExtEvents: config.ExtEvents, Zfinx: config.Zfinx,
	}
	if config.eager {
		core.Warmup = 0
	}
	m.hart = cpu.New(core)
	if err := m.checkSegments(); err != nil {
		return nil, err
	}
	if err := m.startEngine(); err != nil {
		return nil, err
	}
	m.board = design.newBoard(periph.Config{RAM: m.hart.RAM(), Stdout: config.Stdout, UART: config.UART, Warn: m.warn})
	m.hart.Connect(m.board, host{m})
	if design.unwritten != 0 { // fresh pages are zero, and cost nothing until they are touched
		m.hart.Fill(design.unwritten)
	}
	m.boot()
	if config.Zfinx && image.ISA.HardFloatABI {
		m.notify("warning: the image passes floats in the F registers, but with Zfinx there are none")
	}
	return m, nil
}

func (m *Machine) checkSegments() error {
	ram := m.hart.RAM()
	for _, s := range m.image.Segments {
		if s.Size != 0 && !ram.Holds(m.hart.Unalias(s.Addr), uint64(s.Size)) {
			return fmt.Errorf("the segment of %d bytes at %v lies outside RAM, which is %v to %v in the %v model",
				s.Size, s.Addr, bus.L2Base, bus.L2Base+bus.Addr(ram.Size()-1), m.config.Model)
		}
	}
	return nil
}

func (m *Machine) startEngine() error {
	m.engine = Interp
	switch wanted := m.config.Engine; {
	case wanted > Interp:
		return fmt.Errorf("there is no engine %v", wanted)
	case wanted == JIT && m.config.BankConflicts:
		return errors.New("the jit engine cannot model bank conflicts, which depend on the address of every access; use the interp engine")
	case wanted == Interp || m.config.BankConflicts:
		return nil
	}
	err := m.hart.Translate()
	switch {
	case err == nil:
		m.engine = JIT
	case m.config.Engine == JIT:
		return fmt.Errorf("the jit engine cannot run: %w", err)
	case runtime.GOARCH == "amd64":
		m.notify(fmt.Sprintf("using the interpreter: %v", err))
	}
	return nil
}

func (m *Machine) boot() {
	for _, s := range m.image.Segments {
		addr := m.hart.Unalias(s.Addr)
		m.hart.RAM().Write(addr, s.Data)
		m.hart.RAM().Write(addr+bus.Addr(len(s.Data)), make([]byte, int(s.Size)-len(s.Data)))
	}
	m.hart.Reset(m.image.Entry)
}

// Reset starts the machine afresh from its image. Breakpoints, watchpoints, observers and attached devices stay.
func (m *Machine) Reset() {
	m.board.Reset()
	m.hart.Fill(m.design.unwritten)
	m.boot()
}

// Close releases the machine's translated code. It closes none of the Config's writers.
func (m *Machine) Close() { m.hart.Close() }

// Image is the firmware that the machine was built with.
func (m *Machine) Image() *loader.Image { return m.image }

// Config is the machine's configuration, with Zfinx as the image may have set it.
func (m *Machine) Config() Config { return m.config }

// Engine is the engine in use, never Auto.
func (m *Machine) Engine() Engine { return m.engine }

// Attach puts a device of the caller's own at a range of addresses that nothing else uses.
func (m *Machine) Attach(base bus.Addr, size uint32, device bus.Device) error {
	return m.board.Attach(base, size, device)
}

func (m *Machine) notify(text string) {
	if m.config.Notify != nil {
		m.config.Notify(text)
	}
}

func (m *Machine) warn(pc bus.Addr, text string) {
	if pc == 0 {
		m.notify("warning: " + text)
	} else {
		m.notifyAt(pc, "warning: "+text)
	}
}

// notifyAt first writes out what the firmware has printed, so that the two come in order.
func (m *Machine) notifyAt(pc bus.Addr, text string) {
	if m.config.Notify != nil {
		_ = m.board.Flush() // Run flushes again and reports the error
		m.config.Notify(fmt.Sprintf("%s, at %s", text, m.image.Describe(pc)))
	}
}
