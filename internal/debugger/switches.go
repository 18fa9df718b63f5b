package debugger

import (
	"bufio"
	"fmt"
	"strconv"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/watch/freertos"
)

const (
	keptSwitches  = 256
	shownSwitches = 10
)

// switchLog is a ring of the latest context switches.
type switchLog struct {
	entries [keptSwitches]switchEntry
	count   uint64
}

type switchEntry struct {
	cycle            bus.Cycle
	tick             uint64
	from, to         string
	fromCost, toCost uint64
	hasCosts         bool

	trap csr.Cause
	// ticked says that the kernel counted a tick in the handler.
	ticked bool
	// left is the outgoing task's state, and outranked says that the incoming one has a higher priority.
	left      freertos.State
	outranked bool
	// forbidden says that the scheduler was suspended, which only a faulty kernel ignores.
	forbidden bool
}

// logSwitch follows the mret that has handed the core from one task to another.
func (d *Debugger) logSwitch(from, to owner) {
	s, kernel, mem := &d.schedule, d.kernel(), d.machine
	t := s.lastTrap[from]
	e := switchEntry{
		cycle: mem.Now(), from: t.taskName, to: d.accounts.Context().TaskName, trap: t.cause,
		left: kernel.StateOf(mem, bus.Addr(from)), outranked: kernel.Priority(mem, bus.Addr(to)) > kernel.Priority(mem, bus.Addr(from)),
	}
	e.forbidden = kernel.SchedulerSuspended(mem)
	e.tick, _ = kernel.TickCount(mem)
	e.ticked = e.tick != t.tick
	e.fromCost, e.hasCosts = kernel.Cost(mem, bus.Addr(from))
	e.toCost, _ = kernel.Cost(mem, bus.Addr(to))
	s.switches.entries[s.switches.count%keptSwitches] = e
	s.switches.count++
}

func (e switchEntry) cause() string {
	trigger, outcome := e.trap.String(), "gave way"
	switch {
	case e.trap&csr.Interrupt != 0 && e.ticked:
		trigger, outcome = "tick", "slice over"
	case e.trap == csr.MachineCall || e.trap == csr.UserCall:
		trigger, outcome = "ecall", "yielded"
	}
	switch {
	case e.left == freertos.Blocked:
		outcome = "blocked"
	case e.left == freertos.Suspended:
		outcome = "suspended"
	case e.left == freertos.Deleted:
		outcome = "deleted"
	case e.outranked:
		outcome = "preempted"
	}
	if e.forbidden {
		outcome += ", with the scheduler suspended"
	}
	return trigger + ": " + outcome
}

func (d *Debugger) showSwitches(w *bufio.Writer, arguments []string) error {
	if d.kernel() == nil {
		return errNoKernel
	}
	log, wanted := &d.schedule.switches, uint64(shownSwitches)
	if len(arguments) > 0 {
		var err error
		if wanted, err = strconv.ParseUint(arguments[0], 10, 64); err != nil || wanted == 0 || wanted > keptSwitches {
			return fmt.Errorf("the count must be a number from 1 to %d", keptSwitches)
		}
	}
	if log.count == 0 {
		fmt.Fprintln(w, "There has been no context switch.")
		return nil
	}
	hasCosts := log.entries[(log.count-1)%keptSwitches].hasCosts
	table := newTable(w)
	fmt.Fprint(table, "TICK\tCYCLE\tFROM\tTO\tCAUSE")
	if hasCosts {
		fmt.Fprint(table, "\tFROM COST\tTO COST")
	}
	for i := log.count - min(wanted, log.count); i < log.count; i++ {
		e := log.entries[i%keptSwitches]
		fmt.Fprintf(table, "\n%d\t%d\t%s\t%s\t%s", e.tick, e.cycle, e.from, e.to, e.cause())
		if hasCosts {
			fmt.Fprintf(table, "\t%d\t%d", e.fromCost, e.toCost)
		}
	}
	fmt.Fprintln(table)
	return table.Flush()
}
