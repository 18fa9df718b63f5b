// Package debugger makes a Machine a target for GDB: FreeRTOS tasks are its
// threads, and snapshots with replay let it run backwards.
//
// A position is a count of the machine's steps. The machine is deterministic,
// so restoring a snapshot and running to a position always gives the same state.
package debugger

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/watch/freertos"
	"github.com/pulpemu/pulpemu/internal/watch/tasks"
	"github.com/pulpemu/pulpemu/loader"
	"github.com/pulpemu/pulpemu/soc"
)

// Options adjusts a Debugger. All are optional.
type Options struct {
	// Limits stop the machine as they would end a free run.
	Limits soc.Limits
	// StopAtFailure is the setting of `monitor stop-at-failure` with which each GDB starts.
	StopAtFailure bool
	// Explain words a stop at a limit or a fault.
	Explain func(soc.Stop) error
	// Notify takes one-line messages for whoever started the emulator.
	Notify func(text string)
	// Console, if the machine prints to it, is joined to GDB's console during each resume.
	Console *Console
	// Accounts is the task accounting, if the run has some already.
	Accounts *tasks.Accountant
	// ForwardOnly, if not empty, is why the machine must not be rewound.
	ForwardOnly string
	// Reopen reads the firmware's file again, as it was read for the machine.
	Reopen func() (*loader.Image, error)
	// Set applies the command line's values to an image.
	Set func(*loader.Image) (*loader.Image, error)
}

// Debugger is a gdbstub.Target. Nothing else may run its machine.
type Debugger struct {
	machine *soc.Machine
	options Options

	program   program
	accounts  *tasks.Accountant
	unobserve func()

	schedule schedule
	threads  threadTable
	points   pointTable
	history  history
	// edited says that GDB has changed the machine since it last moved.
	edited bool
	call   preparedCall

	settings settings
	lookout  lookout

	last placedReport
	// withheld is what GDB could not be told when it happened.
	withheld *report
	// notes are for GDB's console, from packets during which it cannot be written.
	notes []string
	// outcome is the exit, fault or limit at which the machine stands, if any.
	outcome *soc.Stop
}

// New takes over a machine that has not run yet.
func New(machine *soc.Machine, options Options) *Debugger {
	if options.Notify == nil {
		options.Notify = func(string) {}
	}
	if options.Explain == nil {
		options.Explain = func(stop soc.Stop) error { return cmp.Or(stop.Err, errors.New(stop.Reason.String())) }
	}
	d := &Debugger{machine: machine, options: options, accounts: options.Accounts, points: newPointTable(), threads: newThreadTable()}
	d.program.onDisk = machine.Image()
	d.program.use(machine.Image())
	if d.accounts == nil {
		d.accounts = tasks.Attach(machine)
	}
	d.observe()
	machine.ObserveUnmapped(d.strayed)
	d.settings = d.defaultSettings()
	d.history = history{budget: historyBudget, interval: snapshotInterval}
	d.record(false)
	return d
}

// observe puts our hooks behind the accountant's, whose names for tasks they read.
func (d *Debugger) observe() {
	if d.unobserve != nil {
		d.unobserve()
	}
	d.unobserve = d.machine.Observe(soc.Observer{Trap: d.trapped, Return: d.returned, Written: d.writtenFromOutside})
}

func (d *Debugger) kernel() *freertos.Kernel { return d.program.kernel }

func (d *Debugger) now() position { return position(d.machine.Steps()) }

// ReadMemory reads RAM, or looks at a device without disturbing it.
func (d *Debugger) ReadMemory(addr bus.Addr, p []byte) error {
	d.endWrites()
	return d.machine.ReadMemory(addr, p)
}

// WriteMemory changes RAM, which drops the recorded future.
func (d *Debugger) WriteMemory(addr bus.Addr, p []byte) error {
	if d.program.rewrites(addr, len(p)) {
		d.endWrites()
	}
	d.keepFrame(addr, len(p))
	if err := d.store(addr, p); err != nil {
		return err
	}
	d.program.wrote(addr, p)
	return nil
}

func (d *Debugger) store(addr bus.Addr, p []byte) error {
	if old := make([]byte, len(p)); d.machine.ReadMemory(addr, old) == nil && bytes.Equal(old, p) {
		return nil
	}
	if err := d.machine.WriteMemory(addr, p); err != nil {
		return err
	}
	d.changed()
	return nil
}

func (d *Debugger) changed() {
	d.edited, d.withheld, d.outcome, d.threads.listed = true, nil, nil, nil
	clear(d.threads.cached) // GDB knows of its own changes
}

// acceptChanges makes what GDB has changed a part of the history, before the machine moves on.
func (d *Debugger) acceptChanges() {
	d.endWrites()
	d.program.written = nil
	if d.edited {
		d.record(true)
	}
}

func (d *Debugger) cannotRewind() error {
	return fmt.Errorf("cannot go back in this run: %s", d.options.ForwardOnly)
}
