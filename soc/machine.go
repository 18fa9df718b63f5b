// Package soc assembles a PULPissimo machine around a firmware image and runs it.
package soc

import (
	"cmp"
	"fmt"
	"io"
	"runtime"
	"slices"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu"
	"github.com/pulpemu/pulpemu/loader"
	"github.com/pulpemu/pulpemu/periph"
	"github.com/pulpemu/pulpemu/soc/internal/semihost"
)

// warmup is how often an instruction is stepped before it is worth planning a block from it.
const warmup = 3

// Machine is one SoC with its firmware. Machines share nothing, so many can
// run at once, but each must be used from one goroutine at a time.
type Machine struct {
	config Config
	design design
	image  *loader.Image
	hart   *cpu.Hart
	board  *periph.Board

	// closedOn is the engine that was in use at Close, or else Auto.
	closedOn Engine

	observers []*Observer
	advice    advice
	ending

	semihost *semihost.Server
	// cancel is that of the present Run.
	cancel <-chan struct{}
}

// ending is the state of a Machine itself, which says how its run stands.
type ending struct {
	// secondLook is the end of the slice after one that ended in an endless loop.
	secondLook bus.Cycle
	// failure is what Fail was given.
	failure error
	// callOpen says that the last instruction was a semihosting call that has no result yet.
	callOpen bool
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
	m := &Machine{config: config, design: design, image: image, advice: advice{said: map[string]bool{}}}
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
	m.semihost = semihost.New(caller{m}, semihost.Config{Stdin: config.Stdin, CommandLine: m.commandLine, Dir: config.HostDir})
	m.hart.Connect(m.board, host{m})
	if design.unwritten != 0 { // fresh pages are zero, and cost nothing until they are touched
		m.hart.Fill(design.unwritten)
	}
	m.boot()
	m.board.ObserveStray(m.adviseOnStray)
	m.board.ObserveClock(m.hart.Yield)
	m.adviseOnImage()
	return m, nil
}

// checkSegments wants all data in RAM. Zero-filled memory may lie elsewhere, as a linker script's
// places for devices do, but if it starts in RAM it has to fit.
func (m *Machine) checkSegments() error {
	ram := m.hart.RAM()
	hasData := slices.ContainsFunc(m.image.Segments, func(s loader.Segment) bool { return len(s.Data) != 0 })
	for _, s := range m.image.Segments {
		addr := m.hart.Unalias(s.Addr)
		switch outside := !ram.Holds(addr, 1); {
		case s.Size == 0, ram.Holds(addr, uint64(s.Size)), outside && len(s.Data) == 0 && hasData:
		case outside && uint32(m.image.Entry-s.Addr) < s.Size:
			return fmt.Errorf("the segment of %d bytes at %v lies outside RAM: the firmware is linked at %v, where no code can be fetched; %s",
				s.Size, s.Addr, m.image.Base(), m.whereL2Is())
		default:
			return fmt.Errorf("the segment of %d bytes at %v lies outside RAM; %s", s.Size, s.Addr, m.whereL2Is())
		}
	}
	return nil
}

func (m *Machine) startEngine() error {
	switch wanted := m.config.Engine; {
	case wanted > Interp:
		return fmt.Errorf("there is no engine %v", wanted)
	case wanted == Interp:
		return nil
	}
	err := m.hart.Translate()
	switch {
	case err == nil:
	case m.config.Engine == JIT:
		return fmt.Errorf("the jit engine cannot run: %w", err)
	case runtime.GOARCH == "amd64":
		m.notify(fmt.Sprintf("using the interpreter: %v", err))
	}
	return nil
}

func (m *Machine) boot() {
	ram := m.hart.RAM()
	for _, s := range m.image.Segments {
		from := max(uint64(m.hart.Unalias(s.Addr))+uint64(len(s.Data)), uint64(bus.L2Base))
		if to := min(uint64(m.hart.Unalias(s.Addr))+uint64(s.Size), uint64(bus.L2Base)+uint64(ram.Size())); from < to {
			ram.Write(bus.Addr(from), make([]byte, to-from))
		}
	}
	for _, s := range m.image.Segments {
		ram.Write(m.hart.Unalias(s.Addr), s.Data)
	}
	m.hart.Reset(m.image.Entry)
}

// Reset starts the machine afresh from its image. Breakpoints, watchpoints, observers and attached devices stay.
func (m *Machine) Reset() {
	m.board.Reset()
	m.semihost.Restore(semihost.State{})
	m.semihost.ForgetFuture()
	m.ending, m.advice = ending{}, advice{said: m.advice.said}
	m.hart.Fill(m.design.unwritten)
	m.boot()
}

// Close releases the machine's translated code and the firmware's files. It closes nothing of the Config's.
func (m *Machine) Close() {
	m.closedOn = m.Engine()
	m.hart.Close()
	m.semihost.Close()
}

// Image is the firmware that the machine was built with.
func (m *Machine) Image() *loader.Image { return m.image }

// Config is the machine's configuration, with Zfinx as the image may have set it.
func (m *Machine) Config() Config { return m.config }

// Engine is the engine in use, never Auto. It turns to Interp if the host stops the translator.
func (m *Machine) Engine() Engine {
	if m.hart.Translating() {
		return JIT
	}
	return cmp.Or(m.closedOn, Interp)
}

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
