package soc

import (
	"slices"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/trail"
)

// Observer has functions that a Run calls, any of which may be nil. They may
// read the machine and call Pause, and cost the guest no cycle.
type Observer struct {
	// Trap is called after a trap is entered, with the value of mcause and the address it came in front of.
	Trap func(cause uint32, from bus.Addr)
	// Return is called after an mret.
	Return func(to bus.Addr)
	// Output is called with each byte that the firmware prints, by any route.
	Output func(at bus.Cycle, b byte)
	// At is called before the instruction at an address.
	At map[bus.Addr]func()
	// Stored is called after a store that touches the word at an address.
	Stored map[bus.Addr]func()
	// Step is called after each instruction. Unlike the others, it slows the machine down.
	Step func(*Step)
	// Trail is for pulpemu's own profile and coverage. It hears of most instructions at little cost, and Stepped of the others.
	Trail   trail.Follower
	Stepped func(*Step)
	// Written is called after a device, a semihosting call or WriteMemory has written to L2.
	Written func(addr bus.Addr, size uint32)
	// Interrupt is called in front of Trap, with the cycle from which the line has been pending and unmasked.
	Interrupt func(line uint8, raised bus.Cycle)
	// Stack is called after the instruction at pc has written a value outside the stack window to sp.
	Stack func(pc bus.Addr)
	// TimeMasking keeps LongestMasked up to date.
	TimeMasking bool
}

// Step is an instruction that has just run.
type Step = cpu.Step

// RegisterValue is a register that a Step read or wrote.
type RegisterValue = cpu.RegisterValue

// Observe adds an observer until remove is called.
func (m *Machine) Observe(o Observer) (remove func()) {
	m.observers = append(m.observers, &o)
	m.installObservers()
	return func() {
		m.observers = slices.DeleteFunc(m.observers, func(other *Observer) bool { return other == &o })
		m.installObservers()
	}
}

// Pause makes Run return as Cancelled before the next step. It is for observers to call.
func (m *Machine) Pause() { m.hart.Pause() }

// SetStackWindow gives the values of sp, both ends included, for which Observer.Stack is not called.
// At first that is all of them. Snapshots do not hold it.
func (m *Machine) SetStackWindow(low, high bus.Addr) { m.hart.SetStackWindow(low, high) }

// Masked is a stretch with interrupts off.
type Masked = cpu.Masked

// LongestMasked is the longest such stretch that has ended under an observer with TimeMasking.
// The one from reset does not count.
func (m *Machine) LongestMasked() Masked { return m.hart.LongestMasked() }

func (m *Machine) installObservers() {
	hooks := cpu.Hooks{At: map[bus.Addr]func(){}, Stored: map[bus.Addr]func(){}}
	var trap func(uint32, bus.Addr)
	var output func(bus.Cycle, byte)
	for _, o := range m.observers {
		trap, output = bothOfTwo(trap, o.Trap), bothOfTwo(output, o.Output)
		hooks.Return, hooks.Step = bothOfOne(hooks.Return, o.Return), bothOfOne(hooks.Step, o.Step)
		hooks.Written, hooks.Interrupt = bothOfTwo(hooks.Written, o.Written), bothOfTwo(hooks.Interrupt, o.Interrupt)
		hooks.Stack, hooks.TimeMasking = bothOfOne(hooks.Stack, o.Stack), hooks.TimeMasking || o.TimeMasking
		hooks.Trail, hooks.Stepped = trail.Both(hooks.Trail, o.Trail), bothOfOne(hooks.Stepped, o.Stepped)
		for pc, call := range o.At {
			hooks.At[pc] = both(hooks.At[pc], call)
		}
		for addr, call := range o.Stored {
			word := m.hart.Unalias(addr) &^ 3
			hooks.Stored[word] = both(hooks.Stored[word], call)
		}
	}
	if trap != nil {
		hooks.Trap = func(cause csr.Cause, from bus.Addr) { trap(uint32(cause), from) }
	}
	hooks.DevicesTell = output != nil
	m.hart.SetHooks(hooks)
	m.board.ObserveOutput(output)
}

// both and its kin give a function that calls those of f and g that are not nil.
func both(f, g func()) func() {
	if f == nil {
		return g
	} else if g == nil {
		return f
	}
	return func() { f(); g() }
}

func bothOfOne[A any](f, g func(A)) func(A) {
	if f == nil {
		return g
	} else if g == nil {
		return f
	}
	return func(a A) { f(a); g(a) }
}

func bothOfTwo[A, B any](f, g func(A, B)) func(A, B) {
	if f == nil {
		return g
	} else if g == nil {
		return f
	}
	return func(a A, b B) { f(a, b); g(a, b) }
}
