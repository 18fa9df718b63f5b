// Package debugger makes a Machine a target for GDB: FreeRTOS tasks are its
// threads, and snapshots with replay let it run backwards.
//
// A position is a count of the machine's steps. The machine is deterministic,
// so restoring a snapshot and running to a position always gives the same state.
package debugger

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/gdbstub"
	"github.com/pulpemu/pulpemu/internal/watch/freertos"
	"github.com/pulpemu/pulpemu/internal/watch/tasks"
	"github.com/pulpemu/pulpemu/loader"
	"github.com/pulpemu/pulpemu/soc"
)

// Options adjusts a Debugger. All are optional.
type Options struct {
	// Limits stop the machine as they would end a free run.
	Limits soc.Limits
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
	// Reopen reads the firmware's file again, for when GDB loads a newer build.
	Reopen func() (*loader.Image, error)
}

// Debugger is a gdbstub.Target. Nothing else may run its machine.
type Debugger struct {
	machine *soc.Machine
	options Options

	program  program
	accounts *tasks.Accountant
	atReset  *tasks.State

	schedule schedule
	threads  threadTable
	points   map[gdbstub.Point]bool
	history  history
	// edited says that GDB has changed the machine since it last moved.
	edited bool

	settings settings
	// pauseIf is asked after each trap and each return from one; paused says that it answered yes.
	pauseIf func(event) bool
	paused  bool

	last placedStop
	// withheld is a hit that GDB could not be told of when it happened.
	withheld *gdbstub.Stop
	// outcome is the exit, fault or limit at which the machine stands, if any.
	outcome *soc.Stop
}

type placedStop struct {
	gdbstub.Stop
	at        position
	backwards bool
}

// New takes over a machine that has not run yet.
func New(machine *soc.Machine, options Options) *Debugger {
	if options.Notify == nil {
		options.Notify = func(string) {}
	}
	if options.Explain == nil {
		options.Explain = func(stop soc.Stop) error { return cmp.Or(stop.Err, errors.New(stop.Reason.String())) }
	}
	d := &Debugger{machine: machine, options: options, accounts: options.Accounts, points: map[gdbstub.Point]bool{}}
	d.program.use(machine.Image())
	if d.accounts == nil {
		d.accounts = tasks.Attach(machine)
	}
	d.atReset = d.accounts.Snapshot()
	machine.Observe(soc.Observer{Trap: d.trapped, Return: d.returned})
	d.threads = newThreadTable()
	d.history = history{budget: historyBudget, interval: snapshotInterval}
	d.record(false)
	return d
}

func (d *Debugger) kernel() *freertos.Kernel { return d.program.kernel }

func (d *Debugger) now() position { return position(d.machine.Stats().Steps) }

// ReadMemory reads RAM, or looks at a device without disturbing it.
func (d *Debugger) ReadMemory(addr bus.Addr, p []byte) error { return d.machine.ReadMemory(addr, p) }

// WriteMemory changes RAM, which drops the recorded future.
func (d *Debugger) WriteMemory(addr bus.Addr, p []byte) error {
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
}

// motion is an action under way.
type motion struct {
	gdbstub.Action
	// who is the action's thread.
	who     owner
	console io.Writer
}

// excludes reports whether GDB must not hear of a stop in the code that is running.
func (d *Debugger) excludes(m motion) bool { return m.Exclusive && d.running() != m.who }

// acceptChanges makes what GDB has changed a part of the history, before the machine moves on.
func (d *Debugger) acceptChanges(console io.Writer) {
	d.noticeLoad(console)
	if d.edited {
		d.record(true)
	}
}

// Resume carries out one of GDB's actions.
func (d *Debugger) Resume(ctx context.Context, action gdbstub.Action, console io.Writer) gdbstub.Stop {
	defer d.options.Console.join(console)()
	d.acceptChanges(console)
	m := motion{action, d.ownerOf(action.Thread), console}
	// Start-up code never runs again once it has started the tasks, so it cannot shut them out.
	m.Exclusive = m.Exclusive && (m.Step || m.who != bootCode)
	var stop gdbstub.Stop
	switch withheld := d.takeWithheld(); {
	case m.Reverse:
		stop = d.reverse(ctx, m)
	case withheld != nil && !m.Exclusive:
		stop = *withheld
	case m.Step:
		stop = d.step(ctx, m)
	default:
		stop = d.proceed(ctx, m)
	}
	d.threads.listed = nil
	stop.Thread = d.Threads()[0].ID
	if m.Exclusive {
		stop.Thread = action.Thread
	}
	d.last = placedStop{stop, d.now(), action.Reverse}
	return stop
}

// Restart resets the machine, with the program that GDB last loaded, and starts a new history.
func (d *Debugger) Restart() error {
	if d.options.ForwardOnly != "" && d.now() > 0 {
		return d.cannotRewind()
	}
	d.noticeLoad(io.Discard)
	d.machine.Reset()
	d.program.install(d.machine)
	d.accounts.Restore(d.atReset)
	d.schedule = schedule{}
	d.changed()
	d.threads.restart(d.last.Thread)
	d.last = placedStop{Stop: gdbstub.Stop{Thread: d.threads.boot}}
	d.history.snapshots = nil
	d.record(false)
	return nil
}

func (d *Debugger) cannotRewind() error {
	return fmt.Errorf("cannot go back in this run: %s", d.options.ForwardOnly)
}
